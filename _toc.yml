format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/tour
  - caption: The papers
    chapters:
      - file: book/papers/chernoff_zacks
  - caption: Reference
    chapters:
      - file: book/reference/api
      - file: book/reference/exact_law
      - file: book/reference/location
      - file: book/reference/notation
      - file: book/reference/bibliography

format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/tour
      - file: book/introduction
      - file: book/reading_path
      - file: book/install
  - caption: The papers
    chapters:
      - file: book/papers/chernoff_zacks
        sections:
          - file: book/papers/chernoff_zacks/sums
          - file: book/papers/chernoff_zacks/shortcuts
          - file: book/papers/chernoff_zacks/comparison
          - file: book/papers/chernoff_zacks/filter
          - file: book/papers/chernoff_zacks/testing
      - file: book/papers/gardner
        sections:
          - file: book/papers/gardner/eigenvalues
          - file: book/papers/gardner/inversion
      - file: book/papers/magalit_broemeling
        sections:
          - file: book/papers/magalit_broemeling/two_sided
      - file: book/papers/sen_srivastava
        sections:
          - file: book/papers/sen_srivastava/null_distributions
          - file: book/papers/sen_srivastava/ranks
      - file: book/papers/survey/index
        sections:
          - file: book/papers/survey/current_mean
          - file: book/papers/survey/adaptive
          - file: book/papers/survey/tests
          - file: book/papers/survey/score_tests
          - file: book/papers/survey/scan_tests
          - file: book/papers/survey/location
          - file: book/papers/survey/hinkley
          - file: book/papers/survey/monitors
          - file: book/papers/survey/unknown_parameters
          - file: book/papers/survey/cusum
      - file: book/after
        sections:
          - file: book/after/online
          - file: book/after/energy
          - file: book/after/compared
  - caption: Recipes
    chapters:
      - file: book/recipes/known_date
      - file: book/recipes/sample_size
      - file: book/recipes/tracking
      - file: book/recipes/counts
  - caption: Practice
    chapters:
      - file: book/practice/assumptions
      - file: book/practice/autocorrelation
      - file: book/practice/seasons
      - file: book/practice/several_changes
      - file: book/practice/how_large
      - file: book/practice/the_score
      - file: book/practice/finding_seasons
      - file: book/practice/time
      - file: book/practice/many_series
      - file: book/practice/together
      - file: book/practice/files
      - file: book/practice/reading
      - file: book/practice/gate
      - file: book/practice/benchmark_tools
      - file: book/practice/monitoring
  - caption: Reference
    chapters:
      - file: book/reference/api
      - file: book/reference/glossary
      - file: book/reference/notation
      - file: book/reference/scorecard
      - file: book/reference/formulas
      - file: book/reference/speed
      - file: book/reference/exact_law
      - file: book/reference/quadratic_law
      - file: book/reference/buishand
      - file: book/reference/rank_laws
      - file: book/reference/count_laws
      - file: book/reference/location
      - file: book/reference/contributing
      - file: book/reference/bibliography

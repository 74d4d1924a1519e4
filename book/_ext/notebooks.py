"""Offer each chapter for download as a notebook that runs by itself."""

import json
import re
import textwrap
from pathlib import Path

import jupytext
from sphinx.pycode import ModuleAnalyzer

INCLUDE = re.compile(r"```\{literalinclude\} (\S+)\n:pyobject: (\S+)\n.*?```", re.S)
SOLUTION = re.compile(r":::\{admonition\} Solution\n:class: dropdown\n(.*?):::", re.S)
SET_UP = (
    "This notebook needs the book's environment: in a clone of the project, run "
    "`pip install -r requirements.txt`."
)


def _plain_markdown(text, folder, glued):
    """Replace the MyST that Jupyter cannot show."""

    def code(found):
        path = folder / found[1]
        analyzer = ModuleAnalyzer.for_file(str(path), "")
        analyzer.find_tags()
        _, first, last = analyzer.tags[found[2]]
        lines = path.read_text("utf-8").splitlines()[first - 1 : last]
        return "```python\n" + textwrap.dedent("\n".join(lines)) + "\n```"

    def value(found):
        return format(float(glued[found[1]]["data"]["text/plain"]), found[2])

    text = SOLUTION.sub(r"<details><summary>Solution</summary>\n\1\n</details>", text)
    text = re.sub(r"^\([\w-]+\)=\n|(?<=\$\$) \([\w-]+\)$", "", text, flags=re.M)
    text = re.sub(r"\{glue:text\}`(\w+):([^`]*)`", value, text)
    text = re.sub(r"\{[\w:]+\}`~?([^`<]*?)\s*(<[^`]*>)?`", r"\1", text)
    return INCLUDE.sub(code, text)


def _offer_notebook(app, pagename, templatename, context, doctree):
    source = Path(app.env.doc2path(pagename))
    if not source.is_file() or "```{code-cell}" not in source.read_text("utf-8"):
        return
    notebook = jupytext.read(source, fmt="md:myst")
    store = Path(app.env.mystnb_config.output_folder) / f"{pagename}.glue.json"
    glued = json.loads(store.read_text("utf-8")) if store.exists() else {}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _plain_markdown(cell.source, source.parent, glued)
    notebook.cells[0].source += f"\n\n*{SET_UP}*"
    del notebook.metadata["jupytext"]
    name = f"_sources/{pagename}.ipynb"
    (Path(app.outdir) / name).parent.mkdir(parents=True, exist_ok=True)
    jupytext.write(notebook, Path(app.outdir) / name)
    context["ipynb_source"] = f"{pagename}.ipynb"


def setup(app):
    # Before the theme, which adds a download button when it sees `ipynb_source`.
    app.connect("html-page-context", _offer_notebook, priority=400)
    return {"parallel_read_safe": True}

"""Nothing that the papers print is left out of the book."""

import pkgutil
import re

import pytest
from support import ROOT

from changepoint.published import table_names

# How many numbered formulas each section of each paper has.
FORMULAS = {
    "Chernoff and Zacks": {2: 16, 3: 6, 4: 24, 5: 8, 6: 7, 7: 7, 8: 17, 9: 3},
    "Gardner": {1: 18, 2: 7, 3: 4, 4: 4, 5: 4},
    "Magalit and Broemeling": {2: 5, 3: 8},
    "Sen and Srivastava": {2: 7, 3: 8, 4: 4},
    "Zacks's survey": {2: 18, 3: 18, 4: 8, 5: 19},
}


def test_every_published_table_is_checked_by_a_chapter():
    text = "".join(path.read_text("utf-8") for path in (ROOT / "book").rglob("*.md"))
    cells = "".join(re.findall(r"```\{code-cell\}.*?```", text, re.S))
    assert sorted(re.findall(r'^check\(\s*"(\w+)"', cells, re.M)) == table_names()


@pytest.mark.parametrize("paper", FORMULAS)
def test_every_formula_is_in_the_index_with_code_that_exists(paper):
    text = (ROOT / "book" / "reference" / "formulas.md").read_text("utf-8")
    section, listed = text.split(f"## {paper}\n")[1].split("## ")[0], []
    for part, first, last in re.findall(
        r"^\| (\d)\.(\d+)(?:–\d\.(\d+))?", section, re.M
    ):
        listed += [(int(part), j) for j in range(int(first), int(last or first) + 1)]
    counts = FORMULAS[paper].items()
    assert listed == [(part, j + 1) for part, count in counts for j in range(count)]
    for name in re.findall(r"\| `([\w.]+)` \|$", section, re.M):
        assert pkgutil.resolve_name(f"changepoint.{name}")

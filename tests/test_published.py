import pytest

from changepoint.published import Cell, check, comparison, read_table, table_names
from changepoint.published.cells import STATUSES


@pytest.mark.parametrize(
    ("printed", "status", "computed", "holds"),
    [
        ("1.00", "reproduced", 1.004, True),
        ("1.00", "reproduced", 1.006, False),
        ("1.00", "reproduced", float("nan"), False),
        ("1.00", "simulation", (1.1, 0.2), True),
        ("<= 1", "reproduced", 0.2, True),
        (">= 1", "reproduced", 0.2, False),
        ("1.00", "erratum", 2.0, True),
        ("1.00", "erratum", 1.0, False),
        ("1.00", "erratum", 3.0, False),
    ],
)
def test_each_kind_of_cell_can_pass_and_fail(
    printed, status, computed, holds, monkeypatch
):
    cell = Cell({"what": "<b>"}, printed, 0.005, status, "2.00", "")
    monkeypatch.setattr(comparison, "read_table", lambda name: [cell])
    if holds:
        html = check("any", {"<b>": computed})._repr_html_()
        assert "&lt;b&gt;" in html and ("<s>" in html) == (status == "erratum")
    else:
        with pytest.raises(AssertionError, match="does not hold"):
            check("any", {"<b>": computed})


@pytest.mark.parametrize("name", table_names())
def test_tables_are_well_formed(name):
    cells = read_table(name)
    assert len({tuple(cell.keys.values()) for cell in cells}) == len(cells)
    for cell in cells:
        assert cell.status in STATUSES
        assert bool(cell.correction) == (cell.status == "erratum")

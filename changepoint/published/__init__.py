"""The papers' printed numbers, and the one function that compares ours with them."""

from changepoint.published.cells import Cell, read_table, table_names
from changepoint.published.comparison import check
from changepoint.published.display import Table

__all__ = ["Cell", "Table", "check", "read_table", "table_names"]

"""Save the command's answer as a picture.

Matplotlib is slow to import, so the functions that draw import it themselves.
"""

from __future__ import annotations

import io
import math
import os
import sys
import textwrap
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from changepoint import plot
from changepoint.cli.findings import findings
from changepoint.cli.overview import Overview
from changepoint.cli.report import Report
from changepoint.cli.together import Together

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MOST_PANELS = 24
MOST_COLUMNS = 3
TITLE_WIDTH = 52  # characters
# In inches:
PANEL_WIDTH = 4.8
PANEL_HEIGHT = 3
HEADLINE_WIDTH = 6.5
HEADLINE_HEIGHT = 0.6


def picture_format(path: str, sources: list[str]) -> str:
    """Check the name of a picture, and return its format."""
    if any(_is_same_file(path, source) for source in sources):
        raise ValueError("--plot would overwrite the input. Name another file.")
    file_format = Path(path).suffix.removeprefix(".").lower()
    if file_format not in FORMATS:
        raise ValueError("--plot needs a file name that ends in .png, .svg or .pdf.")
    return file_format


def save_picture(
    answer: Report | Overview | Together, path: str, file_format: str
) -> None:
    """Draw one series, or small multiples of many."""
    from matplotlib.figure import Figure

    figure = Figure((9, 4.5), dpi=130, layout="constrained")
    picture = io.BytesIO()  # so that a failure to draw leaves no partial file
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")
        if isinstance(answer, Report | Together):
            plot(answer.segmentation, ax=figure.add_subplot())
        else:
            _draw_small_multiples(answer, figure)
        figure.savefig(picture, format=file_format)
    Path(path).write_bytes(picture.getvalue())


def _is_same_file(path: str, source: str) -> bool:
    """Tell whether `path` is the input, under any name or as standard input."""
    try:
        source_stat = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        return os.path.samestat(source_stat, os.stat(path))
    except OSError:
        return False


def _draw_small_multiples(overview: Overview, figure: Figure) -> None:
    """Give a panel to each series that changed."""
    ranked = overview.ranked()
    changed = [name for name, report in ranked.items() if report.moved]
    headline = f"{len(changed):,} of {len(overview.reports):,} series changed"
    if len(changed) > MOST_PANELS:
        headline += f". These are the first {MOST_PANELS}"
    figure.suptitle(headline)

    shown = changed[:MOST_PANELS]
    square_side = math.ceil(math.sqrt(len(shown)))
    n_columns = max(1, min(square_side, MOST_COLUMNS))
    n_rows = math.ceil(len(shown) / n_columns)
    width = max(PANEL_WIDTH * n_columns, HEADLINE_WIDTH)
    height = HEADLINE_HEIGHT + PANEL_HEIGHT * n_rows
    figure.set_size_inches(width, height)
    for number, name in enumerate(shown, 1):
        _draw_panel(name, ranked[name], figure.add_subplot(n_rows, n_columns, number))


def _draw_panel(name: str, report: Report, ax: Axes) -> None:
    """Draw a series under its name and its main finding, with no legend."""
    from changepoint.plotting.timeline import literal

    plot(report.segmentation, ax=ax)
    title_lines = textwrap.wrap(name, TITLE_WIDTH, max_lines=2)
    title_lines.append(findings(report)[0])
    ax.set_title("\n".join(map(literal, title_lines)), loc="left", fontsize="medium")
    legend = ax.get_legend()
    if legend is not None:
        legend.remove()

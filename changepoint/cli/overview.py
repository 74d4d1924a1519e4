"""The command's answer on many series: a short table, or JSON."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from changepoint.cli.findings import findings, urgency
from changepoint.cli.gate import Gate
from changepoint.cli.report import Report
from changepoint.reporting import prose

MOST_UNCHANGED = 10
MOST_NOTES = 10
MOST_NAMES = 3
WIDEST_COLUMN = 40  # a longer name is kept whole, and pushes only its own row along

TableRow = tuple[str, str, str, str]
HEADINGS = ("series", "values", "level now", "finding")


class Overview(NamedTuple):
    """A report on each series, or the reason why there is none."""

    reports: dict[str, Report | str]
    alpha: float  # for them all
    gate: Gate

    @property
    def errors(self) -> dict[str, str]:
        """Why each series without a report could not be analysed."""
        entries = self.reports.items()
        return {name: entry for name, entry in entries if isinstance(entry, str)}

    @property
    def fails(self) -> bool:
        """Whether the gate counts a change in any series."""
        entries = self.reports.values()
        return any(entry.fails for entry in entries if isinstance(entry, Report))

    def ranked(self) -> dict[str, Report]:
        """Return the reports, with those that need attention first."""
        entries = self.reports.items()
        pairs = [(name, entry) for name, entry in entries if isinstance(entry, Report)]
        pairs.sort(key=lambda pair: urgency(pair[1]), reverse=True)
        return dict(pairs)

    def text(self) -> str:
        """Return a headline, and a row for each series that matters."""
        ranked = self.ranked()
        changed = [name for name, report in ranked.items() if report.moved]
        unchanged = [name for name, report in ranked.items() if not report.moved]

        rows = [HEADINGS]
        rows += [_report_row(name, ranked[name]) for name in changed]
        rows += [_error_row(name, cause) for name, cause in self.errors.items()]
        rows += [_report_row(name, ranked[name]) for name in unchanged[:MOST_UNCHANGED]]

        lines = [self._headline(len(changed)), "", *_aligned(rows)]
        n_unlisted = len(unchanged) - MOST_UNCHANGED
        if n_unlisted > 0:
            lines.append(f"And {n_unlisted:,} more with no change.")
        if self.gate.is_narrow:
            failing = [name for name, report in ranked.items() if report.fails]
            verdict = f"found in {_few_names(failing)}" if failing else "none was found"
            lines += ["", self.gate.sentence(verdict)]
        return prose.report(lines, _note_lines(ranked))

    def data(self) -> dict[str, Any]:
        """Return the same answer for a program, in the order of the file."""
        series = []
        for name, entry in self.reports.items():
            fields = {"error": entry} if isinstance(entry, str) else entry.data()
            series.append({"name": name, **fields})
        return {"series": series}

    def _headline(self, n_changed: int) -> str:
        counts = f"{n_changed:,} of {len(self.reports):,} series changed"
        if self.errors:
            counts += f", and {len(self.errors):,} could not be analysed"
        alpha = prose.percent(self.alpha)
        return f"{counts}. The chance of any false alarm is about {alpha}."


def _report_row(name: str, report: Report) -> TableRow:
    finding = "; ".join(findings(report))
    if report.gate.is_narrow and report.fails:
        finding = f"FAILS: {finding}"
    return prose.plain(name), f"{report.n:,}", report.current_mean_text(), finding


def _error_row(name: str, cause: str) -> TableRow:
    return prose.plain(name), "", "", f"ERROR: {prose.plain(cause)}"


def _aligned(rows: Sequence[TableRow]) -> list[str]:
    """Align the names to the left and the numbers to the right."""
    columns = zip(*rows, strict=True)
    name_width, count_width, mean_width, _ = map(_column_width, columns)
    lines = []
    for name, count, mean, finding in rows:
        padding = " " * (name_width - _terminal_width(name))
        cells = [name + padding, count.rjust(count_width), mean.rjust(mean_width)]
        lines.append("  ".join([*cells, finding]))
    return lines


def _column_width(cells: Sequence[str]) -> int:
    widest_cell = max(map(_terminal_width, cells))
    return min(widest_cell, WIDEST_COLUMN)


def _terminal_width(text: str) -> int:
    """Count the columns that text takes on a terminal."""
    n_wide = sum(unicodedata.east_asian_width(char) in ("W", "F") for char in text)
    n_combining = sum(unicodedata.combining(char) != 0 for char in text)
    return len(text) + n_wide - n_combining


def _few_names(names: Sequence[str]) -> str:
    """List the first few names, and count the rest."""
    text = ", ".join(map(prose.plain, names[:MOST_NAMES]))
    n_unlisted = len(names) - MOST_NAMES
    if n_unlisted > 0:
        text += f" and {n_unlisted:,} more"
    return text


def _note_lines(reports: dict[str, Report]) -> list[str]:
    """Give each note once: first those on every series, then the rest with names."""
    names_by_note: dict[str, list[str]] = defaultdict(list)
    for name, report in reports.items():
        for note in report.segmentation.notes:
            names_by_note[note].append(name)
    on_all = []
    on_some = []
    for text, names in names_by_note.items():
        if len(names) == len(reports):
            on_all.append(text)
        else:
            on_some.append(f"{_few_names(names)}: {text}")
    lines = on_all + on_some
    n_unlisted = len(lines) - MOST_NOTES
    if n_unlisted > 0:
        return [*lines[:MOST_NOTES], f"--json has {n_unlisted:,} more notes."]
    return lines

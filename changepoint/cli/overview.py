"""The command's answer on many series: a short table, or JSON."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from changepoint.cli import tables
from changepoint.cli.findings import findings, urgency
from changepoint.cli.gate import gate_sentence
from changepoint.cli.report import Report
from changepoint.gating.rules import Rule, Rules
from changepoint.reporting import prose

MOST_UNCHANGED = 10
MOST_NOTES = 10

TableRow = tuple[str, str, str, str]
HEADINGS: TableRow = ("series", "values", "level now", "finding")


class Overview(NamedTuple):
    """A report on each series, or the reason why there is none."""

    reports: dict[str, Report | str]
    alpha: float  # for them all
    rules: Rules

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
        headline, rows, endings = self._parts()
        lines = [headline, "", *tables.aligned(rows), *endings]
        notes = {name: each.notes for name, each in self.ranked().items()}
        return prose.report(lines, note_lines(notes))

    def markdown(self) -> str:
        """Return the headline and the table for a pull request."""
        headline, (headings, *rows), endings = self._parts()
        quoted = [(tables.code(a), b, c, tables.code(d)) for a, b, c, d in rows]
        table = tables.markdown([headings, *quoted])
        return "\n".join([headline, "", *table, "", *map(tables.code, endings)]).strip()

    def _parts(self) -> tuple[str, list[TableRow], list[str]]:
        ranked = self.ranked()
        changed = [name for name, report in ranked.items() if report.moved]
        unchanged = [name for name, report in ranked.items() if not report.moved]

        rows = [HEADINGS]
        rows += [self._row(name) for name in changed]
        rows += [_error_row(name, cause) for name, cause in self.errors.items()]
        rows += [self._row(name) for name in unchanged[:MOST_UNCHANGED]]

        endings = []
        n_unlisted = len(unchanged) - MOST_UNCHANGED
        if n_unlisted > 0:
            endings.append(f"And {n_unlisted:,} more with no change.")
        if self._is_narrow:
            failing = [name for name, report in ranked.items() if report.fails]
            names = tables.few_names(failing)
            verdict = f"found in {names}" if failing else "none was found"
            endings += ["", gate_sentence(self.rules, verdict)]
        return self._headline(len(changed)), rows, endings

    def data(self) -> dict[str, Any]:
        """Return the same answer for a program, in the order of the file."""
        series = []
        for name, entry in self.reports.items():
            fields = {"error": entry} if isinstance(entry, str) else entry.data()
            series.append({"name": name, **fields})
        return {"series": series}

    @property
    def _is_narrow(self) -> bool:
        return self.rules != Rules(Rule())

    def _row(self, name: str) -> TableRow:
        report = self.reports[name]
        assert isinstance(report, Report)
        finding = "; ".join(findings(report))
        if self._is_narrow and report.fails:
            finding = f"FAILS: {finding}"
        return prose.plain(name), f"{report.n:,}", report.current_mean_text(), finding

    def _headline(self, n_changed: int) -> str:
        counts = f"{n_changed:,} of {len(self.reports):,} series changed"
        if self.errors:
            counts += f", and {len(self.errors):,} could not be analysed"
        alpha = prose.percent(self.alpha)
        return f"{counts}. The chance of any false alarm is about {alpha}."


def _error_row(name: str, cause: str) -> TableRow:
    return prose.plain(name), "", "", f"ERROR: {prose.plain(cause)}"


def note_lines(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """Give each note once: first those on every series, then the rest with names."""
    names_by_note: dict[str, list[str]] = defaultdict(list)
    for name in notes:
        for note in notes[name]:
            names_by_note[note].append(name)
    on_all = []
    on_some = []
    for text, names in names_by_note.items():
        if len(names) == len(notes):
            on_all.append(text)
        else:
            on_some.append(f"{tables.few_names(names)}: {text}")
    lines = on_all + on_some
    n_unlisted = len(lines) - MOST_NOTES
    if n_unlisted > 0:
        return [*lines[:MOST_NOTES], f"--json has {n_unlisted:,} more notes."]
    return lines

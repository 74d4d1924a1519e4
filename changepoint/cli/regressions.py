"""The answer of --fail-on-regression: a table, Markdown, or JSON."""

import shlex
from collections.abc import Callable
from typing import Any, NamedTuple

from changepoint.cli import tables
from changepoint.gating.evidence import FEWEST, HORIZON
from changepoint.gating.standing import Standing
from changepoint.reporting import prose

MOST_PASSING = 10
HEADINGS = ("series", "builds", "best level", "level now", "finding")
UNJUDGED = {
    "too new": f"too new to judge, with under {2 * FEWEST} builds at its level",
    "gone": "gone from the latest builds",
    "ignored": "ignored by a rule",
}
Quote = Callable[[str], str]  # makes a user's text safe to show


class Regressions(NamedTuple):
    """How each series stands, or the reason why that is not known."""

    standings: dict[str, Standing]
    errors: dict[str, str]
    units: dict[str, str]
    alpha: float
    notes: tuple[str, ...]

    @property
    def failing(self) -> list[str]:
        """The series that are worse than they should be."""
        return [name for name, each in self.standings.items() if each.state == "fails"]

    @property
    def fails(self) -> bool:
        """Whether any is."""
        return bool(self.failing)

    def text(self) -> str:
        """Return a headline, and a row for each series that matters."""
        return self._page(prose.plain, tables.aligned)

    def markdown(self) -> str:
        """Return the same for a pull request."""
        return self._page(tables.code, tables.markdown)

    def data(self, name: str) -> dict[str, Any]:
        """Return the answer on one series for a program."""
        standing = self.standings[name]
        verdict = standing.verdict
        return {
            "state": standing.state,
            "direction": standing.direction,
            "builds": standing.n_builds,
            "best": verdict and verdict.standard,
            "now": verdict and verdict.now,
            "between": standing.between,
            "accept": standing.accept,
        }

    def _page(
        self, quote: Quote, table: Callable[[list[tables.Row]], list[str]]
    ) -> str:
        failing = self.failing
        others = [name for name in self.standings if name not in set(failing)]
        others.sort(key=lambda name: not _caveat(self.standings[name]))
        rows: list[tables.Row] = [HEADINGS]
        rows += [self._row(name, quote) for name in failing]
        for name, cause in self.errors.items():
            rows.append((quote(name), "", "", "", f"ERROR: {quote(cause)}"))
        rows += [self._row(name, quote) for name in others[:MOST_PASSING]]
        paragraphs = [self._headline(), "\n".join(table(rows))]
        if len(others) > MOST_PASSING:
            paragraphs.append(f"And {len(others) - MOST_PASSING:,} more do not fail.")
        paragraphs += [f"Note: {quote(note)}" for note in self.notes]
        return "\n\n".join(paragraphs)

    def _headline(self) -> str:
        count = len(self.failing)
        total = len(self.standings) + len(self.errors)
        text = f"{count:,} of {total:,} series {'is' if count == 1 else 'are'} worse"
        text += " than it should be" if count == 1 else " than they should be"
        if self.errors:
            text += f", and {len(self.errors):,} could not be judged"
        alpha = prose.percent(self.alpha)
        risk = f"Noise alone fails about {alpha} of histories of {HORIZON} builds."
        return f"{text}. {risk}"

    def _row(self, name: str, quote: Quote) -> tables.Row:
        standing = self.standings[name]
        levels = ["", ""]
        if standing.verdict is not None:
            _, best, now, *_ = standing.verdict
            unit = self.units.get(name, "")
            texts = (f"{prose.number(each)} {unit}".strip() for each in (best, now))
            levels = list(map(quote, texts))
        return quote(name), f"{standing.n_builds:,}", *levels, _finding(standing, quote)


def _caveat(standing: Standing) -> str:
    """Say so if the newest build, which matters most, was not judged."""
    if standing.last_is_missing and standing.state != "gone":
        return "the last build has no value"
    if standing.verdict is not None and standing.verdict.ends_oddly:
        return f"the last build is worse, but it takes {FEWEST} to fail"
    return ""


def _finding(standing: Standing, quote: Quote) -> str:
    text = UNJUDGED.get(standing.state, "passes")
    if standing.verdict and standing.between and standing.accept:
        _, best, now, *_ = standing.verdict
        verb = "rose" if now > best else "fell"
        size = prose.number(abs(now - best))
        if best > 0 and now >= 0:
            size = f"{abs(now / best - 1):.1%}"
        before, after = map(quote, standing.between)
        if standing.between[1] != standing.accept:
            size += " in several steps, the largest"
        joint = "=" if standing.accept.startswith("-") else " "
        flag = quote(f"--accept{joint}{shlex.quote(standing.accept)}")
        text = (
            f"FAILS: {verb} by {size} between {before} and {after}. To allow it: {flag}"
        )
    return "; ".join(filter(None, [text, _caveat(standing)]))

"""Which movements of the mean count for --fail-on-change."""

from typing import NamedTuple

import numpy as np

from changepoint.cli.movements import Movement, has_moved, movements
from changepoint.cli.sources import Source
from changepoint.gating.rules import Rule, Rules
from changepoint.io.read import Reading
from changepoint.reporting import prose
from changepoint.segmentation.result import Segmentation

DIRECTION_NOUNS = {None: "a change", "up": "a rise", "down": "a fall"}


class Gate(NamedTuple):
    """What --fail-on-change counts in one series."""

    rule: Rule
    first: int = 0  # the row from which a movement counts, by --accept and --last

    @property
    def is_narrow(self) -> bool:
        """Whether it rules anything out."""
        return self.rule != Rule()

    def counted(self, segmentation: Segmentation) -> list[Movement]:
        """Return the movements that count."""
        recent = movements(segmentation, self.first)
        return [movement for movement in recent if self.counts(movement)]

    def is_failed_by(self, segmentation: Segmentation) -> bool:
        """Tell whether any movement counts."""
        if self.is_narrow:
            return bool(self.counted(segmentation))
        return has_moved(segmentation)

    def counts(self, movement: Movement) -> bool:
        """Tell whether a movement has the direction and the size to count."""
        rule = self.rule
        direction = "up" if movement.shift > 0 else "down"
        if rule.ignore or rule.direction not in (None, direction):
            return False
        least = rule.min_change.beside(movement.before) if rule.min_change else 0.0
        return abs(movement.shift) >= least


def gate_of(name: str, source: Source) -> Gate:
    """Return the gate of one series, which counts in builds and not in rows."""
    rule = source.rules.of(name)
    if rule.last is None and not rule.accept:
        return Gate(rule)
    reading = source.readings[name]
    assert isinstance(reading, Reading)
    values = reading.series.values
    starts = source.history.builds[name].starts
    first = 0
    if rule.last is not None:
        observed = starts[np.logical_or.reduceat(~np.isnan(values), starts)]
        first = int(observed[-rule.last :].min(initial=values.size))
    accepted = source.history.accepted(name, rule.accept)
    if accepted:  # the change that began the accepted level is past too
        first = max(first, int(np.append(starts, values.size)[accepted]) + 1)
    return Gate(rule, first)


def gate_sentence(rules: Rules, verdict: str) -> str:
    """Say what counts, and then the `verdict`."""
    rule = rules.default
    what = DIRECTION_NOUNS[rule.direction]
    if rule.min_change is not None:
        what += f" of at least {rule.min_change}"
    if rule.last is not None:
        what += f" in the last {prose.counted(rule.last, 'value')}"
    if rule.accept:
        what += " since the accepted build"
    if rules.patterns:
        what += ", or what the rules say"
    return f"The gate counts {what}: {verdict}."

"""Compare the level now with the best lasting one."""

import math
from typing import NamedTuple

import numpy as np

from changepoint.gating import evidence
from changepoint.gating.evidence import Noise
from changepoint.gating.levels import Level, Watch, noise_of, usual_builds
from changepoint.gating.rules import Rule
from changepoint.series import Floats, Integers

LASTING = 5  # builds that a level must hold before it sets the standard
MENDED = 3.0  # standard errors from the standard, within which a failure ends
MARGIN = 2.0  # standard errors, by which a level may be worse than it looks
ROUNDING = 1e-14


class Scale(NamedTuple):
    """The scale on which a series is watched, turned so that larger is worse."""

    sign: float
    is_logarithmic: bool
    unit: float

    @classmethod
    def of(cls, values: Floats, worse: str) -> "Scale":
        """Choose logarithms if it can: the noise in a timing is a share of it."""
        is_logarithmic = bool(values.min() > 0)
        unit = float(np.abs(values).max()) or 1.0
        return cls(1.0 if worse == "up" else -1.0, is_logarithmic, unit)

    def there(self, values: Floats) -> Floats:
        """Put values on this scale."""
        values = values / self.unit
        return self.sign * (np.log(values) if self.is_logarithmic else values)

    def back(self, y: Floats | float) -> Floats:
        """Return to the data's units."""
        y = self.sign * y
        return np.asarray(self.unit * (np.exp(y) if self.is_logarithmic else y))


class Verdict(NamedTuple):
    """How a series stands. The indices count its builds that have a value."""

    fails: bool
    standard: float  # the best lasting level
    now: float
    start: int | None = None  # the first build after the largest step for the worse
    level_start: int | None = None  # the first build of the present level
    ends_oddly: bool = False  # whether the last build was set aside as worse


def _standard(y: Floats, edges: Integers, noise: Noise, least: Integers) -> int | None:
    """Return the best lasting level. One that is poorly known counts as less good."""
    lengths = np.diff(edges)
    lasting = np.flatnonzero(lengths >= least)
    if not lasting.size:
        return None
    means = np.add.reduceat(y[: edges[-1]], edges[:-1]) / lengths
    bounds = means + MARGIN * np.sqrt(noise.squares / noise.dof / lengths)
    return int(lasting[bounds[lasting].argmin()])


def _excess(best: Floats, held: Floats, noise: Noise) -> tuple[Floats, Floats]:
    """Return a level less the best one, and its standard error, after each build."""
    counts = np.arange(1, held.size + 1)
    deviations = held - held[0]
    means = deviations.cumsum() / counts
    squares = (deviations**2).cumsum() - counts * means**2
    variances = (noise.squares + squares.clip(0)) / (noise.dof + counts - 1)
    errors = np.sqrt(variances * (1 / counts + 1 / best.size))
    return held[0] + means - best.mean(), np.maximum(errors, ROUNDING)


def _least_excess(best: float, scale: Scale, rule: Rule) -> float:
    """Return the rule's least change, as a distance from `best` on the scale."""
    if rule.min_change is None:
        return 0.0
    standard = float(scale.back(best))
    limit = standard + scale.sign * rule.min_change.beside(standard)
    if scale.is_logarithmic and limit <= 0:
        return math.inf
    return float(scale.there(np.array(limit))) - best


def _still_fails(
    failed: bool, excess: Floats, errors: Floats, least: float, threshold: float
) -> bool:
    """Follow a level as its builds come. A verdict stands until it is plainly wrong."""
    worse = (excess > math.sqrt(2 * threshold) * errors) & (excess >= least)
    fine = (excess < MENDED * errors) | (excess + MARGIN * errors < least)
    decisive = np.flatnonzero(worse | fine)
    return bool(worse[decisive[-1]]) if decisive.size else failed


def _redated(y: Floats, before: Integers, after: Integers) -> int:
    """Date a change again, with all the builds since, and the odd ones among them.

    `before` and `after` are the positions of the usual builds of the two levels.
    """
    usual = y[np.append(before, after)]
    both = y[before[0] : after[-1]].clip(usual.min(), usual.max())
    old = y[before].mean()
    new = y[after].mean()
    nearer_the_new = (both - (old + new) / 2) * np.sign(new - old)
    return int(before[0] + 1 + nearer_the_new.cumsum().argmin())


def _worst_step(means: Floats, best: int) -> int:
    """Return the level that rose most, since the series was last near its standard."""
    near = np.flatnonzero(means - means[best] < (means[-1] - means[best]) / 2)
    since = int(near.max(initial=best))
    while since > best and means[since - 1] < means[since]:
        since -= 1
    return since + 1 + int(np.diff(means[since:]).argmax())


def judge(
    y: Floats, scale: Scale, rule: Rule, accepted: int, alpha: float, correlated: bool
) -> Verdict:
    """Judge a series on its `scale`, of which the first `accepted` builds are past."""
    usual = np.append(usual_builds(y[:accepted]), usual_builds(y[accepted:]))
    watch = Watch(y, usual, evidence.log_threshold(alpha), correlated)
    positions = np.flatnonzero(usual)
    past = int(positions.searchsorted(accepted))
    # The builds before the accepted one still show how large the noise is.
    earlier = watch.replay([Level(0, 0)], past) if past else []
    levels = watch.replay([*earlier, Level(past, past)], positions.size)[len(earlier) :]
    kept = y[usual]
    edges = np.array([*(level.start for level in levels), kept.size])
    means = np.add.reduceat(kept, edges[:-1]) / np.diff(edges)
    starts = [level.start for level in earlier + levels]

    least = np.full(len(levels), LASTING)
    if not accepted:
        least[0] = evidence.FEWEST  # there is nothing else to go by
    if rule.last is not None:
        least[:-1][positions[edges[1:-1]] < y.size - rule.last] = y.size + 1
    fails = False
    best = None
    for j, level in enumerate(levels[1:], 1):
        noise = noise_of(kept[: level.start], starts[: len(earlier) + j])
        best = _standard(kept, edges[: j + 1], noise, least[:j])
        if best is None:
            continue
        standard = kept[edges[best] : edges[best + 1]]
        held = kept[edges[j] : edges[j + 1]]
        excess, errors = _excess(standard, held, noise)
        errors *= math.sqrt(level.inflation)
        watched = slice(min(level.seen - level.start, held.size) - 1, None)
        smallest = _least_excess(float(standard.mean()), scale, rule)
        fails = _still_fails(
            fails, excess[watched], errors[watched], smallest, watch.threshold
        )

    now = float(scale.back(means[-1]))
    ends_oddly = bool(not usual[-1] and y[-1] > means[-1])
    if best is None:
        return Verdict(False, now, now, ends_oddly=ends_oddly)
    if not fails or means[-1] <= means[best]:
        standard_mean = float(scale.back(min(means[best], means[-1])))
        return Verdict(False, standard_mean, now, ends_oddly=ends_oddly)
    builds = np.split(positions, edges)[1:]
    start, level_start = (
        _redated(y, builds[j - 1], builds[j])
        for j in (_worst_step(means, best), len(levels) - 1)
    )
    standard_mean = float(scale.back(means[best]))
    return Verdict(True, standard_mean, now, start, level_start, ends_oddly)

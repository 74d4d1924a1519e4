"""The diagnostics that a segmentation should carry."""

import math

import numpy as np

from changepoint.assumptions.budget import INFLATION, TWO_SIDED, certain
from changepoint.assumptions.gaps import follow_gaps
from changepoint.models.noise import clear_rho, lag_one, root_mean_square, sample_blocks
from changepoint.note import Note
from changepoint.reporting import prose
from changepoint.segmentation.pipeline import Data, Description
from changepoint.segmentation.preprocess import Observed, SegmentOptions
from changepoint.segmentation.score import SMALLEST_SIGMA
from changepoint.segmentation.search import are_plain_steps
from changepoint.segmentation.steps.optimum import LONGEST_EXACT
from changepoint.segmentation.terms import SLOPE
from changepoint.segmentation.trend import DROP
from changepoint.series import Floats, Integers, Series

SWINGING = 0.45  # the autocorrelation from which a plot seems to swing
FEWEST_TELLING = 12  # values, below which a step of three sigmas is often missed
MOST_NAMED = 3


def _residuals(found: Description) -> Floats:
    """Return rows of neighbouring residuals: all of a short series, some of a long."""
    at = sample_blocks(found.fit.n)
    return found.fit.sample.winsorized[at] - found.level.fitted[at]


def swings(found: Description) -> bool:
    """Tell whether what the fit calls noise is itself a plain movement."""
    if np.abs(_residuals(found)).max() < SMALLEST_SIGMA:  # only rounding is left
        return False
    noise = found.fit.noise
    rho = max(noise.persistence, noise.rho if noise.phi2 else 0)
    return rho > SWINGING and found.fit.n * rho**2 > 16  # four standard errors


def _is_inflated(ratio: float, n: int) -> bool:
    """Tell whether a standard deviation is surely and harmfully larger than stated."""
    return ratio**2 > INFLATION and certain(ratio**2 - 1, 2 / n, 0, 1)


def _about_noise(data: Data, found: Description) -> list[Note]:
    """Say what the noise could have hidden, and where it belies what the user said."""
    n = data.values.size
    rules = found.fit.rules
    size = float(found.spread.sizes[0])
    notes = []
    if data.family and _is_inflated(size, n):
        text = (
            f"The values are overdispersed: their variance is {prose.number(size**2)} "
            f"times that of family={data.family.name!r}. This was allowed for."
        )
        notes.append(Note(text, "overdispersion"))
    if rules.sigma:
        # False changes shrink the residuals, but hardly their differences.
        nearby = root_mean_square(np.diff(_residuals(found))) / math.sqrt(2)
        ratio = max(size, nearby) / rules.sigma
        if _is_inflated(ratio, n):
            notes.append(prose.sigma_note(ratio))
    if found.level.drifts:
        return notes
    if swings(found):
        rho = min(float(lag_one(_residuals(found)).mean()), 0.99)
        text = (
            "The series swings slowly about its level (autocorrelation about "
            f"{rho:.2f}), so only a large or lasting change can stand out. If the "
            "noise is really independent, set noise to 'iid'."
        )
        notes.append(Note(text, "swings"))
    if not rules.correlated:
        notes += prose.autocorrelation_notes(clear_rho(_residuals(found)))
    return notes


def _line_fits_too(found: Description) -> bool:
    """Tell whether a plain line scores as well as a date in the one jump's interval."""
    if found.level.drifts or len(found.level.jumps) != 1:
        return False
    if are_plain_steps(found.fit):
        return False
    if follow_gaps(found.fit.sample.times, found.level.jumps[:, 0])[0]:
        return False  # the note on the gap says so
    line = found.fit.with_terms([SLOPE]).with_best_noise()
    return line.with_best_noise().score < found.fit.score + DROP


def about_the_fit(
    data: Data, found: Description, options: SegmentOptions
) -> tuple[Note, ...]:
    """Say what could have hidden a change or imitated one, the user's limits too."""
    n = data.values.size
    min_size = options.min_size
    if n < 2 * min_size and not found.level.drifts:
        text = f"{n} values are too few for two segments of {min_size}."
        return (Note(text, "too-short"),)
    notes = _about_noise(data, found)
    if options.n_changes is not None:
        text = "The number of changes was set by n_changes, and was not tested."
        notes.append(Note(text, "fixed-count"))
    elif _line_fits_too(found):
        text = "A steady slope fits almost as well, so the change may be gradual."
        notes.append(Note(text, "gradual"))
    if n < FEWEST_TELLING and not found.level.drifts and not len(found.level.jumps):
        text = f"{n} values are too few to show any but a very large change."
        notes.append(Note(text, "too-short"))
    if found.cramped:
        text = f"A change is hidden or misplaced by min_size={min_size}. Lower it."
        notes.append(Note(text, "min-size"))
    if not found.exact:
        text = (
            f"Past {LONGEST_EXACT:,} values the search is approximate: these changes "
            "fit well, but may not be the very best."
        )
        notes.append(Note(text, "approximate-search"))
    return tuple(notes)


def about_covariates(
    effect: Floats, found: Description, seen: Observed
) -> tuple[Note, ...]:
    """Warn of a jump that is there only because the covariates' `effect` jumps."""
    level = found.level
    edges = level.edges
    sizes = np.diff(edges)
    effect_means = np.add.reduceat(effect, edges[:-1]) / sizes
    effect_shifts = np.diff(effect_means)
    shifts = np.diff(level.means)
    theirs = np.abs(shifts + effect_shifts) < np.abs(shifts) / 2
    # Covariates that only scatter have unequal means on the two sides by chance.
    scatter = np.var(effect - effect_means.repeat(sizes))
    theirs &= effect_shifts**2 > TWO_SIDED**2 * scatter * (
        1 / sizes[1:] + 1 / sizes[:-1]
    )
    if not theirs.any():
        return ()
    largest = np.where(theirs, np.abs(shifts), 0).argmax()
    where = prose.place(seen.series, int(seen.positions[level.jumps[largest, 0]]))
    text = (
        f"At {where} it is the relation to the covariates that changed. The step shows "
        "in the covariates, and hardly in the series itself."
    )
    return (Note(text, "covariate-shift"),)


def about_outliers(
    series: Series, outliers: Integers, positions: Integers
) -> tuple[Note, ...]:
    """Name the outliers, and warn if the series ends on some."""
    if not outliers.size:
        return ()
    named = ", ".join(prose.place(series, int(at)) for at in outliers[:MOST_NAMED])
    if outliers.size > MOST_NAMED:
        named += " and more"
    verb = "was" if outliers.size == 1 else "were"
    text = f"{prose.counted(outliers.size, 'outlier')} {verb} set aside: {named}."
    listed = Note(text, "outliers")
    at_the_end = np.count_nonzero(outliers == positions[-outliers.size :])
    if not at_the_end:
        return (listed,)
    text = "The last value is an outlier. It"
    if at_the_end > 1:
        text = f"The last {at_the_end} values are outliers. They"
    text += " may be the start of a change that is still too short to confirm."
    return listed, Note(text, "last-outlier")

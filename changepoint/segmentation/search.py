"""Lower the score by adding, dropping and moving one term at a time."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import scipy

from changepoint.models.noise import sample_blocks
from changepoint.models.splits import TIE
from changepoint.segmentation import constants
from changepoint.segmentation.fit import Fit
from changepoint.segmentation.score import AKAIKE, SMALLEST_SIGMA, term_penalties
from changepoint.segmentation.tails import DEVIATIONS, tail_discount
from changepoint.segmentation.terms import HINGE, SLOPE, STEP, Term
from changepoint.series import Booleans, Floats

MOST_TERMS = 24  # that are fitted jointly
FEW = 5  # values: a rise over no more is one step, and a slope needs more
NEIGHBOURHOOD = 3 * FEW  # values, over which the local variance is taken
NEGLIGIBLE = 0.1  # autocorrelation that could neither make a change nor hide one
WORTHWHILE = 0.01  # a smaller gain in the score is not pursued


def _room(term: Term, fit: Fit) -> slice:
    """Return the places that are too near a term for another of its kind."""
    room = fit.rules.min_size if term.kind == STEP else FEW
    return slice(max(term.at - room + 1, 0), term.at + term.width - 1 + room)


def _candidate_penalties(fit: Fit) -> tuple[Floats, Floats]:
    """Return each candidate's penalty when added, and when swapped for each term."""
    penalties = np.empty((2, fit.n))
    for kind in (STEP, HINGE):
        penalties[kind] = fit.rules.knot_penalty(fit.noise, kind)
    tied = [0, *(term.at for term in fit.terms if term.kind == STEP)]
    penalties[HINGE, tied] = fit.rules.tied_penalty(fit.noise)
    penalties[STEP, 0] = np.inf
    penalties[HINGE, 1:FEW] = np.inf
    penalties[HINGE, max(fit.n - FEW, 1) :] = np.inf
    near = np.zeros((len(fit.terms), 2, fit.n), bool)
    for marks, term in zip(near, fit.terms, strict=True):
        marks[term.kind, _room(term, fit)] = True
    crowding = near.sum(axis=0)
    added = np.where(crowding > 0, np.inf, penalties)
    swapped = np.where(crowding > near, np.inf, penalties)
    return added, swapped


def _best_candidate(scores: Floats) -> tuple[Term, float]:
    """Return the first candidate whose score ties with the lowest, and that score."""
    lowest = float(scores.min())
    first = (scores <= lowest + TIE * max(abs(lowest), 1)).argmax()
    kind, at = divmod(int(first), scores.shape[1])
    return Term(at, kind), lowest


def _with_one_more(fit: Fit) -> Fit | None:
    """Add the best term, if it earns a fair share of its penalty."""
    if len(fit.terms) >= min(MOST_TERMS, (fit.n - 2) // 2):
        return None
    penalties = _candidate_penalties(fit)[0]
    gains = fit.deviance_at(fit.squares) - fit.deviance_at(fit.exchanges.added)
    hopeful = gains > constants.PROPOSAL * penalties
    if not hopeful.any():
        return None
    term, _ = _best_candidate(np.where(hopeful, penalties - gains, np.inf))
    return fit.with_terms([*fit.terms, term])


def _without(fit: Fit, *dropped: int) -> list[Term]:
    return [term for j, term in enumerate(fit.terms) if j not in dropped]


def _swaps(fit: Fit) -> Iterator[list[Term]]:
    """Propose the best exchange of a term for any candidate, of either kind."""
    paid = np.array(term_penalties(fit.terms, fit.noise, fit.rules))
    changes = fit.deviance_at(fit.exchanges.swapped) - fit.deviance_at(fit.squares)
    changes += _candidate_penalties(fit)[1] - paid[:, None, None]
    best = int(changes.min(axis=(1, 2)).argmin())
    term, change = _best_candidate(changes[best])
    if change < -WORTHWHILE:
        yield [*_without(fit, best), term]


def _sloped_starts(fit: Fit) -> Iterator[list[Term]]:
    """Propose a slope from the start, in place of the first bend of a flat one."""
    hinges = [j for j, term in enumerate(fit.terms) if term.kind == HINGE]
    if hinges and SLOPE not in fit.terms:
        yield [*_without(fit, hinges[0]), SLOPE]


def _merged_rises(fit: Fit, longest: int) -> Iterator[list[Term]]:
    """Propose one gradual step for two near knots that make one rise."""
    signs = np.sign(fit.coefficients)
    for j, (first, second) in enumerate(itertools.pairwise(fit.terms)):
        if first.kind == second.kind == STEP and signs[j] == signs[j + 1]:
            rise = Term(first.at, STEP, second.at + second.width - first.at)
        elif first.kind == second.kind == HINGE and signs[j] != signs[j + 1]:
            rise = Term(first.at + 1, STEP, second.at - first.at)
        else:
            continue
        others = _without(fit, j, j + 1)
        if rise.width <= longest and _has_room(rise, others, fit):
            yield [*others, rise]


def _widened_steps(fit: Fit, longest: int) -> Iterator[list[Term]]:
    """Propose that a step should take in the best second step near it."""
    gains = fit.deviance_at(fit.squares) - fit.deviance_at(fit.exchanges.added[STEP])
    for j, (at, kind, width) in enumerate(fit.terms):
        if kind != STEP:
            continue
        low = max(at - FEW + 1, at + width - longest, 1)
        high = min(at + width + FEW - 1, at + longest)
        other = low + int(gains[low:high].argmax())
        start = min(at, other)
        wider = Term(start, STEP, max(at + width, other + 1) - start)
        hopeful = gains[other] > constants.PROPOSAL * fit.rules.slope_penalty
        if hopeful and _has_room(wider, _without(fit, j), fit):
            yield [*_without(fit, j), wider]


def _has_room(step: Term, others: list[Term], fit: Fit) -> bool:
    """Tell whether a gradual step leaves a whole segment on each side."""
    last = step.at + step.width - 1
    inside = fit.rules.min_size <= step.at and last <= fit.n - fit.rules.min_size
    taken = (_room(term, fit) for term in others if term.kind == STEP)
    return inside and not any(
        each.start <= last and step.at < each.stop for each in taken
    )


def _moved(fit: Fit, hopeless: set[Term]) -> Fit | None:
    """Return the first move that lowers the score. Note the new terms that are bad."""
    longest = max(FEW, round(constants.LASTING * fit.n))  # of a gradual step
    proposals = itertools.chain(
        _swaps(fit),
        _sloped_starts(fit),
        _merged_rises(fit, longest),
        _widened_steps(fit, longest),
    )
    for terms in proposals:
        new = terms[-1]
        if new in hopeless:
            continue
        trial = fit.with_terms(terms)
        if trial.score < fit.score - WORTHWHILE:
            return trial
        if new.width > 1 and trial.score > fit.score + AKAIKE:
            hopeless.add(new)  # a gradual step is local, so other moves hardly help it
    return None


def _settled(fit: Fit, hopeless: set[Term]) -> Fit:
    """Refit the noise and move the terms, until neither lowers the score."""
    for _ in range(MOST_TERMS):  # knots on a smooth curve would creep for ever
        fit = fit.with_best_noise()
        better = _moved(fit, hopeless) if fit.terms else None
        if better is None:
            return fit
        fit = better
    return fit


def discount_of(fit: Fit) -> Floats | None:
    """Return how far the tails of the innovations cheapen each deviation, if at all."""
    # Where one value may be a segment, a wild one is a change and not a tail.
    if fit.rules.min_size == 1 or fit.squares <= fit.n * SMALLEST_SIGMA**2:
        return None
    sigma = math.sqrt(fit.variance)
    some = fit.raw_innovations()[sample_blocks(fit.n)].ravel()
    resolution = fit.sample.resolution * fit.sample.root.max()
    return tail_discount(some / sigma, resolution / sigma)


def _shares_its_evidence(fit: Fit) -> Booleans:
    """Mark the steps that a neighbour undoes, so that one bump must pay for both."""
    steps = np.flatnonzero([term.kind == STEP for term in fit.terms])
    heights = fit.coefficients[steps]
    net = np.abs(heights[1:] + heights[:-1])
    undone = net < np.maximum(np.abs(heights[1:]), np.abs(heights[:-1])) / 2
    shares = np.zeros(len(fit.terms), bool)
    shares[steps[1:][undone]] = True
    shares[steps[:-1][undone]] = True
    return shares


def _local_inflation(fit: Fit, contrasts: Floats) -> Floats:
    """Return how much louder the noise is where each term rests, if surely louder."""
    squares = fit.raw_innovations() ** 2 / fit.variance
    local = scipy.ndimage.uniform_filter1d(squares, NEIGHBOURHOOD)
    inflation = contrasts**2 @ local
    return np.where(inflation > 1 + 2 * math.sqrt(2 / NEIGHBOURHOOD), inflation, 1)


def within_the_tails(fit: Fit) -> int | None:
    """Return a term that heavy tails could have made, if there is one."""
    discount = discount_of(fit) if fit.terms else None
    if discount is None:
        return None
    z = fit.effects / math.sqrt(fit.variance)
    contrasts = fit.contrasts()
    # A contrast that rests on m values has weights of 1 / sqrt(m), all of one sign.
    deviations = z * (contrasts * contrasts * contrasts).sum(axis=1)
    kept = np.interp(deviations, DEVIATIONS, discount)
    kept = np.minimum(kept, 1 / _local_inflation(fit, contrasts))
    paid = np.array(term_penalties(fit.terms, fit.noise, fit.rules))
    needed = paid * np.where(_shares_its_evidence(fit), 2, 1)
    margins = kept * z**2 / np.minimum(needed, constants.KEPT * z**2 + TIE)
    return int(margins.argmin()) if margins.min() < 1 else None


def _weakest(fit: Fit) -> int:
    paid = term_penalties(fit.terms, fit.noise, fit.rules)
    return int(np.argmin(fit.deviance_at(fit.squares + fit.effects**2) - paid))


def straight_pieces(fit: Fit) -> Fit:
    """Add hinges for as long as they pay in the fit's own noise, as a start."""
    for _ in range(MOST_TERMS // 4):
        penalties = _candidate_penalties(fit)[0]
        penalties[STEP] = np.inf
        gains = fit.deviance_at(fit.squares) - fit.deviance_at(fit.exchanges.added)
        term, loss = _best_candidate(penalties - gains)
        if loss >= 0:
            break
        fit = fit.with_terms([*fit.terms, term])
    return fit


def are_plain_steps(fit: Fit) -> bool:
    """Tell whether a fit is of sharp steps that no line or slow noise could imitate."""
    if not fit.terms or any(term.kind != STEP or term.width > 1 for term in fit.terms):
        return False
    weakest = float(np.min(fit.effects**2))
    if weakest < constants.PLAIN * fit.rules.penalty * fit.variance:
        return False
    return fit.with_best_noise().noise.persistence < 2 * NEGLIGIBLE


def explore(start: Fit, best: Fit, fewest: int = 0) -> Fit:
    """Add terms past the point where they pay, then drop them; keep the best seen.

    One term may pay only beside another, or only once the noise is refitted. The
    dropping stops at the `fewest` terms that are known to be needed.
    """
    hopeless: set[Term] = set()
    fit = _settled(start, hopeless)
    lowest = fit.score
    for _ in range(MOST_TERMS):
        lowest = min(lowest, fit.score)
        if fit.score < best.score and within_the_tails(fit) is None:
            best = fit
        larger = _with_one_more(fit)
        if larger is None or fit.score > lowest + constants.NEAR * fit.rules.penalty:
            break
        fit = _settled(larger, hopeless)

    lowest = fit.score
    while (
        len(fit.terms) > fewest
        and fit.score < lowest + constants.HOPELESS * fit.rules.penalty
    ):
        doubtful = within_the_tails(fit) if fit.score < best.score else None
        if doubtful is None:
            best = min(best, fit, key=lambda each: each.score)
            lowest = min(lowest, fit.score)
            fit = fit.with_terms(_without(fit, _weakest(fit))).with_best_noise()
            if fit.score < best.score + constants.NEAR * fit.rules.penalty:
                fit = _settled(fit, hopeless)
        else:  # moving the others could only bring it back
            fit = fit.with_terms(_without(fit, doubtful)).with_best_noise()
            lowest = fit.score
    return best

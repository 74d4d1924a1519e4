"""Numbers and labels as they appear in a result's sentences."""

import math
from collections.abc import Iterable

from changepoint.note import Note
from changepoint.reporting.dates import date_text, is_date
from changepoint.series import Series, label_at

SMALLEST_P = 1e-300  # stands for any smaller p-value, which would underflow to 0
SIGNIFICANT = 0.05  # the level at which a sentence calls a shift real
OVERSTATES = "overstates the evidence"
SIGMA_RATIO = 2  # residuals this many times as large as sigma get a note


def plain(text: object) -> str:
    """Spell out control characters, so that a user's text cannot drive a terminal."""
    return "".join(
        c if c.isprintable() or c == "\xa0" else c.encode("unicode_escape").decode()
        for c in str(text)
    )


def number(value: float, reference: float | None = None) -> str:
    """Write `value` as far as the third digit of `reference`, or of itself."""
    scale = abs(reference or value) * (1 + 1e-12)  # 0.999... is 1 but for rounding
    if not (value and math.isfinite(value) and math.isfinite(scale)):
        return f"{value + 0.0:g}"  # adding zero takes the sign off -0.0
    last_exponent = math.floor(math.log10(scale)) - 2
    if -9 < last_exponent < 10 and abs(value) < 1e15:
        decimals = max(0, -last_exponent)
        return f"{value:z,.{decimals}f}"
    first_exponent = math.floor(math.log10(abs(value)))
    digits = first_exponent - last_exponent + 1
    digits = min(max(digits, 1), 15)
    return f"{value:.{digits}g}"


def pvalue(p: float, floor: float = 0.0) -> str:
    """Write a p-value, as a bound if it is the least that its distribution gives."""
    relation = "<" if p <= max(floor, SMALLEST_P) else "="
    return f"p {relation} {max(p, SMALLEST_P):.3g}"


def percent(share: float) -> str:
    """Write a confidence level with no needless digits."""
    return f"{100 * share:.10g}%"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Write a count with its noun."""
    if count != 1:
        noun = plural or f"{noun}s"
    return f"{count:,} {noun}"


def label(value: object) -> str:
    """Write a label for a sentence."""
    return date_text(value) if is_date(value) else plain(value)


def named(value: object, index: int) -> str:
    """Name an observation by its label, or as an index if that is all it is."""
    name = label(value)
    return f"index {index}" if name == str(index) else name


def place(series: Series, index: int) -> str:
    """Name an observation of a series."""
    return named(label_at(series.labels, index), index)


def start(series: Series, index: int, gap: str) -> str:
    """Say when a change began: at an observation, or in the `gap` before it."""
    return f"at some time {gap}" if gap else f"starting at {place(series, index)}"


def stretch(series: Series, first: int, last: int) -> str:
    """Name the observations from `first` to `last`."""
    if first == last:
        return place(series, first)
    end = label(label_at(series.labels, last))
    return f"{place(series, first)} to {end}"


def movement(before: float, after: float, shift: float | None = None) -> str:
    """Say how a mean moved: ``fell by 248, from 1,098 to 850``.

    Give `shift` where the means may be too large for their difference to show it.
    """
    shift = after - before if shift is None else shift
    if shift == 0:
        return f"stayed at {number(after)}"
    verb = "rose" if shift > 0 else "fell"
    return (
        f"{verb} by {number(abs(shift))}, "
        f"from {number(before, shift)} to {number(after, shift)}"
    )


def held_fixed(terms: str) -> list[str]:
    """Return the sentence about the regressors fitted with a step, if any were."""
    if not terms:
        return []
    return [f"This allows for {terms}, held fixed at the average."]


def missing_notes(count: int) -> tuple[Note, ...]:
    """Return the note about values that were left out, if any were."""
    if not count:
        return ()
    verb = "was" if count == 1 else "were"
    text = f"{counted(count, 'missing value')} {verb} left out."
    return (Note(text, "missing-values"),)


def autocorrelation_notes(rho: float | None) -> tuple[Note, ...]:
    """Return the note about residuals with autocorrelation `rho`, unless it is None."""
    if rho is None:
        return ()
    text = (
        f"The residuals are autocorrelated (about {rho:.2f}), so this {OVERSTATES}. "
        "Allow for it with noise='ar1'."
    )
    return (Note(text, "autocorrelation"),)


def sigma_notes(ratio: float) -> tuple[Note, ...]:
    """Return the note about residuals that are `ratio` times the sigma given."""
    return (sigma_note(ratio),) if ratio >= SIGMA_RATIO else ()


def sigma_note(ratio: float) -> Note:
    """Say that the residuals are `ratio` times the sigma given."""
    text = (
        f"The residuals are {number(ratio)} times as large as sigma, so this "
        f"{OVERSTATES}. Check sigma, or leave it out."
    )
    return Note(text, "sigma-too-small")


def report(sentences: Iterable[str], notes: Iterable[str]) -> str:
    """Join a result's sentences and notes, one to a line."""
    note_lines = [f"Note: {note}" for note in notes]
    return "\n".join([*sentences, *note_lines])

"""The command's answer on one series, as sentences and as JSON."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from changepoint.cli.gate import Gate, gate_sentence
from changepoint.cli.movements import Movement, has_moved
from changepoint.detection.result import ShiftTest
from changepoint.gating.rules import Rules
from changepoint.inputs.choices import NoiseName
from changepoint.models.noise import series_scale
from changepoint.note import Note, as_note
from changepoint.reporting import prose
from changepoint.reporting.dates import is_date, iso_text
from changepoint.segmentation.findings import Episode
from changepoint.segmentation.result import Change, Segmentation
from changepoint.segmentation.view import view_of
from changepoint.series import Series


class Report(NamedTuple):
    """A series, its changes, and the test for one shift."""

    series: Series
    segmentation: Segmentation
    run_test: Callable[[], ShiftTest]  # remembers its answer
    n: int  # the values that were used; rows that share a time count once
    noise: NoiseName  # what the test assumed
    alpha: float
    has_covariates: bool
    gate: Gate
    unit: str
    is_dated: bool  # whether the test is at a given date, and so decides the verdict

    @property
    def test(self) -> ShiftTest:
        """The test for a single shift."""
        return self.run_test()

    @property
    def moved(self) -> bool:
        """Whether the mean jumps or drifts; or with a date, whether it did then."""
        if self.is_dated:
            return self.test.pvalue <= self.alpha
        return has_moved(self.segmentation)

    @property
    def fails(self) -> bool:
        """Whether the gate counts a change."""
        if self.is_dated:
            return self.moved and self.gate.counts(self.movement_at_date())
        return self.gate.is_failed_by(self.segmentation)

    def movement_at_date(self) -> Movement:
        """Return the shift that the test estimates."""
        index = self.test.index or 0
        before = np.nanmean(view_of(self.segmentation).adjusted.values[:index])
        return Movement(index, float(before), self.test.shift)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Those of the segmentation, and of a test that decides the verdict."""
        of_test = self.test.notes if self.is_dated else ()
        return tuple(dict.fromkeys(self.segmentation.notes + of_test))

    def current_mean_text(self) -> str:
        """Write the last fitted mean, to the digits that the noise leaves."""
        values = view_of(self.segmentation).adjusted.values
        sigma = series_scale(values[~np.isnan(values)])[1]
        return prose.number(self.segmentation.fitted[-1], 3 * sigma)

    def text(self) -> str:
        """Return a few plain sentences."""
        sentences = view_of(self.segmentation).sentences()
        if self.is_dated:
            at_date = str(replace(self.test, notes=()))
            sentences = [at_date, "", "Over the whole series:", *sentences]
        else:
            sentences += [self._test_sentence(), *self._disagreement_notes()]
        sentences = [self._input_sentence(), *sentences, self._current_mean_sentence()]
        if self.gate.is_narrow:
            verdict = "one was found" if self.fails else "none was found"
            sentences.append(gate_sentence(Rules(self.gate.rule), verdict))
        return prose.report(sentences, self.notes)

    def data(self) -> dict[str, Any]:
        """Return the same answer for a program."""
        segmentation = self.segmentation
        notes = [*self.notes, *self._disagreement_notes()]
        return {
            "column": self.series.name,
            **({"unit": self.unit} if self.unit else {}),
            "n": self.n,
            "missing": int(np.isnan(view_of(segmentation).series.values).sum()),
            "pvalue": self.test.pvalue,
            **({"at": _date_data(self.test)} if self.is_dated else {}),
            "changes": [_change_data(change) for change in segmentation.changes],
            "bends": [_change_data(bend) for bend in segmentation.bends],
            "episodes": [_episode_data(each) for each in segmentation.episodes],
            "slope": segmentation.slope,
            "slope_interval": _finite(*segmentation.slope_interval),
            "detectable": _finite(segmentation.detectable)[0],
            "drifts": segmentation.drifts,
            "periods": list(segmentation.periods),
            "current_mean": float(segmentation.fitted[-1]),
            "notes": notes,
            "note_codes": [as_note(note).code for note in notes],
        }

    def _input_sentence(self) -> str:
        count = prose.counted(self.n, "value")
        text = f"Read {count} of '{prose.plain(self.series.name)}'"
        labels = self.series.labels
        if labels is None:
            return f"{text}."
        return f"{text}, from {prose.label(labels[0])} to {prose.label(labels[-1])}."

    def _test_sentence(self) -> str:
        method: str = self.test.pvalue_method
        if self.noise == "ar1":
            method += ", allowing for autocorrelation"
        pvalue = prose.pvalue(self.test.pvalue)
        return f"The test for a single shift gives {pvalue} ({method})."

    def _current_mean_sentence(self) -> str:
        conditions = []
        if self.segmentation.periods:
            conditions.append("without the season")
        if self.has_covariates:
            conditions.append("with each covariate at its mean")
        text = f"The level now is about {self.current_mean_text()}"
        if conditions:
            text += f", {' and '.join(conditions)}"
        return f"{text}."

    def _disagreement_notes(self) -> tuple[Note, ...]:
        """Explain a p-value that points the other way from the segmentation."""
        is_significant = self.test.pvalue <= self.alpha
        if self.moved == is_significant:
            return ()
        side = "above" if self.moved else "below"
        reason = _reason_for_disagreement(self.segmentation)
        text = (
            f"The p-value is {side} {self.alpha:g} in spite of this verdict: {reason}."
        )
        return (Note(text, "pvalue-disagrees"),)


def _reason_for_disagreement(segmentation: Segmentation) -> str:
    if segmentation.drifts:
        return "it tests for one step, and takes a drift for slow noise"
    if segmentation.outliers.size:
        return "it counts the outliers, which the search for changes sets aside"
    if segmentation.indices.size > 1:
        return "it tests for a single step, and takes the other changes for noise"
    if segmentation.indices.size == 1:
        return "it is judged in a different way, and this change is a close call"
    return (
        "the search for changes asks for more, since it allows for several "
        "changes and for odd values. Treat this as a hint of a shift"
    )


def _finite(*numbers: float) -> list[float | None]:
    """JSON has no infinity, so null stands for it."""
    return [number if math.isfinite(number) else None for number in numbers]


def label_data(label: object) -> object:
    """Return a label in a type that JSON has."""
    return iso_text(label) if is_date(label) else label


def _date_data(test: ShiftTest) -> dict[str, Any]:
    """Return the shift at a given date in types that JSON has."""
    return {
        "index": test.index,
        "label": label_data(test.label),
        "shift": test.shift,
        "shift_interval": _finite(*test.shift_interval or ()),
    }


def _change_data(change: Change) -> dict[str, Any]:
    """Return a jump or a bend in types that JSON has."""
    return {
        "index": change.index,
        "label": label_data(change.label),
        "interval": change.interval,
        "before": change.before,
        "after": change.after,
        "minor": change.minor,
        "shift_interval": _finite(*change.shift_interval),
    }


def _episode_data(episode: Episode) -> dict[str, Any]:
    return {
        "start": episode.start,
        "stop": episode.stop,
        "label": label_data(episode.label),
        "shift": episode.shift,
    }

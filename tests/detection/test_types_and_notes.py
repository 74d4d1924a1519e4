"""The names that type checkers see, and the codes of the notes."""

from typing import get_args

import numpy as np
import pandas as pd
import pytest

from changepoint import shift_test
from changepoint.detection import timing
from changepoint.detection.methods import METHODS, MethodName


def test_the_type_lists_every_method():
    assert get_args(MethodName) == tuple(METHODS)


@pytest.mark.parametrize(
    ("nan_policy", "code"), [("omit", "too-short"), ("propagate", "missing-values")]
)
def test_an_untested_series_is_noted(nan_policy, code):
    x = [[1, 2, 1, 3], [1, np.nan, np.nan, np.nan]]
    notes = shift_test(x, axis=1, nan_policy=nan_policy).notes
    assert [note.code for note in notes if "gave NaN" in note] == [code]


@pytest.mark.parametrize("freq", ["h", "D", "B", "MS", "QE", "YS"])
@pytest.mark.parametrize("rows", [slice(None), np.r_[:20, 23:60], np.r_[:20, 19:60]])
def test_even_labels_need_no_calendar(monkeypatch, freq, rows):
    counts = np.random.default_rng(0).poisson(np.repeat([9, 30], [20, 40])) + 1
    x = pd.Series(counts, pd.date_range("2020", periods=60, freq=freq)).iloc[rows]
    quick = str(shift_test(x, family="poisson"))
    monkeypatch.setattr(timing, "_rise_evenly", lambda labels: False)
    assert quick == str(shift_test(x, family="poisson"))

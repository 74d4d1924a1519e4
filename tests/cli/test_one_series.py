import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, noise, step

from changepoint import Note, Series, datasets, segment, shift_test
from changepoint.cli import analysis, progress, sources
from changepoint.io.read import Reading

NILE = ROOT / "changepoint" / "datasets" / "nile.csv"


def test_the_nile_as_json(run):
    status, out, _ = run(NILE, "--json", "--noise", "iid", "--column", "2")
    answer = json.loads(out)
    assert status == 0 and answer.pop("pvalue") == pytest.approx(5.181e-12, 1e-3, 0)
    found = segment(datasets.nile(), noise="iid")
    assert answer.pop("slope_interval") == pytest.approx(found.slope_interval)
    assert answer.pop("detectable") == pytest.approx(found.detectable)
    mean = pytest.approx(849.972, abs=1e-3)
    change = {
        "index": 28,
        "label": 1899,
        "before": pytest.approx(1097.75),
        "after": mean,
        "shift_interval": pytest.approx(found.changes[0].shift_interval),
    }
    assert answer == {
        "column": "flow",
        "n": 100,
        "missing": 0,
        "changes": [{**change, "interval": [26, 29], "minor": False}],
        "bends": [],
        "episodes": [],
        "slope": 0,
        "drifts": False,
        "periods": [],
        "current_mean": mean,
        "notes": [],
        "note_codes": [],
    }


def test_a_time_of_day_that_says_nothing_is_left_out(run):
    rows = [f"{1_704_067_200_000 + 86_400_000 * j},{9 * (j > 5)}" for j in range(12)]
    assert "At 2024-01-07 it rose" in run("\n".join(["time,x", *rows]))[1]


def test_dates_in_json_are_iso(run):
    rows = [f"{day}/1/2020 6:30,{9 * (day > 19)}" for day in range(13, 28)]
    answer = json.loads(run("\n".join(rows), "--json")[1])
    assert answer["changes"][0]["label"] == "2020-01-20T06:30:00"


@pytest.mark.parametrize(
    ("x", "status"),
    [(noise(1, 99), 0), (step(99, 40), 1), (np.arange(99) + noise(1, 99), 1)],
)
def test_fail_on_change(x, status, run):
    assert (run(x)[0], run(x, "--fail-on-change")[0]) == (0, status)


def test_a_pvalue_that_points_the_other_way_is_explained(run):
    spike = noise(1, 99) + 40 * (np.arange(99) == 98)
    for x, why in [
        (spike, "outliers"),
        (noise(1, 99) + step(99, 30, 30) - step(99, 60, 30), "single step"),
    ]:
        assert why in run(x)[1].split("in spite of this verdict")[1]


def test_the_json_gives_the_code_of_each_note_in_order(run):
    x = noise(1, 99) + step(99, 30, 30) - step(99, 60, 30)
    answer = json.loads(run([*x[:5], "NA", *x[5:]], "--json")[1])
    notes = dict(zip(answer["note_codes"], answer["notes"], strict=True))
    assert "1 missing value" in notes["missing-values"]
    assert "in spite of this verdict" in notes["pvalue-disagrees"]


def test_a_note_on_a_covariate_keeps_its_code(run, monkeypatch):
    note = Note("Some digits were lost.", "lost-precision")
    covariate = Series(noise(2, 40), name="rain", notes=(note,))
    reading = Reading(Series(noise(1, 40)), (covariate,))
    monkeypatch.setattr(sources, "read_any", lambda *_: reading)
    answer = json.loads(run(NILE, "--covariate", "rain", "--json")[1])
    assert answer["notes"][0] == "In 'rain': Some digits were lost."
    assert answer["note_codes"][0] == "lost-precision"


def test_a_series_too_short_for_its_covariates_is_not_called_x(run):
    text = "a,b,c\n1,5,2\n3,7,9\n2,4,4\n6,1,3"
    status, _, err = run(text, "--column", "a", "--covariate", "b", "c")
    assert status == 2 and "The series is too short" in err


@pytest.mark.parametrize(
    ("data", "flags", "message"),
    [
        (ROOT / "nowhere.csv", [], "No such file"),
        (ROOT / "book" / "_static", [], "No file holds the output of"),
        ("1\n2", [], "The series is too short: this needs"),
        (NILE, ["--column", "0"], "from 1 to 2"),
        (NILE, ["--alpha", "5"], "between 0 and 1"),
        (NILE, ["--noise", "pink"], "invalid choice"),
        (NILE, ["--period", "yearly"], "such as 12"),
        (NILE, ["--period", "12", "none"], "alone"),
        (NILE, ["--period", "1"], "at least 2"),
        (NILE, ["--period", "60"], "too few cycles"),
        (NILE, ["--covariate", "flow"], "both the value and a covariate"),
        (NILE, ["--covariate", "rain"], "no column"),
        (NILE, ["--family", "gamma"], "invalid choice"),
        (NILE, ["--family", "bernoulli"], "0 or 1"),
        (NILE, ["--family", "poisson", "--exposure", "flow"], "or the exposure"),
        (NILE, ["--family", "poisson", "--exposure", "days"], "no column"),
        ("a,b\n1,5\n3,7\n2,4", ["--column", "a", "--exposure", "b"], "Set family"),
        (NILE, ["--where", "year"], "site=east"),
        (NILE, ["--by", "year", "--each"], "not allowed"),
        (NILE, ["--min-change", "nan"], "5%"),
        (NILE, ["--min-change=-1"], "5%"),
        (NILE, ["--last", "0"], "1 or more"),
        (NILE, ["--direction", "left"], "invalid choice"),
        (NILE, ["--plot", "out.doc"], ".png"),
        (NILE, ["--plot", ROOT / "nowhere" / "out.png"], "No such file"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(data, flags, message, run):
    status, out, err = run(data, *flags)
    assert (status, out, err.count("\n")) == (2, "", 1) and message in err


def test_a_season_and_a_covariate_are_allowed_for(run):
    months = np.datetime64("2000-01") + np.arange(123)
    other = 5 * noise(2, 123)
    x = 9 * np.sin(np.arange(123) * np.pi / 6) + noise(1, 123) + step(123, 70, 2)
    rows = zip(months, x + other, other, strict=True)
    text = "\n".join(
        ["month,here,there", *(f"{m},{a:.3f},{b:.3f}" for m, a, b in rows)]
    )
    flags = "--column", "here", "--covariate", "there"
    answer = json.loads(run(text, *flags, "--json")[1])
    assert answer["periods"] == [12] and answer["pvalue"] < 1e-6
    assert [change["index"] for change in answer["changes"]] == [70]
    assert answer["current_mean"] == pytest.approx(2 + other.mean(), abs=0.4)
    out = run(text, *flags)[1]
    assert "A yearly cycle and the effect of 1 covariate were taken out." in out
    assert "without the season and with each covariate at its mean" in out
    blind = json.loads(run(text, *flags, "--json", "--period", "none")[1])
    assert blind["periods"] == [] and blind["pvalue"] > 0.05


@pytest.mark.parametrize("family", ["poisson", "bernoulli"])
def test_counts_are_judged_against_their_exposure(family, run):
    visits = np.repeat([500, 2000], 30)
    sales = np.random.default_rng(0).binomial(visits, 0.02 + step(60, 45, 0.02))
    rows = (f"{a},{b}" for a, b in zip(sales, visits, strict=True))
    text = "\n".join(["sales,visits", *rows])
    flags = "--column", "sales", "--family", family, "--exposure", "visits"
    answer = json.loads(run(text, *flags, "--json")[1])
    assert [change["index"] for change in answer["changes"]] == [45]
    assert answer["current_mean"] == pytest.approx(sales[45:].sum() / 30_000)
    assert answer["pvalue"] == shift_test(sales, family=family, exposure=visits).pvalue


def test_a_family_gives_its_own_pvalue(run):
    x = np.random.default_rng(0).poisson(0.3 + step(80, 40, 2))
    answer = json.loads(run(x, "--family", "poisson", "--json")[1])
    assert answer["pvalue"] == shift_test(x, family="poisson").pvalue


def test_overdispersed_counts_do_not_get_the_family_s_pvalue(run):
    rng = np.random.default_rng(0)
    x = rng.poisson(rng.gamma(3, 20, 60))
    assert shift_test(x, family="poisson").pvalue < 1e-6
    answer = json.loads(run(x, "--family", "poisson", "--json")[1])
    assert answer["pvalue"] == shift_test(x, noise="ar1").pvalue > 0.05


def test_a_bend_and_the_slope_as_json(run):
    days = np.datetime64("2020-01-01") + np.arange(120)
    x = 0.5 * np.maximum(np.arange(120) - 60, 0) + noise(1, 120)
    text = "\n".join(f"{day},{value:.3f}" for day, value in zip(days, x, strict=True))
    answer = json.loads(run(text, "--json")[1])
    (bend,) = answer["bends"]
    assert answer["changes"] == [] and answer["drifts"]
    assert bend["interval"][0] <= 60 <= bend["interval"][1]
    assert bend["label"] == str(days[bend["index"]])
    assert [bend["before"], bend["after"]] == pytest.approx([0, 0.5], abs=0.03)
    assert answer["slope"] == bend["after"]


def test_text_from_the_file_stays_text(run, tmp_path):
    rows = [f"\x1b[2J$\\x{j}_$,{9 * (j > 5)}" for j in range(12)]
    text = "\n".join(["when,$\\bad{$ \x1b[31m流", *rows])
    picture = tmp_path / "out.png"
    status, out, _ = run(text, "--plot", picture)
    assert status == 0 and "\x1b" not in out and picture.read_bytes()[1:4] == b"PNG"
    assert json.loads(run(text, "--json")[1])["changes"][0]["label"].startswith("\x1b")


def test_the_plot_never_overwrites_the_input(run, tmp_path):
    data = tmp_path / "data.png"
    data.write_text("1\n2\n3\n4")
    os.link(data, tmp_path / "alias.png")
    assert "overwrite" in run(data, "--plot", tmp_path / "alias.png")[2]
    assert data.read_text() == "1\n2\n3\n4"


def test_a_slow_run_shows_progress_on_a_terminal_only(run, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    assert run(NILE)[2] == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Reading" in run(NILE)[2]


def test_a_fault_of_our_own_is_never_taken_for_a_change(run, monkeypatch):
    monkeypatch.setattr(analysis, "segment", lambda *_, **__: [][0])
    status, out, err = run(NILE, "--fail-on-change")
    assert (status, out, err.count("\n")) == (2, "", 1) and "IndexError" in err


def test_the_module_reads_standard_input_in_any_locale():
    done = subprocess.run(
        [sys.executable, "-m", "changepoint", "-"],
        input=NILE.read_bytes().replace(b"flow", "débit".encode()),
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
        capture_output=True,
        check=True,
    )
    assert b"At 1899 it fell by 248" in done.stdout


def test_the_readme_shows_what_the_command_prints(run):
    readme = (ROOT / "README.md").read_text("utf-8")
    examples = re.findall(r"^\$ changepoint (\S+) (.*)\n([^`]*)```", readme, re.M)
    assert len(examples) == readme.count("$ changepoint") > 0
    for file, flags, shown in examples:
        assert run(ROOT / file, *flags.split())[1] == shown

import json
import os
import re
import shlex
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from support import noise, step

from changepoint.cli import command, progress

GATE = "--by", "name", "--fail-on-change"


def long(series):
    rows = [
        f"{j + 1},{name},{value if isinstance(value, str) else format(value, '.4f')}"
        for name, x in series.items()
        for j, value in enumerate(x)
    ]
    return "\n".join(["run,name,ms", *rows])


def suite(count, n=40, seed=0):
    return {f"b{j}": x for j, x in enumerate(50 + noise(seed, (count, n)))}


def test_one_slow_benchmark_among_many_comes_first(run):
    series = suite(200)
    series["b117"] += step(40, 34, 6)
    status, out, _ = run(long(series), *GATE)
    lines = out.splitlines()
    assert status == 1 and lines[0].startswith("1 of 200 series changed")
    assert lines[3].startswith("b117") and "rose by" in lines[3] and "at 35" in lines[3]
    assert len(lines) < 25


def test_the_series_share_alpha(run):
    failed = [run(long(suite(100, 30, seed)), *GATE)[0] for seed in range(20)]
    assert sum(failed) <= 3  # unshared, nearly all would fail


def test_the_json_holds_the_usual_keys_for_each(run):
    series = suite(3) | {"new": [50.0]}
    series["b1"] += step(40, 20, 9)
    entries = json.loads(run(long(series), "--by", "name", "--json")[1])["series"]
    alone = run(long(series), "--where", "name=b1", "--json", "--alpha", 0.05 / 4)[1]
    assert [entry["name"] for entry in entries] == list(series)
    no_notes = {"notes": [], "note_codes": []}
    assert entries[1] | no_notes == {"name": "b1"} | json.loads(alone) | no_notes
    assert len(entries[1]["note_codes"]) == len(entries[1]["notes"])
    assert entries[1]["changes"][0]["label"] == 21
    assert entries[3].keys() == {"name", "error"} and "too short" in entries[3]["error"]


@pytest.mark.parametrize("bad", [[50.0, 51.0], [*noise(5, 20), "oops", *noise(6, 19)]])
def test_a_bad_series_stops_no_other_and_never_passes_the_gate(bad, run):
    series = suite(30) | {"broken": bad}
    status, out, err = run(long(series), "--by", "name")
    assert (status, err) == (0, "") and "b0" in out
    assert "ERROR" in next(line for line in out.splitlines() if "broken" in line)
    status, out, err = run(long(series), *GATE)
    assert (status, err.count("\n")) == (2, 1) and "broken" in err and "b0" in out
    series["b3"] += step(40, 20, 9)
    assert run(long(series), *GATE)[0] == 1


@pytest.mark.parametrize(("last", "words"), [("NA", "missing"), (99.0, "an outlier")])
def test_an_odd_last_value_is_not_lost_among_the_unchanged(last, words, run):
    series = suite(30)
    series["b25"] = [*series["b25"][:-1], last]
    first = run(long(series), "--by", "name")[1].splitlines()[3]
    assert first.startswith("b25") and first.endswith(f"last value is {words}")


def test_nothing_but_bad_series_is_bad_input(run):
    assert run(long({"a": [1, 2], "b": [3, 4]}), "--by", "name")[0] == 2


def test_a_long_table_is_not_blended(run):
    status, _, err = run(long(suite(3)))
    assert status == 2 and "--by" in err and "--where" in err and "b2" in err


def test_each_column_and_the_gate(run):
    x = 50 + noise(0, (40, 3)) + np.outer(step(40, 30), [0, -9, 9])
    rows = [",".join([str(j + 1), *(f"{v:.3f}" for v in r)]) for j, r in enumerate(x)]
    text = "\n".join(["run,same,faster,slower", *rows])
    status, out, _ = run(text, "--each", "--fail-on-change", "--direction", "up")
    table = out.splitlines()[3:6]
    assert status == 1 and [row.split()[0] for row in table] == [
        "slower",
        "faster",
        "same",
    ]
    assert ["FAILS" in row for row in table] == [True, False, False]


@pytest.mark.parametrize("changed", [0, 2, 26])
def test_the_picture_has_a_panel_for_each_that_changed(changed, run, tmp_path):
    series = suite(28, 30)
    for name in list(series)[:changed]:
        series[name] += step(30, 15, 30)
    picture = tmp_path / "out.svg"
    assert run(long(series), "--by", "name", "--plot", picture)[0] == 0
    assert picture.read_text().count('id="axes_') == min(changed, 24)


def test_names_stay_text(run, tmp_path):
    name = "$\\bad{$ \x1b[31m流<b>"
    series = suite(2) | {name: 50 + step(40, 20, 9), "\x1b[2J": [1.0]}
    status, out, err = run(long(series), *GATE, "--plot", tmp_path / "out.svg")
    assert status == 1 and "\x1b" not in out + err and "\\x1b[31m流" in out
    assert not list(ElementTree.parse(tmp_path / "out.svg").iterfind(".//{*}b"))
    entries = json.loads(run(long(series), "--by", "name", "--json")[1])["series"]
    assert entries[2]["name"] == name


def test_a_bar_shows_how_far_it_has_got(run, monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "[############------------] 50%" in run(long(suite(4)), "--by", "name")[2]


def test_by_may_be_repeated_and_may_come_before_the_file(tmp_path, capsys):
    series = {"a,1": 50 + noise(0, 40), "a,2": 50 + noise(1, 40) + step(40, 20, 9)}
    path = tmp_path / "data.csv"
    path.write_text(long(series).replace("name", "name,size"))
    assert command.main(["--fail-on-change", "--by", "name", "--by", "size", str(path)])
    assert re.search(r"^a, 2 .* rose", capsys.readouterr().out, re.MULTILINE)


@pytest.mark.parametrize("column", ["name", "a=b", "-k", "long " * 12 + "name"])
@pytest.mark.parametrize("stem", ["org.example." * 30, "it's $x=1 ", "a\x1bb"])
def test_the_flags_in_a_hint_work(column, stem, run):
    series = {stem + name: x for name, x in suite(2).items()}
    text = long(series).replace("name", column, 1)
    hints = re.findall(r"with (--.*?) \(\w+=", run(text)[2])
    one, both = (run(text, *shlex.split(hint))[1] for hint in hints)
    assert one.startswith("Read 40 values") and both.startswith("0 of 2 series")


@pytest.mark.parametrize("flag", ["--json", "--no-such-flag"])
def test_bad_input_is_status_2_when_nobody_listens(flag, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    line = [sys.executable, "-m", "changepoint", tmp_path / "absent.csv", flag]
    status = subprocess.run(line, stdout=writer, stderr=writer).returncode
    os.close(writer)
    assert status == 2


def on_runners(names):
    slow = (np.arange(60) % 4 == 1) | (np.arange(60) >= 46)
    x = 100 + 25 * slow + noise(0, 60)
    rows = [f"{t},{names[int(slow[t])]},a,{t % 7},{x[t]:.2f}" for t in range(60)]
    return "\n".join(["run,runner,name,load,ms", *rows])


@pytest.mark.parametrize("names", [("new", "old"), ("none", "gpu"), ("ci", "1")])
@pytest.mark.parametrize("more", [(), ("load",)])
def test_a_covariate_may_hold_names(names, more, run):
    flags = *GATE, "--column", "ms", "--json", "--covariate", "runner", *more
    status, out, _ = run(on_runners(names), *flags)
    assert status == 0 and json.loads(out)["series"][0]["n"] == 60
    head, *rows = on_runners(names).split("\n")
    rows[30:] = [
        re.sub(r"[\d.]+$", lambda v: f"{float(v[0]) + 9:.2f}", r) for r in rows[30:]
    ]
    assert run([head, *rows], *flags)[0] == 1


def test_a_blank_category_is_missing(run):
    text = on_runners(("new", "old")).replace("\n3,new", "\n3,")
    out = run(text, "--column", "ms", "--json", "--covariate", "runner")[1]
    assert json.loads(out)["n"] == 59


def test_a_mistyped_number_or_an_exposure_is_not_a_name(run):
    text = on_runners(("0", "1")).replace("\n3,0", "\n3,O")
    status, _, err = run(text, "--column", "ms", "--covariate", "runner")
    assert status == 2 and "Line 5: 'O' in 'runner' is not a number" in err
    flags = "--column", "load", "--family", "poisson", "--exposure", "runner"
    assert (
        "'new' in 'runner' is not a number"
        in run(on_runners(("new", "old")), *flags)[2]
    )


@pytest.mark.parametrize("form", [(), ("--json",)])
def test_a_series_too_short_to_test_is_an_error_in_either_form(form, run):
    assert run(long(suite(2) | {"new": [1.0, 3.0, 2.0]}), *GATE, *form)[0] == 2

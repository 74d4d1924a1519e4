"""--fail-on-regression, and the flags that steer it."""

import json
import re
import shlex

import numpy as np
import pytest
from markdown_it import MarkdownIt

GATE = ("--by", "benchmark", "--fail-on-regression")
BUILDS = np.arange(1, 41)
SLOWER = 20 * (BUILDS >= 31)


def table(series, runs=1, label=str, heading="build"):
    """A long table. Each series is its shift at each build, or None where absent."""
    rng = np.random.default_rng(0)
    lines = [f"{heading},benchmark,ms"]
    for j, build in enumerate(BUILDS):
        for name, shifts in series.items():
            if shifts[j] is not None:
                values = 100 + shifts[j] + 2 * rng.normal() + rng.normal(size=runs) / 2
                lines += [f'{label(build)},"{name}",{value:.2f}' for value in values]
    return lines


def commit(build):
    return f"{build * 2654435761 % 16**6:06x}f"


def states(run, data, *flags):
    series = json.loads(run(data, *GATE, "--json", *flags)[1])["series"]
    return {each["name"]: each["regression"]["state"] for each in series}


@pytest.mark.parametrize("runs", [1, 10])
@pytest.mark.parametrize(
    "heading, label",
    [
        ("build", str),
        ("commit", commit),
        ("date", lambda day: f"{np.datetime64('2024-01-01') + day} 09:30"),
    ],
)
def test_a_failure_prints_the_flag_that_accepts_it(run, heading, label, runs):
    data = table({"parse": SLOWER, "render": 0 * BUILDS}, runs, label, heading)
    status, out, _ = run(data, *GATE)
    row = next(line for line in out.splitlines() if line.startswith("parse"))
    assert status == 1
    assert re.search(
        f" 40 .* rose by 2.\\..% between {label(30)}.* and {label(31)}", row
    )
    assert out.count("FAILS") == 1
    assert run(data, *GATE, *shlex.split(row.partition("allow it:")[2]))[0] == 0


def test_a_commit_is_accepted_by_its_full_hash(run):
    data = table({"parse": SLOWER}, 1, commit, "commit")
    assert run(data, *GATE, "--accept", commit(31) + 33 * "a")[0] == 0
    status, _, err = run(data, *GATE, "--accept", "abcdef0")
    assert status == 2 and "No build is called 'abcdef0'" in err


@pytest.mark.parametrize("heading, label", [("build", str), ("commit", commit)])
def test_a_series_that_lacks_the_accepted_build(run, heading, label):
    sparse = [
        None if b == 31 else shift for b, shift in zip(BUILDS, SLOWER, strict=True)
    ]
    data = table({"parse": sparse, "render": SLOWER}, 1, label, heading)
    assert run(data, *GATE, "--accept", label(31))[0] == 0
    assert run(data, *GATE, "--accept", label(20))[1].count("FAILS") == 2


def test_benchmarks_come_and_go(run):
    old = [20 * (b > 20) if b <= 30 else None for b in BUILDS]
    new = [0 if b == 40 else None for b in BUILDS]
    nightly = [20 * (b > 24) if b % 4 == 1 else None for b in BUILDS]
    data = table({"old": old, "new": new, "steady": 0 * BUILDS})
    status, out, _ = run(data, *GATE)
    assert status == 0 and "gone" in out and "too new" in out
    assert run(data, *GATE, "--json")[0] == 0
    data = table({"nightly": nightly, "steady": 0 * BUILDS})
    assert states(run, data)["nightly"] != "gone"


def test_rules_give_each_series_its_own_direction_and_size(run, tmp_path):
    series = {"read_per_s": SLOWER, "write_per_s": -SLOWER, "start": SLOWER}
    data = table(series | {"flaky[1]": SLOWER, "known": SLOWER, "parse": SLOWER})
    rules = tmp_path / "rules.toml"
    rules.write_text(
        '[[rule]]\nmatch = "*_per_s"\ndirection = "down"\n'
        '[[rule]]\nmatch = "start"\nmin_change = "30%"\n'
        '[[rule]]\nmatch = "flaky[1]"\nignore = true\n'
        '[[rule]]\nmatch = "known"\naccept = [31]\n'
        '[[rule]]\nmatch = "[ws]*"\nignore = true\n'
    )
    found = states(run, data, "--rules", rules)
    assert [name for name in found if found[name] == "fails"] == [
        "write_per_s",
        "parse",
    ]
    flags = ("--by", "benchmark", "--fail-on-change", "--rules", rules)
    assert run(data, *flags)[1].count("FAILS") == 2


@pytest.mark.parametrize(
    "text, cause",
    [
        ("[[rule]", "not TOML"),
        ('[rule]\nmatch = "a"', "[[rule]]"),
        ("[[rule]]\nignore = true", "needs a pattern"),
        ('[[rule]]\nmatch = "a"\nmin-change = 1', "'min-change' is not one of"),
        ('[[rule]]\nmatch = "a"\ndirection = "less"', "direction must be"),
        ('[[rule]]\nmatch = "a"\nignore = "false"', "true or false"),
        ('[[rule]]\nmatch = "a"\nmin_change = -1', "min_change must be"),
    ],
)
def test_a_wrong_rule_is_refused(run, tmp_path, text, cause):
    (tmp_path / "rules.toml").write_text(text)
    status, _, err = run(
        table({"a": SLOWER}), *GATE, "--rules", tmp_path / "rules.toml"
    )
    assert status == 2 and cause in err


@pytest.mark.parametrize("flags", [(), ("--covariate", "runner")])
@pytest.mark.parametrize("slower, status", [(0, 0), (1, 1)])
def test_a_slower_runner_is_no_regression(run, flags, slower, status):
    is_old = (BUILDS % 5 == 0) | (BUILDS > 26)
    lines = table({"parse": 25 * is_old + slower * SLOWER})
    runners = ["runner", *np.where(is_old, "old", "new")]
    data = [f"{line},{runner}" for line, runner in zip(lines, runners, strict=True)]
    assert run(data, *GATE, *flags)[0] == status


@pytest.mark.parametrize("gate", ["--fail-on-regression", "--fail-on-change"])
def test_names_stay_text_in_markdown(run, gate):
    names = ["a|b", "`x` <img src=x>", "[l](u) @team", "*_a_* \\| &amp;"]
    data = table(dict.fromkeys(names, SLOWER))
    out = run(data, "--by", "benchmark", gate, "--markdown")[1]
    tokens = MarkdownIt().enable("table").parse(out)
    firsts = [
        tokens[j + 2] for j, token in enumerate(tokens) if token.type == "tr_open"
    ]
    cells = [[(c.type, c.content) for c in first.children] for first in firsts[1:]]
    assert sorted(cells) == sorted([("code_inline", name)] for name in names)


def test_a_series_that_cannot_be_read_is_no_pass(run):
    data = [*table({"a": 0 * BUILDS, "b": 0 * BUILDS}), "41,b,timeout"]
    status, out, _ = run(data, *GATE)
    assert status == 2 and "ERROR" in out


def test_fail_on_change_counts_builds_and_not_rows(run):
    data = table({"parse": SLOWER}, runs=5)
    flags = ("--by", "benchmark", "--fail-on-change", "--last")
    assert [run(data, *flags, n)[0] for n in (9, 10)] == [0, 1]
    (series,) = json.loads(run(data, *flags, 10, "--json")[1])["series"]
    assert (series["n"], series["missing"]) == (40, 0)


def test_a_tools_folder_needs_no_flag_and_a_broken_file_is_no_pass(run, tmp_path):
    folder = tmp_path / "runs"
    folder.mkdir()
    times = 100 + SLOWER + np.random.default_rng(0).normal(size=BUILDS.size)
    for build, time in zip(BUILDS, times, strict=True):
        result = {"command": "parse", "mean": time, "median": time, "times": [time]}
        (folder / f"build-{build}.json").write_text(json.dumps({"results": [result]}))
    accepting = ("--fail-on-regression", "--accept", "build-31")
    assert run(folder, "--fail-on-regression")[0] == 1
    assert run(folder, *accepting)[0] == 0
    (folder / "build-41.json").write_text('{"results": [{"comm')
    status, out, err = run(folder, *accepting)
    assert status == 2 and "build-41.json" in out and "build-41.json" in err

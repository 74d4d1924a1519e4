"""A chapter is a test: spoil a copy of the project, and it must fail."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT


@pytest.mark.parametrize(
    ("file", "right", "wrong", "chapter", "complaint"),
    [
        (
            "published/tables/snht_points.csv",
            "9.167",
            "9.267",
            "reference/exact_law.md",
            "printed 9.267, computed",
        ),
        (
            "distributions/maximum/lookup.py",
            "= np.exp(a0",
            "= 1.01 * np.exp(a0",
            "tour.md",
            "5.18e-12",
        ),
    ],
    ids=["a wrong printed number", "a 1% error in the package"],
)
def test_a_fault_fails_a_chapter(file, right, wrong, chapter, complaint, tmp_path):
    for folder in ("book", "changepoint"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    spoiled = tmp_path / "changepoint" / file
    text = spoiled.read_text("utf-8")
    assert text.count(right) == 1
    spoiled.write_text(text.replace(right, wrong), "utf-8")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", f"book/{chapter}"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1
    assert "AssertionError" in run.stdout and complaint in run.stdout

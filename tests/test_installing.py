import doctest
import os
import shutil
import subprocess
import sys

from support import ROOT


def test_the_wheel_works_outside_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "changepoint",
        source / "changepoint",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    install = [
        "install",
        "-q",
        "--no-deps",
        "--no-build-isolation",
        "--no-compile",
        "--target",
    ]
    subprocess.run([sys.executable, "-m", "pip", *install, site, source], check=True)

    def files(folder):
        return {
            path.relative_to(folder) for path in (folder / "changepoint").rglob("*")
        }

    assert files(site) == files(source)
    program = (
        "import changepoint as c; print(c.__file__, c.shift_test(c.datasets.nile()))"
    )
    output = subprocess.check_output(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(site)},
        text=True,
    )
    assert (site / "bin" / "changepoint").exists() or os.name == "nt"
    assert str(site) in output and "5.18e-12" in output


def test_a_test_imports_nothing_heavy():
    program = (
        "import sys, changepoint; changepoint.shift_test([1, 2, 4, 9]);"
        "print(*{'pandas', 'matplotlib', 'scipy.special'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program], text=True).strip()
        == ""
    )


def test_the_readme_example_runs():
    result = doctest.testfile(
        str(ROOT / "README.md"), module_relative=False, encoding="utf-8"
    )
    assert result.attempted and not result.failed

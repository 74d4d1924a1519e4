import ast
import doctest
import email
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib

import pytest
from support import ROOT

import changepoint
from changepoint.cli.command import main

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
IMPORT_NAMES = {"pillow": "PIL"}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the checkout, less the book."""
    folder = tmp_path_factory.mktemp("source")
    for name in ("changepoint", "tests"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / name, folder / name, ignore=ignore)
    for name in ("pyproject.toml", "MANIFEST.in", "README.md"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def archive(source):
    program = "from setuptools.build_meta import build_sdist; build_sdist('dist')"
    subprocess.run([sys.executable, "-c", program], cwd=source, check=True)
    (built,) = (source / "dist").iterdir()
    return built


def test_the_source_distribution_leaves_the_tests_out(archive):
    with tarfile.open(archive) as files:
        top = {name.split("/")[1] for name in files.getnames() if "/" in name}
    assert "changepoint" in top and "tests" not in top


def test_it_installs_and_works_outside_the_checkout(source, archive, tmp_path):
    site = tmp_path / "site"
    install = "install -q --no-deps --no-build-isolation --no-compile --no-cache-dir"
    subprocess.run(
        [sys.executable, "-m", "pip", *install.split(), "--target", site, archive],
        check=True,
    )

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
    (metadata,) = site.glob("*.dist-info/METADATA")
    fields = email.message_from_string(metadata.read_text("utf-8"))
    assert fields["Version"] == changepoint.__version__


def test_the_command_gives_its_version_without_a_file(capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["--version"])
    assert stopped.value.code == 0
    assert capsys.readouterr().out == f"changepoint {changepoint.__version__}\n"


def imports(node, deferred=False):
    """Yield each package imported, and whether that waits for a call."""
    if isinstance(node, ast.Import):
        yield from ((alias.name.split(".")[0], deferred) for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and not node.level:
        yield node.module.split(".")[0], deferred
    # What only a type checker imports need not be installed.
    for_types = isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"
    for child in node.orelse if for_types else ast.iter_child_nodes(node):
        yield from imports(child, deferred or isinstance(node, ast.FunctionDef))


def import_names(requirements):
    names = (re.match(r"[\w-]+", line)[0] for line in requirements)
    return {IMPORT_NAMES.get(name, name) for name in names}


def test_every_import_is_declared_and_every_requirement_is_imported():
    required = import_names(PROJECT["dependencies"])
    optional = import_names(sum(PROJECT["optional-dependencies"].values(), []))
    always = {*required, *sys.stdlib_module_names, "changepoint"}
    used = set()
    for path in (ROOT / "changepoint").rglob("*.py"):
        for name, deferred in imports(ast.parse(path.read_text("utf-8"))):
            deferred |= path.name == "parquet.py"  # itself imported only when needed
            assert name in always or (deferred and name in optional), (path, name)
            used.add(name)
    assert required <= used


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

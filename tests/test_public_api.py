"""Rules for the package as a whole. tests/released holds the names themselves."""

import ast
import doctest
import graphlib
import re

import pytest
from support import ROOT

import changepoint as cp

# Users receive these, and the functions that return them have the examples.
RECEIVED = """Alarm AssumptionWarning Change Location NullDistribution Run Segmentation
    ShiftTest Track""".split()
PUBLIC = [
    getattr(module, name)
    for module in (cp, cp.datasets)
    for name in module.__all__
    if name != "datasets" and name not in RECEIVED
]
PACKAGE = ROOT / "changepoint"
# A module may import from its own part of the package, and from earlier layers.
LAYERS = [
    "note _old_paths",
    "series",
    "reporting",
    "models",
    "inputs",
    "distributions",
    "regression seasonality",
    "assumptions",
    "joint",
    "detection location segmentation tracking monitoring",
    "datasets gating io plotting published",
    "__init__",
    "cli",
    "__main__",
]


@pytest.mark.parametrize("function", PUBLIC)
def test_every_public_name_has_an_example(function):
    assert doctest.DocTestParser().get_examples(function.__doc__)


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def imported_by(path):
    """The package's modules that a file imports, inside functions too."""
    names = []
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    found = set()
    for name in names:
        parent = name.rpartition(".")[0]
        options = (name, f"{name}.__init__", parent, f"{parent}.__init__")
        found.update([option for option in options if option in FILES][:1])
    return found


FILES = {module_name(path): path for path in PACKAGE.rglob("*.py")}
IMPORTS = {name: imported_by(path) for name, path in FILES.items()}


def test_imports_run_one_way():
    layer = {part: j for j, parts in enumerate(LAYERS) for part in parts.split()}
    backward = []
    for name, others in IMPORTS.items():
        own = name.split(".")[1]
        for other in others:
            theirs = other.split(".")[1]
            if theirs != own and layer[theirs] >= layer[own]:
                backward.append((name, other))
    assert backward == []


def test_no_modules_import_each_other():
    graphlib.TopologicalSorter(IMPORTS).prepare()  # raises at a cycle, and names it


def test_the_command_and_the_plots_read_nothing_private():
    private = [
        (name, ast.unparse(node))
        for name, path in FILES.items()
        if name.split(".")[1] in ("cli", "plotting")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and re.match("_[a-z]", node.attr)
        and ast.unparse(node.value) != "self"
    ]
    assert private == []

"""Imports run one way: a part uses only those that come before it."""

import ast
import re

import pytest

from tests.helpers import ROOT

PACKAGE = ROOT / "afm_cli"
SHARED = "*"  # stands for the modules that lie directly in the folder and are not named
ORDERS = {
    "afm_cli": [
        *(SHARED, "operators", "expressions", "model", "formats", "presolve", "compiler"),
        *(
            "evaluation",
            "propagation",
            "global_constraints",
            "engines",
            "structure",
            "relaxation",
            "checking",
            "search",
            "goals",
            "sensitivity",
            "reports",
        ),
        *("executors", "api", "ask_tell", "scipy_style", "runs", "cli", "__init__", "__main__"),
    ],
    "afm_cli.search": [
        *(
            "unbounded",
            SHARED,
            "paper",
            "wide",
            "scheduling",
            "reformulation",
            "local",
            "sequences",
            "tree",
            "continuous",
        ),
        *("outside", "mip", "sat", "lns", "black_box", "noisy", "portfolio", "solver"),
    ],
}


def imported_by(path):
    """Also inside functions, and by name."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"afm_cli\.[\w.]+", str(node.value)):
            yield node.value


def rank(module, package):
    order, part = ORDERS[package], module.removeprefix(f"{package}.").partition(".")[0]
    return order.index(part if part in order else SHARED)


@pytest.mark.parametrize("package", ORDERS)
def test_imports_follow_the_order(package):
    folder, against = ROOT.joinpath(*package.split(".")), []
    for path in folder.rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        inside = [name for name in imported_by(path) if name.startswith(f"{package}.")]
        against += [
            (module, name) for name in inside if rank(name, package) > rank(module, package)
        ]
    assert against == []


@pytest.mark.parametrize("package", ORDERS)
def test_the_docs_list_every_package_in_that_order(package):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    folders = {
        path.parent.name for path in ROOT.joinpath(*package.split(".")).glob("*/__init__.py")
    }
    listed = [name for name in re.findall(r"^ +(\w+)/ ", page, re.MULTILINE) if name in folders]
    assert listed == [part for part in ORDERS[package] if part in folders]
    assert set(listed) == folders

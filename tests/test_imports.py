"""Imports run one way: a part uses only those that docs/architecture.md lists before it."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from tests.helpers import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for path in (ROOT / "afm_cli").rglob("*.py")
}
ENTRANCES = {"afm_cli.__init__", "afm_cli.__main__"}


def imported_by(module):
    """Also inside functions, for types alone, and by name."""
    names = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Constant):
            names.add(node.value)
    return names & MODULES.keys() - {module}


@pytest.fixture(scope="module")
def imports():
    return {module: imported_by(module) for module in MODULES.keys() - ENTRANCES}


def listed_under(package):
    """The folders and modules that the page's tree shows directly below it, in order."""
    found, path = [], []
    for indent, name in re.findall(r"^( *)(\w+)(?:/|\.py)(?: |$)", PAGE, re.MULTILINE):
        path[len(indent) // 2 :] = [name]
        found += [name] * (".".join(path[:-1]) == package)
    return found


@pytest.mark.parametrize("package", ["afm_cli", "afm_cli.engines", "afm_cli.search"])
def test_imports_follow_the_order_of_the_docs(imports, package):
    order = listed_under(package)

    def part_of(module):
        return module.removeprefix(f"{package}.").partition(".")[0]

    inside = {module for module in imports if module.startswith(f"{package}.")}
    inside -= {f"{package}.__init__"}
    assert set(order) == set(map(part_of, inside))
    rank = {module: order.index(part_of(module)) for module in inside}
    assert [(a, b) for a in inside for b in imports[a] & inside if rank[b] > rank[a]] == []


def test_no_module_imports_itself_in_a_circle(imports):
    assert set(TopologicalSorter(imports).static_order()) == imports.keys()

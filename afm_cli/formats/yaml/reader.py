"""Items to a Problem, section by section."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from afm_cli import limits
from afm_cli.expressions import build
from afm_cli.expressions.errors import did_you_mean
from afm_cli.expressions.graph import Node, postorder, variable
from afm_cli.expressions.terms import Terms
from afm_cli.expressions.values import Array
from afm_cli.formats.yaml import layout
from afm_cli.formats.yaml.items import Item, from_python
from afm_cli.formats.yaml.points import read_point
from afm_cli.formats.yaml.scope import Scope
from afm_cli.formats.yaml.variables import read_variable
from afm_cli.model.errors import Place, ProblemError, shorten
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Constraint, Problem, Variable
from afm_cli.operators.numbers import Exact, to_float

KEYS = (
    *("name", "description", "parameters", "variables", "definitions"),
    *("minimize", "maximize", "constraints", "start", "tolerance"),
)
DEFAULT_TOLERANCE = Fraction(1, 10**9)


def read_problem(document: Item, default_name: str, overrides: Mapping[str, Any]) -> Problem:
    """Bounds that the file leaves out are still missing from the result."""
    written = document.fields("the problem", KEYS, "variables: {x: [0, 10]}")
    blank = Item("", document.source, document.line)
    section = {key: written.get(key, blank) for key in KEYS}
    parameters = _overridden(section["parameters"], overrides)
    scope = Scope()
    for name, item in parameters.items():
        scope.check_name(name, item)
        scope.declare(name, item, scope.expand(item, f"the parameter {name}"))
    scope.expander.tolerance = tolerance = _read_tolerance(section["tolerance"], scope)
    variables, grids = _read_variables(section["variables"], scope)
    for name, item in section["definitions"].mapping("'definitions'", "area: x * y").items():
        scope.declare(name, item, scope.expand(item, f"the definition of {name}"))
    problem = Problem(
        name=section["name"].text("the name").strip() or default_name,
        description=section["description"].text("the description").strip(),
        variables=tuple(variables),
        grids=tuple(grids),
        objective=_read_objective(written, scope),
        maximize="maximize" in written,
        constraints=tuple(_read_constraints(section["constraints"], scope)),
        start={},
        tolerance=tolerance,
    )
    start = {} if section["start"].is_empty else read_point(section["start"], problem, scope)
    doubts = layout.swallowed_keys(section, scope.expander.used)
    return replace(
        problem, start=start, warnings=(*doubts, *scope.warnings, *_unused_variables(problem))
    )


def _overridden(section: Item, overrides: Mapping[str, Any]) -> dict[str, Item]:
    entries = dict(section.mapping("'parameters'", "n: 4"))
    for name, value in overrides.items():
        if name not in entries:
            cure = did_you_mean(name, entries) or "It has: " + (", ".join(entries) or "none") + "."
            raise ProblemError(f"the problem has no parameter '{name}'", cure, Place("--param"))
        given = from_python(value, f"--param {name}")
        given.key, entries[name] = entries[name].key, given
    return entries


def _read_tolerance(item: Item, scope: Scope) -> Exact:
    tolerance = DEFAULT_TOLERANCE if item.is_empty else scope.number(item, "the tolerance")
    if tolerance < 0:
        raise item.error("the tolerance is negative", "Use 0 or a small number such as 1e-9.")
    return tolerance


def _read_variables(section: Item, scope: Scope) -> tuple[list[Variable], list[Grid]]:
    variables: list[Variable] = []
    grids: list[Grid] = []
    for name, item in section.mapping("'variables'", "x: [0, 10]").items():
        scope.check_name(name, item)
        shape, own = read_variable(name, item, scope, room=limits.VARIABLES - len(grids))
        nodes = [variable(at, grid.denominator) for at, grid in enumerate(own, len(grids))]
        scope.declare(name, item, Array(Terms.of(nodes).reshape(*shape)) if shape else nodes[0])
        variables.append(Variable(name, shape, len(grids), (item.key or item).place()))
        grids += own
    if not variables:
        raise section.key_error("the problem has no variables", "Add variables: {x: [0, 10]}")
    return variables, grids


def _read_objective(written: dict[str, Item], scope: Scope) -> Node | None:
    items = [item for key, item in written.items() if key in ("minimize", "maximize")]
    if len(items) > 1:
        raise items[1].key_error("both 'minimize' and 'maximize' are given", "Keep one of them.")
    if not items:
        return None
    items[0].text("the objective")
    layout.refuse_constraint_in_objective(items[0])
    objective = scope.expand(items[0], "the objective")
    if not isinstance(objective, Node):
        raise items[0].error("the objective is a list, not one number", "Wrap it in sum(...).")
    return objective


def _read_constraints(section: Item, scope: Scope, name: str = "") -> Iterator[Constraint]:
    if isinstance(section.value, dict):
        for key, item in section.value.items():
            if item.is_empty:
                raise item.key_error(
                    f"the constraint named '{key}' is empty",
                    "Write 'name: x <= 3', with a space after the colon.",
                )
            layout.refuse_condition_as_name(key, item, scope.expander.names)
            yield from _read_constraints(item, scope, key)
    elif isinstance(section.value, list):
        for number, item in enumerate(section.value):
            if isinstance(item.value, list):
                item.text("a constraint")
            yield from _read_constraints(item, scope, name and f"{name}[{number}]")
    elif not section.is_empty:
        yield from _read_constraint(section, scope, name)


def _read_constraint(item: Item, scope: Scope, name: str) -> Iterator[Constraint]:
    text = item.text("a constraint").strip()
    layout.refuse_joined_lines(item, is_whole_section=bool(item.key and not name))
    labels: list[str] = []
    expanded = scope.expand(item, "a constraint", labels)
    conditions = scope.entries(item, expanded)
    if not all(map(build.is_condition, conditions)):
        raise item.error(
            "the constraint has no comparison",
            "Add one, such as <= 0. If this line continues the one above, indent it further. "
            "Inside [ ], YAML splits at every comma, also in 0,5.",
        )
    name = name or shorten(" ".join(text.split()), 200)
    tolerance = scope.expander.tolerance
    if any(_drowns(row.args[0], tolerance) for row in conditions[:100] if row.args):
        scope.warnings.append(
            f"{item.place()}: the numbers here are so small that the tolerance of "
            f"{plain(tolerance)} changes the constraint; rescale it, or set a smaller 'tolerance'"
        )
    if isinstance(expanded, Node):
        yield Constraint(name, expanded)
        return
    if len(labels) != len(conditions):
        labels = [""] * len(conditions)
    for number, (label, condition) in enumerate(zip(labels, conditions)):
        yield Constraint(f"{name} [{label or number}]", condition)


def _drowns(node: Node, tolerance: Exact) -> bool:
    return not 0 < node.denominator < 1000 and 0 < _size(node, depth=6) <= 100 * tolerance


def _size(node: Node, depth: int) -> float:
    """Roughly how large the numbers in an expression are."""
    if node.op == "constant":
        return abs(to_float(node.value))
    if node.op == "polynomial":
        return abs(node.value.weights.floats).max(initial=0)
    if not depth or node.op not in ("add", "negate", "abs", "multiply", "divide", "at_most"):
        return 1
    sizes = [_size(arg, depth - 1) for arg in node.args[: 1 if node.op == "at_most" else 8]]
    if node.op == "divide":
        return sizes[0] / (sizes[1] or 1)
    return math.prod(sizes) if node.op == "multiply" else max(sizes)


def _unused_variables(problem: Problem) -> Iterator[str]:
    roots = [constraint.condition for constraint in problem.constraints]
    roots += [problem.objective] if problem.objective else []
    used = {node.value for node in postorder(roots) if node.op == "variable"}
    for declared in problem.variables:
        unused = [at - declared.first for at in declared.positions if at not in used]
        if not unused:
            continue
        names = [declared.name]
        if len(unused) < len(declared.positions):
            entry_names = declared.entry_names()
            names = [entry_names[entry] for entry in unused]
        yield (
            f"{declared.place}: {shorten(', '.join(names), 60)} "
            f"{'is' if len(names) == 1 else 'are'} not used by the objective or any constraint"
        )

"""Items to a Problem, section by section."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from afm_cli.formats.yaml import layout
from afm_cli.formats.yaml.definitions import Definitions, NamedItem, name_in
from afm_cli.formats.yaml.domains import value_of
from afm_cli.formats.yaml.expectation import expectation_in
from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.objectives import read_objectives
from afm_cli.formats.yaml.parameters import read_parameters
from afm_cli.formats.yaml.points import read_point
from afm_cli.formats.yaml.reports import read_reports
from afm_cli.formats.yaml.scope import Scope
from afm_cli.formats.yaml.variables import is_real, read_variable
from afm_cli.graph import build
from afm_cli.graph.nodes import Node, postorder, variable
from afm_cli.language.calls import is_indexed
from afm_cli.language.names import Keyed
from afm_cli.language.parser import parts_of
from afm_cli.language.values import Expanded
from afm_cli.model.errors import shorten
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Constraint, Functions, Origin, Problem, Reading, Variable
from afm_cli.model.ranges import Ranges
from afm_cli.model.reports import ReportPlan, Vocabulary
from afm_cli.operators.numbers import Exact, Number

KEYS = (
    *("name", "description", "parameters", "variables", "definitions"),
    *("minimize", "maximize", "objectives", "constraints", "start", "tolerance", "reports"),
    "expect",
)


def read_problem(
    document: Item,
    default_name: str,
    overrides: Mapping[str, Any],
    files: Mapping[str, bytes],
    functions: Functions,
) -> Problem:
    """Bounds that the file leaves out are still missing from the result."""
    written = document.fields("the problem", KEYS, "variables: {x: [0, 10]}")
    expectation_in(document)  # only to refuse a wrong one, as the search never sees it
    blank = Item("", document.source, document.line)
    section, scope = {key: written.get(key, blank) for key in KEYS}, Scope()
    scope.expander.supplied = functions
    read_parameters(section["parameters"], overrides, files, scope)
    parameters = dict(scope.expander.names)
    scope.expander.tolerance = tolerance = _read_tolerance(section["tolerance"], scope)
    variables, grids = _read_variables(section["variables"], scope)
    definitions = section["definitions"].mapping("'definitions'", "area: x * y")
    scope.expander.values_of = partial(_values_of, grids)
    scope.expander.range_of = Ranges(grids).of
    Definitions(scope).add_all(
        [
            NamedItem(key, item, partial(scope.expand, what=f"the definition of {name_in(key)}"))
            for key, item in definitions.items()
        ]
    )
    objectives, are_listed = read_objectives(written, scope)
    constraints = list(_read_constraints(section["constraints"], scope))
    reports = read_reports(section["reports"], scope)
    _note_names_in(reports, scope)
    problem = Problem(
        name=section["name"].text("the name").strip() or default_name,
        description=section["description"].text("the description").strip(),
        variables=tuple(variables),
        grids=tuple(grids),
        objective=objectives[0].node if objectives else None,
        maximize=bool(objectives) and objectives[0].maximize,
        objectives=tuple(objectives) if are_listed else (),
        constraints=tuple(constraint for constraint, _ in constraints),
        origins=tuple(origin for _, origin in constraints),
        start={},
        tolerance=tolerance,
        reading=Reading.OPEN if tolerance is None else Reading.AS_WRITTEN,
        definitions=tuple(
            (name, node)
            for name in definitions
            if isinstance(node := scope.expander.names.get(name), Node) and not is_indexed(node)
        ),
        functions={name: functions[name] for name in sorted(scope.expander.called)},
        reports=reports,
        vocabulary=_vocabulary(scope.expander.names, parameters, variables),
    )
    start = {} if section["start"].is_empty else read_point(section["start"], problem, scope)
    doubts = layout.swallowed_keys(section, scope.expander.used)
    return replace(
        problem, start=start, warnings=(*doubts, *scope.warnings, *_unused_variables(problem))
    )


def _note_names_in(reports: Sequence[ReportPlan], scope: Scope) -> None:
    """What only a report names is used too."""
    expander = scope.expander
    phrases = [each for plan in reports for each in (plan.loop, *plan.columns.values()) if each]
    for part in (part for phrase in phrases for part in parts_of(phrase.syntax)):
        if part.kind in ("name", "call"):
            expander.used.add(part.value)
        if part.kind == "call" and part.value in expander.supplied:
            expander.called.add(part.value)


def _vocabulary(
    names: dict[str, Expanded], parameters: dict[str, Expanded], variables: list[Variable]
) -> Vocabulary:
    chosen = {each.name: names[each.name] for each in variables}
    others = {name: names[name] for name in names if name not in parameters and name not in chosen}
    return Vocabulary(parameters, others, chosen)


def _read_tolerance(item: Item, scope: Scope) -> Exact | None:
    if item.is_empty:
        return None
    tolerance = scope.number(item, "the tolerance")
    if tolerance < 0:
        raise item.error("the tolerance is negative", "Use 0 or a small number such as 1e-9.")
    return tolerance


def _read_variables(section: Item, scope: Scope) -> tuple[list[Variable], list[Grid]]:
    variables: list[Variable] = []
    grids: list[Grid] = []
    for name, item in section.mapping("'variables'", "x: [0, 10]").items():
        scope.check_name(name, item)
        declared, own, is_truth = read_variable(name, item, scope, first=len(grids))
        is_float = bool(scope.expander.supplied) and is_real(item)  # even if it has one value
        nodes = [
            variable(at, 0 if is_float else grid.denominator)
            for at, grid in enumerate(own, len(grids))
        ]
        scope.declare(name, item, value_of(declared, nodes))
        scope.expander.words.update(declared.choices)
        scope.expander.truths.update(nodes if is_truth else ())
        variables.append(declared)
        grids += own
    if not grids:
        raise section.key_error("the problem has no variables", "Add variables: {x: [0, 10]}")
    return variables, grids


def _values_of(grids: list[Grid], position: int, most: int) -> list[Number] | None:
    grid = grids[position]
    return (
        list(map(grid.value, range(grid.size))) if grid.is_bounded and grid.size <= most else None
    )


def _read_constraints(
    section: Item, scope: Scope, name: str = ""
) -> Iterator[tuple[Constraint, Origin]]:
    if isinstance(section.value, dict):
        layout.refuse_soft_constraint(section.value)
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


def _read_constraint(item: Item, scope: Scope, name: str) -> Iterator[tuple[Constraint, Origin]]:
    text = item.text("a constraint").strip()
    layout.refuse_joined_lines(item, is_whole_section=bool(item.key and not name))
    labels: list[str] = []
    expanded = scope.expand(item, "a constraint", labels)
    conditions = scope.entries(item, expanded)
    if not all(map(build.is_condition, conditions)):
        if name.lower() in layout.SOFTNESS and all(map(build.is_constant, conditions)):
            raise layout.soft_constraint_error(name, item)
        raise item.error(
            "the constraint has no comparison",
            "Add one, such as <= 0. If this line continues the one above, indent it further. "
            "Inside [ ], YAML splits at every comma, also in 0,5.",
        )
    name = name or shorten(" ".join(text.split()), 200)
    origin = Origin(name, None if item.line is None else item.line + 1)
    if isinstance(expanded, Node):
        yield Constraint(name, expanded), origin
        return
    if len(labels) != len(conditions):
        keys = expanded.keys.keys if isinstance(expanded, Keyed) else ()
        labels = list(map(str, keys)) if len(keys) == len(conditions) else [""] * len(conditions)
    for number, (label, condition) in enumerate(zip(labels, conditions)):
        yield Constraint(f"{name} [{label or number}]", condition), origin


def _unused_variables(problem: Problem) -> Iterator[str]:
    roots = [constraint.condition for constraint in problem.constraints]
    roots += [problem.objective] if problem.objective else []
    roots += [each.node for each in problem.objectives]
    used = {node.value for node in postorder(roots, opens_tests=False) if node.op == "variable"}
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

"""Replaces a whole variable that a short equation defines, as in `end == start + 5`.

That covers channels such as `at[i, v] == (x[i] == v)`. Its bounds become a row on its formula.
"""

from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import Node
from afm_cli.presolve.change import Change
from afm_cli.presolve.comparisons import Comparison
from afm_cli.presolve.facts import Facts

_MOST_TERMS = 3


def run(facts: Facts) -> Change | None:
    formulas: dict[Node, Linear] = {}
    sources: dict[Node, Node] = {}
    for condition in facts.conditions if "equal" in facts.ops else ():
        if found := _definition(facts, condition, formulas):
            variable, formulas[variable] = found[0], found[1]
            sources[variable] = condition
    _keep_arrays_whole(facts, formulas)
    nodes = {variable: formula.node() for variable, formula in formulas.items()}
    _break_cycles(nodes)
    if not nodes:
        return None
    dropped = {sources[variable] for variable in nodes}
    conditions = [each for each in facts.conditions if each not in dropped]
    for variable in nodes:
        conditions += _bounds(facts, variable, formulas[variable])
    return Change(conditions, eliminated=nodes)


def _definition(
    facts: Facts, condition: Node, taken: dict[Node, Linear]
) -> tuple[Node, Linear] | None:
    if condition.op != "equal":
        return None
    comparison = facts.comparison(condition)
    if not comparison or comparison.limit >= 1 or condition.args[0].denominator != 1:
        return None
    gap = comparison.gap
    is_whole = all(w.denominator == 1 and a.denominator == 1 for a, w in gap.weights.items())
    if not 2 <= len(gap.weights) <= _MOST_TERMS or not is_whole or not facts.ranges.of_sum(gap):
        return None
    options = [
        atom for atom in gap.weights if atom not in taken and _stands_alone(facts, atom, gap)
    ]
    if not options:
        return None
    variable = max(options, key=lambda each: each.value)  # the later one is more often derived
    return variable, gap.without(variable).times(-gap.weights[variable])


def _stands_alone(facts: Facts, atom: Node, gap: Linear) -> bool:
    """Whether it is a variable that takes every whole number, alone on its side of the equation."""
    if atom.op != "variable" or abs(own := gap.weights[atom]) != 1:
        return False
    grid = facts.problem.grids[atom.value]
    is_alone = all(weight * own < 0 for weight in gap.without(atom).weights.values())
    return is_alone and grid.step == 1 and not grid.catalogue


def _keep_arrays_whole(facts: Facts, formulas: dict[Node, Linear]) -> None:
    """The walk moves whole lines of a matrix, which is worth more than a few entries less."""
    defined = {variable.value: variable for variable in formulas}
    for array in facts.problem.variables if defined else ():
        own = [defined[at] for at in array.positions if at in defined]
        if len(array.shape) > 1 and 2 * len(own) < len(array.positions):
            for variable in own:
                del formulas[variable]


def _break_cycles(formulas: dict[Node, Node]) -> None:
    """Drops formulas until none depends on itself. Of each cycle, the last variable is set free."""
    done, on_path = set[Node](), set[Node]()
    for root in list(formulas):
        path = [(root, iter([formulas[root]]))] if root not in done else []
        on_path.update(node for node, _ in path)
        while path:
            part = next((each for each in path[-1][1] if each not in done), None)
            if part is not None and part not in on_path:
                path.append((part, iter([formulas[part]] if part in formulas else part.args)))
                on_path.add(part)
                continue
            while part is not None and path[-1][0] not in formulas:
                on_path.remove(path.pop()[0])
            node = path.pop()[0]
            on_path.remove(node)
            done.add(node)
            if part is not None:
                del formulas[node]


def _bounds(facts: Facts, variable: Node, formula: Linear) -> list[Node]:
    """The conditions that the formula stays within the variable's bounds."""
    own = facts.ranges.of(variable)
    assert own is not None
    ends = [(sign, end) for sign, end in zip((-1, 1), own) if not isinstance(end, float)]
    gaps = (formula.plus(Linear({}, -end)).times(sign) for sign, end in ends)
    return [Comparison(gap, 0, False, False).node(facts.ranges) for gap in gaps]

"""Turns the greatest of some weighted tests `x[k] == v` into their sum, if the x all differ.

At most one of them then holds. `index` of an order has this form, and a sum is far quicker to keep.
"""

from afm_cli.graph import build
from afm_cli.graph.linear import linear
from afm_cli.graph.nodes import Node
from afm_cli.presolve.change import Change
from afm_cli.presolve.facts import Facts
from afm_cli.presolve.substitution import substituted


def run(facts: Facts) -> Change | None:
    orders = [set(each.args) for each in facts.conditions if each.op == "alldifferent"]
    maxima = (node for node in facts.nodes if node.op == "max") if orders else ()
    sums = {
        node: build.add(node.args) for node in maxima if _has_one_term_at_most(node, facts, orders)
    }
    if not sums:
        return None
    objectives = list(filter(None, [facts.problem.objective]))
    roots = substituted([*facts.conditions, *objectives], sums)
    return Change(roots[: len(facts.conditions)], roots[-1] if objectives else None)


def _has_one_term_at_most(maximum: Node, facts: Facts, orders: list[set[Node]]) -> bool:
    """Whether its arguments are never negative, and no two are above 0 at a solution."""
    atoms, values = set[Node](), set[int]()
    for form in map(linear, maximum.args):
        if form.offset or len(form.weights) != 1:
            return False
        ((condition, weight),) = form.weights.items()
        if weight < 0 or not (test := facts.test(condition)) or not test.is_equal:
            return False
        atoms.add(test.atom)
        values.add(test.value)
    is_one_value = len(values) == 1 and len(atoms) == len(maximum.args)
    return is_one_value and any(atoms <= order and maximum not in order for order in orders)

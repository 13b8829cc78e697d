"""Turns a branch that has no value, such as the price of a bid that was never made, into a rule.

An `if` that is always worked out must not take such a branch. Once a constraint says so, the `if`
is just its other branch, and a sum of them has bounds and a linear form again.
"""

from afm_cli.graph import build
from afm_cli.graph.nodes import constant
from afm_cli.presolve.change import Change
from afm_cli.presolve.facts import Facts
from afm_cli.presolve.substitution import substituted


def run(facts: Facts) -> Change | None:
    if "undefined" not in facts.ops:
        return None
    objective = facts.problem.objective
    roots = [objective or constant(0), *facts.conditions]
    other_branches, rules = {}, []
    for node in facts.nodes:
        if node.op == "if" and build.UNDEFINED in node.args[1:] and node in facts.always_worked_out:
            test, then, otherwise = node.args
            must_fail = then is build.UNDEFINED
            other_branches[node] = otherwise if must_fail else then
            rules.append(build.opposite(build.truth(test)) if must_fail else build.truth(test))
    if not rules:
        return None
    new_objective, *conditions = substituted([*roots, *rules], other_branches)
    return Change(conditions, objective and new_objective)

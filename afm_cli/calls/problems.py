"""A problem that calls Python functions, and the views of it that need no call."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from afm_cli.calls.ledger import Ledger
from afm_cli.graph.nodes import Node, conjuncts, constant, postorder, variable
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Constraint, Problem
from afm_cli.operators.calls import CallSite
from afm_cli.operators.numbers import ratio

_ForCall = Callable[[Node, tuple[Node, ...]], Node]  # its stand-in, given its new arguments


def calls_in(problem: Problem) -> list[Node]:
    """The call nodes in the objective and the constraints."""
    nodes = postorder(_searched(problem)) if problem.functions else ()
    return [node for node in nodes if node.op == "call"]


def sites_in(problem: Problem) -> list[CallSite]:
    """A site for each way in which the problem passes arguments to a function."""
    sites = (node.value for node in postorder(problem.roots) if node.op == "call")
    return list({(site.function, repr(site.layout)): site for site in sites}.values())


def with_ledger(problem: Problem, ledger: Ledger) -> Problem:
    """The problem with calls that read what this ledger holds."""
    return _rewritten(problem, partial(_reading, ledger))


def reading_from(ledger: Ledger, nodes: Sequence[Node]) -> list[Node]:
    """The nodes with calls that read what this ledger holds."""
    new = _new_nodes(nodes, partial(_reading, ledger))
    return [new[node] for node in nodes]


def _reading(ledger: Ledger, call: Node, args: tuple[Node, ...]) -> Node:
    return Node("call", args, replace(call.value, returned=ledger.returned))


def with_draws(problem: Problem) -> Problem:
    """A last variable numbers the samples, so that a noisy function can be called again."""
    draw = variable(len(problem.grids), 1)

    def drawn(call: Node, args: tuple[Node, ...]) -> Node:
        return Node("call", (*args, draw), replace(call.value, is_drawn=True))

    return _rewritten(replace(problem, grids=(*problem.grids, Grid.between(0, None))), drawn)


def with_results(problem: Problem, results: Sequence[float]) -> Problem:
    """The problem with a number in place of each call, in the order of `calls_in`.

    NaN leaves the call.
    """
    numbers = {
        call: constant(ratio(*Fraction(repr(result)).as_integer_ratio()))
        for call, result in zip(calls_in(problem), results)
        if math.isfinite(result)
    }
    return _rewritten(
        problem, lambda call, args: numbers.get(call) or Node("call", args, call.value)
    )


def with_calls_as_variables(problem: Problem) -> Problem:
    """The problem with a real variable for each call, after its own variables."""
    position = {call: k for k, call in enumerate(calls_in(problem), len(problem.grids))}
    searched = replace(problem, objectives=(), definitions=())
    opened = _rewritten(searched, lambda call, _: variable(position[call], 0))
    grids = *problem.grids, *[Grid.real(None, None)] * len(position)
    return replace(opened, grids=grids, functions={})


def plain_part(problem: Problem) -> Problem:
    """The constraints that call nothing, with no objective."""
    if not problem.functions:
        return replace(problem, objective=None)
    dear = set[Node]()
    for node in postorder(each.condition for each in problem.constraints):
        if node.op == "call" or not dear.isdisjoint(node.args):
            dear.add(node)
    kept = [
        (Constraint(name, part), origin)
        for (name, condition), origin in zip(problem.constraints, problem.all_origins)
        for part in (conjuncts(condition) if condition in dear else [condition])
        if part not in dear
    ]
    return replace(
        problem,
        objective=None,
        objectives=(),
        definitions=(),
        constraints=tuple(constraint for constraint, _ in kept),
        origins=tuple(origin for _, origin in kept),
        functions={},
    )


def _searched(problem: Problem) -> list[Node]:
    conditions = [constraint.condition for constraint in problem.constraints]
    return [*conditions, problem.objective] if problem.objective else conditions


def _new_nodes(roots: Sequence[Node], for_call: _ForCall) -> dict[Node, Node]:
    new: dict[Node, Node] = {}
    for node in postorder(roots):
        args = tuple(new[arg] for arg in node.args)
        if node.op == "call":
            new[node] = for_call(node, args)
        else:
            is_same = args == node.args
            new[node] = node if is_same else Node(node.op, args, node.value, node.denominator)
    return new


def _rewritten(problem: Problem, for_call: _ForCall) -> Problem:
    new = _new_nodes(problem.roots, for_call)
    return replace(
        problem,
        objective=problem.objective and new[problem.objective],
        objectives=tuple(each._replace(node=new[each.node]) for each in problem.objectives),
        constraints=tuple(Constraint(name, new[node]) for name, node in problem.constraints),
        definitions=tuple((name, new[node]) for name, node in problem.definitions),
    )

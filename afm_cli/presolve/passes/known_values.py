"""Uses what a test says in the part that it guards: where `x == 3`, `cost[x]` is a number."""

from afm_cli.graph import build
from afm_cli.graph.nodes import Node, constant
from afm_cli.presolve.change import Change
from afm_cli.presolve.facts import Facts, variables_under
from afm_cli.presolve.substitution import substituted, with_args

_MOST_NODES = 20  # of a guarded part


def run(facts: Facts) -> Change | None:
    if "equal" not in facts.ops:
        return None
    simpler = {node: new for node in facts.nodes if (new := _simplified(facts, node)) is not node}
    if not simpler:
        return None
    objective = facts.problem.objective
    conditions = substituted([objective or constant(0), *facts.conditions], simpler)
    return Change(conditions[1:], objective and conditions[0])


def _simplified(facts: Facts, node: Node) -> Node:
    args = list(node.args)
    if node.op == "if" and (test := facts.test(args[0])):
        guarded = 1 if test.is_equal else 2
        args[guarded] = _at(facts, args[guarded], *test[:2])
    elif node.op == "multiply":
        for factor in node.args:
            if (test := facts.test(factor)) and test.is_equal:
                args = [each if each is factor else _at(facts, each, *test[:2]) for each in args]
                break
    elif node.op == "polynomial" and len(node.value.factors) > 1:
        return _simplified_terms(facts, node)
    return with_args(node, tuple(args))


def _at(facts: Facts, part: Node, atom: Node, value: int) -> Node:
    """A part that holds just this variable, as a number. Any other stays itself."""
    own = facts.ranges.of(atom)
    is_possible = own is not None and own.low <= value <= own.high
    if is_possible and variables_under(part, _MOST_NODES) == [atom] and facts.ranges.of(part):
        (number,) = substituted([part], {atom: constant(value)})
        return number if number.op == "constant" and number.denominator else part
    return part


def _simplified_terms(facts: Facts, polynomial: Node) -> Node:
    args, (weights, factors) = polynomial.args, polynomial.value
    if not any(map(facts.test, args)) or not facts.ranges.of(polynomial):
        return polynomial
    terms = [
        build.multiply([constant(weights[k]), *(args[at] for at in own if at)])
        for k, own in enumerate(factors.T.tolist())
    ]
    simpler = [_simplified(facts, term) for term in terms]
    return polynomial if simpler == terms else build.add(simpler)

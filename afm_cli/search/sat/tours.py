"""An order that a table charges by neighbours, as a circuit through its items.

Each leg would otherwise be a table of its own, whose relaxation says nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import permutations
from typing import NamedTuple

from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import Node
from afm_cli.operators.numbers import Exact
from afm_cli.operators.tables import Table
from afm_cli.presolve.facts import Facts
from afm_cli.search.sat.affine import Affine
from afm_cli.search.sat.literals import Literals, Membership
from afm_cli.search.sat.program import SatProgram, Untranslatable

_FEWEST, _MOST = 4, 70  # items


class Tour(NamedTuple):
    stops: list[Node]  # the variables, in their order; each item is a number below their count
    legs: list[Node]  # one more than the gaps between the stops if it returns to the first
    table: Table
    weight: Exact  # of each leg


def tour_in(facts: Facts, objective: Linear) -> Tour | None:
    """A permutation whose every leg the objective charges alike."""
    legs: dict[tuple[Table, Exact], dict[Node, Node]] = defaultdict(dict)  # by their first stop
    for atom, weight in objective.weights.items():
        if atom.op == "look_up" and len(atom.args) == 2 and atom.value.scale:
            legs[atom.value, weight][atom.args[0]] = atom
    orders = (each.args for each in facts.conditions if each.op == "alldifferent")
    for order in orders if legs else ():
        ranges = [facts.ranges.of(each) if each.denominator == 1 else None for each in order]
        is_dense = all(own and own.low >= 0 and own.high < len(order) for own in ranges)
        for (table, weight), leaving in legs.items() if is_dense else ():
            stops = _chain(order, leaving)
            if len(stops) == len(order) >= _FEWEST and min(table.entries.shape) >= len(order):
                own = [leaving[stop] for stop in stops[:-1]]
                last = leaving.get(stops[-1])
                return Tour(
                    stops,
                    own + [last] * 1 if last and last.args[1] is stops[0] else own,
                    table,
                    weight,
                )
    return None


def _chain(order: Sequence[Node], leaving: dict[Node, Node]) -> list[Node]:
    """The stops that the legs lead through, from one that none leads to if there is any."""
    reached = {leg.args[1] for leg in leaving.values()}
    stops = [next((stop for stop in order if stop not in reached), order[0])]
    left = set(order) - {stops[0]}
    while stops[-1] in leaving and (following := leaving[stops[-1]].args[1]) in left:
        stops.append(following)
        left.remove(following)
    return stops


def length_of(
    tour: Tour, value: Callable[[Node], Affine], program: SatProgram, literals: Literals
) -> Affine:
    """The sum of the legs. An open tour is closed through one more item, at no cost."""
    count = len(tour.stops)
    if count > _MOST:
        raise Untranslatable
    items, places = ([program.variable(0, count - 1) for _ in range(count)] for _ in range(2))
    for item, stop in zip(items, tour.stops):
        program.equate(Affine({item: 1}), value(stop))
    program.add("inverse", f"f_direct:{items} f_inverse:{places}", count * count)
    is_first = [literals.of(Membership(Affine({place: 1}), [(0, 0)])) for place in places]
    is_closed = len(tour.legs) == count

    arcs = {pair: literals.new() for pair in permutations(range(count), 2)}
    for (a, b), arc in arcs.items():
        guards = [arc, ~is_first[b]] if is_closed else [arc]
        program.confine(Affine({places[b]: 1, places[a]: -1}), [(1, 1)], guards)
    length = Affine(
        {arc: +tour.table.entries[pair] for pair, arc in arcs.items()}, 0, tour.table.scale
    )
    for item in range(0 if is_closed else count):
        arcs[count, item], arcs[item, count] = is_first[item], literals.new()
    tails, heads = map(list, zip(*arcs))
    program.add("circuit", f"tails:{tails} heads:{heads} literals:{list(arcs.values())}", len(arcs))
    return length

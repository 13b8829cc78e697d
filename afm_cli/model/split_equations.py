"""Finds equations that are written as two inequalities, which a big-M term switches on.

No decimals may meet both exactly, as with y = log(1 + x), so they keep the tolerance.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence

from afm_cli.expressions.graph import Node, postorder
from afm_cli.expressions.linear import Linear, linear
from afm_cli.model.grid import Grid

_MOST_TERMS = 12


def halves_of_equations(
    inequalities: Iterable[Node], with_reals: Collection[Node], grids: Sequence[Grid]
) -> set[Node]:
    """Those that hold the same sum of reals from both sides, and meet where they are tightest."""
    rests: dict[Hashable, list[tuple[Node, Linear]]] = defaultdict(list)
    halves = set[Node]()
    for inequality in inequalities:
        if len(inequality.args[0].args) > _MOST_TERMS:
            continue
        gap = linear(inequality.args[0])
        reals = Linear({atom: w for atom, w in gap.weights.items() if atom in with_reals})
        if len(reals.weights) > _MOST_TERMS or _is_printable(reals):
            continue
        shapes = [(_shape(atom), weight) for atom, weight in reals.weights.items()]
        rest = gap.without(*reals.weights)
        for other, its_rest in rests[frozenset((shape, -w) for shape, w in shapes)][:_MOST_TERMS]:
            if _can_meet(rest.plus(its_rest), grids):
                halves |= {inequality, other}
        rests[frozenset(shapes)].append((inequality, rest))
    return halves


def _is_printable(reals: Linear) -> bool:
    """Whether short decimals can give the sum any value, or it is one of amounts that may be 0."""
    weights = reals.weights.values()
    is_plain = len(set(map(abs, weights))) <= 1 or len({w > 0 for w in weights}) == 1
    return is_plain and not any(atom.args for atom in reals.weights)


def _shape(atom: Node) -> Hashable:
    """It is equal for expressions that are written alike."""
    plain = ("variable", "constant")
    return tuple((n.op, len(n.args), n.value if n.op in plain else None) for n in postorder([atom]))


def _can_meet(overlap: Linear, grids: Sequence[Grid]) -> bool:
    """Whether its greatest value is 0."""
    greatest = overlap.offset
    for atom, weight in overlap.weights.items():
        if atom.op != "variable" or not (grid := grids[atom.value]).is_bounded:
            return False
        end = grid.value(grid.size - 1 if weight > 0 else 0)
        assert not isinstance(end, float)
        greatest += weight * end
    return greatest == 0

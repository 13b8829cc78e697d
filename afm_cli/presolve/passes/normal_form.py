"""Negation normal form: each constraint becomes `and` and `or` of plain comparisons.

`not` moves inward. An `if`, a `max`, a `min`, an `abs` or a sum of conditions that hides an `and`
or an `or` is spelled out. Parts keep their order, so what was undefined still is.
"""

from collections.abc import Iterable

from afm_cli.graph import build
from afm_cli.graph.linear import Linear, linear
from afm_cli.graph.nodes import FALSE, TRUE, Node
from afm_cli.operators.numbers import Exact
from afm_cli.presolve.change import Change
from afm_cli.presolve.comparisons import Comparison, WholeRow, is_equation
from afm_cli.presolve.facts import Facts

_DEEPEST = 40
_MOST_TERMS = 4  # of a comparison that is split at an extreme
_MOST_ALTERNATIVES = 4  # that one extreme may become
_EXTREMES = ("min", "max", "abs")


def run(facts: Facts) -> Change | None:
    normal = NormalForm(facts)
    conditions = [normal.of(condition) for condition in facts.conditions]
    return Change(conditions) if conditions != facts.conditions else None


def joined(op: str, parts: Iterable[Node]) -> Node:
    """`and` or `or` of conditions that have values everywhere, without the constant ones."""
    decisive, neutral = (FALSE, TRUE) if op == "and" else (TRUE, FALSE)
    kept = [part for part in dict.fromkeys(parts) if part is not neutral]
    return decisive if decisive in kept else build.connect(op, *kept)


class NormalForm:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._ranges = facts, facts.ranges
        self._known: dict[tuple[Node, bool], Node] = {}

    def of(self, node: Node, holds: bool = True, depth: int = 0) -> Node:
        """The condition that the node holds, or that it fails. It stays itself if it is plain."""
        if (node, holds) not in self._known:
            found = self._rewritten(node, holds, depth + 1) if depth < _DEEPEST else None
            self._known[node, holds] = found or (node if holds else build.opposite(node))
        return self._known[node, holds]

    def _rewritten(self, node: Node, holds: bool, depth: int) -> Node | None:
        if node.op == "not":
            inner = self._rewritten(node.args[0], not holds, depth)
            return inner or (None if holds else node.args[0])
        if node.op in ("and", "or"):
            return self._connected(node, holds, depth)
        if node.op == "if":
            return self._conditional(node, holds, depth)
        is_a_row_with_a_hole = depth == 1 and not holds and is_equation(node)
        if node in self._facts.plain and not is_a_row_with_a_hole:
            return None
        if (comparison := self._facts.comparison(node)) is None:
            return None
        return self._compared(comparison._replace(is_negated=not holds), node, depth)

    def _connected(self, node: Node, holds: bool, depth: int) -> Node | None:
        if self._facts.uses[node] > 1:
            return None  # a chain that many rules share would be spelled out for each
        parts = tuple(self.of(arg, holds, depth) for arg in node.args)
        if holds and parts == node.args and TRUE not in parts and FALSE not in parts:
            return None
        op = node.op if holds else {"and": "or", "or": "and"}[node.op]
        return joined(op, parts) if self._ranges.of(parts[0]) else build.connect(op, *parts)

    def _conditional(self, node: Node, holds: bool, depth: int) -> Node:
        test, then, otherwise = map(build.truth, node.args)
        sides = (
            build.connect("or", self.of(test, is_true, depth), self.of(branch, holds, depth))
            for is_true, branch in ((False, then), (True, otherwise))
        )
        return build.connect("and", *(self.of(side, True, depth) for side in sides))

    def _compared(self, comparison: Comparison, node: Node, depth: int) -> Node | None:
        atoms = comparison.gap.weights
        if (truth := comparison.decided(self._ranges)) is not None:
            is_an_idle_row = truth and depth == 1  # it stays, or one loop's rows would differ
            return None if is_an_idle_row else TRUE if truth else FALSE
        if not comparison.is_equation and not any(atom.args for atom in atoms):
            return None
        is_a_difference = comparison.is_equation and comparison.is_negated and len(atoms) <= 2
        if is_a_difference and not all(map(self._ranges.is_truth, atoms)):
            return None  # it may belong to an alldifferent
        row = self._facts.row(build.opposite(node) if comparison.is_negated else node)
        found = (row and self._from_row(row, comparison)) or self._split(comparison)
        return found and self.of(found, True, depth)

    def _from_row(self, row: WholeRow, comparison: Comparison) -> Node | None:
        if row.is_hole or (row.low > row.reach.low and row.high < row.reach.high):
            return None
        sign = 1 if row.low == row.reach.low else -1  # the sum times this is held down
        room = row.high - row.reach.low if sign > 0 else row.reach.high - row.low
        terms = {atom: sign * weight for atom, weight in row.weights.items()}
        if any(atom.args for atom in terms) and (found := self._at_its_end(terms, room)):
            return found
        is_one_test = len(terms) == 1 and not any(atom.op in _EXTREMES for atom in terms)
        return row.node() if comparison.is_equation and not is_one_test else None

    def _at_its_end(self, terms: dict[Node, Exact], room: float) -> Node | None:
        """A sum with no room above its least value, or of conditions of which one has to help."""
        if not room and (len(terms) > 1 or all(map(self._ranges.is_truth, terms))):
            return joined("and", (self._held(atom, terms[atom] < 0) for atom in terms))
        sizes = [max(weight, -weight) for weight in terms.values()]
        is_a_clause = sum(sizes) - min(sizes) <= room and all(map(self._ranges.is_truth, terms))
        if is_a_clause and any(map(self._relates_variables, terms)):
            return joined("or", (self._held(atom, terms[atom] < 0) for atom in terms))
        return None

    def _held(self, atom: Node, at_its_top: bool) -> Node:
        """The condition that an atom is at one end of its range."""
        if atom.args and build.is_condition(atom):
            return atom if at_its_top else build.opposite(build.truth(atom))
        own = self._ranges.of(atom)
        assert own is not None
        gap = Linear({atom: -1}, own.high) if at_its_top else Linear({atom: 1}, -own.low)
        return Comparison(gap, 0, False, False).node(self._ranges)

    def _relates_variables(self, atom: Node) -> bool:
        comparison = self._facts.comparison(atom)
        return bool(atom.args) and (comparison is None or len(comparison.gap.weights) > 1)

    def _split(self, comparison: Comparison) -> Node | None:
        """max(a, b) <= c says that both are, and min(a, b) <= c that one is."""
        gap = comparison.gap
        extremes = [atom for atom, weight in gap.weights.items() if weight and atom.op in _EXTREMES]
        if comparison.is_equation or not extremes or len(gap.weights) > _MOST_TERMS:
            return None
        if len(extremes) > 2 or not self._ranges.of_sum(gap):
            return None
        atom = extremes[0]
        options = [linear(arg) for arg in atom.args]
        options += [options[0].times(-1)] * (atom.op == "abs")
        is_upper = (atom.op != "min") == (gap.weights[atom] > 0)
        op = "and" if is_upper != comparison.is_negated else "or"
        is_sum_of_kinks = len(extremes) == 2 and atom.op == extremes[1].op == "abs"
        if is_sum_of_kinks or (len(options) > _MOST_ALTERNATIVES and (op == "or" or extremes[1:])):
            return None
        gaps = (gap.without(atom).plus(option.times(gap.weights[atom])) for option in options)
        return joined(op, (comparison._replace(gap=each).node(self._ranges) for each in gaps))

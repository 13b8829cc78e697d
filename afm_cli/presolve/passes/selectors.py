"""Eliminates the binaries that only select rows, so that a pair of big-M rows becomes an `or`.

This is bounded variable elimination (Davis and Putnam). Each constraint on such a binary is read
as clauses, and those that need it on are resolved with those that need it off.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import filterfalse, islice

from afm_cli.graph import build
from afm_cli.graph.linear import Linear
from afm_cli.graph.nodes import FALSE, TRUE, Node, constant, operands, postorder
from afm_cli.presolve.change import Change
from afm_cli.presolve.comparisons import Comparison
from afm_cli.presolve.facts import Facts, variables_under
from afm_cli.presolve.passes.normal_form import NormalForm, joined
from afm_cli.presolve.substitution import substituted

Clause = dict[Hashable, Node]  # its alternatives, by what they say

_MOST_NODES = 60  # of a constraint on a selector
_MOST_CONSTRAINTS = 40  # on one selector
_PATIENCE, _TRIES_FOR_EACH_SUCCESS = 20, 3


def run(facts: Facts) -> Change | None:
    if not facts.binaries or all(
        grid.is_bounded and grid.size <= 2 for grid in facts.problem.grids
    ):
        return None
    elimination = _Elimination(facts)
    for tries, binary in enumerate(elimination.candidates()):
        if tries > _PATIENCE + _TRIES_FOR_EACH_SUCCESS * len(elimination.formulas):
            break
        elimination.try_on(binary)
    if not elimination.formulas:
        return None
    return Change(list(elimination.conditions), eliminated=elimination.formulas)


class _Elimination:
    def __init__(self, facts: Facts) -> None:
        self._facts, self._normal = facts, NormalForm(facts)
        self.conditions: dict[Node, None] = dict.fromkeys(facts.conditions)
        self.formulas: dict[Node, Node] = {}
        self._conditions_on: dict[Node, list[Node]] = defaultdict(list)
        self._opposites: dict[Hashable, Hashable] = {}  # of the alternatives, by what they say

    def candidates(self) -> list[Node]:
        """The binaries that are only in small constraints, one of which relates two wide values."""
        facts, selecting = self._facts, dict[Node, None]()
        large = [facts.problem.objective] if facts.problem.objective else []
        if facts.binaries <= set(postorder(large)):
            return []
        for condition in facts.conditions:
            if (variables := variables_under(condition, _MOST_NODES)) is None:
                large.append(condition)
                continue
            binaries = self._note(condition, variables)
            if len(variables) - len(binaries) >= 2:
                selecting.update(dict.fromkeys(binaries))
        in_large = set(postorder(large)) if selecting else set()
        found = (binary for binary in selecting if binary not in in_large)
        return sorted(found, key=lambda binary: len(self._conditions_on[binary]))

    def _note(self, condition: Node, variables: list[Node]) -> list[Node]:
        binaries = [each for each in variables if each in self._facts.binaries]
        for binary in binaries:
            self._conditions_on[binary].append(condition)
        return binaries

    def try_on(self, binary: Node) -> None:
        own = [
            each for each in dict.fromkeys(self._conditions_on[binary]) if each in self.conditions
        ]
        if len(own) > _MOST_CONSTRAINTS or not all(map(self._facts.ranges.of, own)):
            return
        if_off, if_on = (self._clauses(own, binary, value) for value in (0, 1))
        resolvents = _unsubsumed([a | b for a in if_off for b in if_on])
        resolvents = list(islice(filterfalse(self._is_always_true, resolvents), len(own)))
        if len(resolvents) == len(own) or any(map(self._holds_an_equation_of_reals, resolvents)):
            return
        can_be_off = joined("and", (joined("or", clause.values()) for clause in if_off))
        self.formulas[binary] = build.opposite(can_be_off)
        for condition in own:
            del self.conditions[condition]
        for clause in resolvents:
            self.conditions[condition := joined("or", clause.values())] = None
            self._note(condition, [node for node in postorder([condition]) if not node.args])

    def _holds_an_equation_of_reals(self, clause: Clause) -> bool:
        """Whether a clause has an equation on reals, whose rounding could decide the binary."""
        nodes = postorder(clause.values())
        return any(node.op == "equal" and not node.args[0].denominator for node in nodes)

    def _clauses(self, conditions: list[Node], binary: Node, value: int) -> list[Clause]:
        """What is left of the conditions where the binary has this value."""
        clauses = []
        for condition in substituted(conditions, {binary: constant(value)}):
            for part in operands(self._normal.of(condition), "and"):
                found = [each for one in operands(part, "or") for each in self._alternatives(one)]
                if TRUE not in found:
                    clauses.append(
                        {self._facts.meaning(each): each for each in found if each is not FALSE}
                    )
        return clauses

    def _alternatives(self, node: Node) -> list[Node]:
        """A row that one value of a binary makes idle says: that value, or the row without it."""
        comparison, ranges = self._facts.comparison(node), self._facts.ranges
        if comparison is None or comparison.is_equation:
            return [node]
        found = []
        for atom, weight in comparison.gap.weights.items():
            if atom in self._facts.binaries:
                off = comparison._replace(gap=comparison.gap.without(atom))
                on = off._replace(gap=off.gap.plus(Linear({}, weight)))
                for value, idle, rest in (0, off, on), (1, on, off):
                    if idle.decided(ranges):
                        found.append(self._has_value(atom, value))
                        comparison = rest
                        break
        return [*found, comparison.node(ranges)]

    def _has_value(self, binary: Node, value: int) -> Node:
        return Comparison(Linear({binary: 1}), 0, False, bool(value)).node(self._facts.ranges)

    def _is_always_true(self, clause: Clause) -> bool:
        for meaning in clause.keys() - self._opposites.keys():
            self._opposites[meaning] = self._facts.meaning(build.opposite(clause[meaning]))
        return any(self._opposites[meaning] in clause for meaning in clause)


def _unsubsumed(clauses: list[Clause]) -> list[Clause]:
    """The clauses that contain no shorter one."""
    kept: list[Clause] = []
    for clause in sorted(clauses, key=len):
        if not any(other.keys() <= clause.keys() for other in kept):
            kept.append(clause)
    return kept

"""Requires a problem's constraints in CP-SAT's model, with as few new variables as will do.

A side of an `or` gets a literal that implies it, and need not follow from it.
"""

from collections.abc import Hashable, Sequence

from afm_cli.graph.nodes import Node
from afm_cli.operators.table import OPERATORS
from afm_cli.presolve.comparisons import is_equation
from afm_cli.search.sat.affine import Affine
from afm_cli.search.sat.literals import Membership
from afm_cli.search.sat.program import SatProgram, union
from afm_cli.search.sat.values import NodeValues

_DEEPEST = 8  # guards
_FEWEST_ROWS = 3  # of a table


class Conditions:
    def __init__(self, program: SatProgram, values: NodeValues) -> None:
        self._program, self._values, self._literals = program, values, values.literals

    def require(
        self, node: Node, holds: bool = True, guards: Sequence[int] = (), depth: int = 0
    ) -> None:
        """Requires that a condition has the truth `holds`, wherever all the guards are true."""
        values = self._values
        if node.op == "not":
            self.require(node.args[0], not holds, guards, depth)
        elif found := values.membership(node):
            condition, atoms = found
            self._program.confine(*(condition if holds else condition.negated()), guards)
            for atom in atoms if node in values.kinds.may_fail else ():
                self._literals.require_one([values.defined(atom)], guards)
        elif node.op in ("and", "or") and depth < _DEEPEST:
            self._require_connected(node, holds, guards, depth + 1)
        elif node.args and OPERATORS[node.op].is_global and holds and not guards:
            values.globals.require(node.op, list(map(values.of, node.args)))
            for arg in node.args:
                self._literals.require_one([values.defined(arg)])
        else:
            self._require_value(node, holds, guards)

    def _require_value(self, node: Node, holds: bool, guards: Sequence[int]) -> None:
        truth = self._literals.of_truth(self._values.of(node))
        self._literals.require_one([truth if holds else ~truth], guards)
        self._literals.require_one([self._values.defined(node)], guards)

    def _require_connected(
        self, node: Node, holds: bool, guards: Sequence[int], depth: int
    ) -> None:
        operands = self._values.operands(node)
        if (node.op == "and") == holds:
            for operand in operands:
                self.require(operand, holds, guards, depth)
        elif not self._values.kinds.may_fail.isdisjoint(operands[:-1]):
            self._require_value(node, holds, guards)
        elif guards or not holds or not self._is_given_as_a_table(operands):
            self._require_one(operands, holds, guards, depth)

    def _require_one(
        self, operands: list[Node], holds: bool, guards: Sequence[int], depth: int
    ) -> None:
        """Comparisons of one sum, as in `x in [1, 4]`, are one condition."""
        values, literals = self._values, self._literals
        alternatives, by_sum = list[int](), dict[Hashable, Membership]()
        for operand in operands:
            if operand not in values.kinds.may_fail and (found := values.membership(operand)):
                total, domain = found[0] if holds else found[0].negated()
                by_sum.setdefault(total.key, Membership(total, [])).domain.extend(domain)
            else:
                alternatives.append(literals.new())
                self.require(operand, holds, alternatives[-1:], depth)
        conditions = [Membership(total, union(domain)) for total, domain in by_sum.values()]
        if len(conditions) == 1 and not alternatives:
            self._program.confine(*conditions[0], guards)
        else:
            literals.require_one([*alternatives, *map(self._implying, conditions)], guards)

    def _implying(self, condition: Membership) -> int:
        """A literal that implies a condition.

        That of one variable's values is shared, and so exact.
        """
        if len(condition.total.weights) <= 1:
            return self._literals.of(condition)
        literal = self._literals.new()
        self._program.confine(*condition, [literal])
        return literal

    def _is_given_as_a_table(self, operands: list[Node]) -> bool:
        """Adds a table if each operand gives one value to each of the same sums."""
        values, rows, sums = self._values, list[dict[Hashable, float]](), dict[Hashable, Affine]()
        for operand in operands if len(operands) >= _FEWEST_ROWS else ():
            if operand.op != "and" or operand in values.kinds.may_fail:
                return False
            rows.append({})
            for part in values.operands(operand):
                if not is_equation(part) or not (found := values.membership(part)):
                    return False
                total, domain = found[0]
                if len(domain) != 1 or domain[0][0] != domain[0][1] or total.key in rows[-1]:
                    return False
                sums[total.key], rows[-1][total.key] = total, domain[0][0]
        if not rows or any(len(row) < len(sums) for row in rows):
            return False
        values.arithmetic.allow(
            list(sums.values()), [[int(row[key]) for key in sums] for row in rows]
        )
        return True

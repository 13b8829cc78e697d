"""What a translation needs to know of each node beforehand."""

from afm_cli.graph.nodes import Node
from afm_cli.operators.table import OPERATORS
from afm_cli.presolve.facts import Facts, variables_under

_MOST_VALUES, _MOST_NODES = 2000, 60  # of a function of one variable that is tabulated


class NodeKinds:
    def __init__(self, facts: Facts) -> None:
        self._grids = facts.problem.grids
        self.may_fail = set[Node]()  # those that may be undefined somewhere
        self._is_awkward = set[Node]()  # those that hold a value off any grid, or a costly step
        has_entry = set[Node]()  # those that hold a look-up
        for node in facts.nodes:
            is_partial = bool(node.args) and OPERATORS[node.op].is_partial
            if not self.may_fail.isdisjoint(node.args) or (
                is_partial and not facts.ranges.of(node)
            ):
                self.may_fail.add(node)
            if node.op == "look_up" or not has_entry.isdisjoint(node.args):
                has_entry.add(node)
            is_power_of_entry = node.op == "whole_power" and node in has_entry
            is_special = is_power_of_entry or node.op in ("factorial", "comb", "round")
            if not node.denominator or is_special or not self._is_awkward.isdisjoint(node.args):
                self._is_awkward.add(node)

        self.is_needed = facts.always_worked_out if self.may_fail else set(facts.roots)

    def tabulated_variable(self, node: Node) -> Node | None:
        """The one small variable of a node that is best given as a table of its exact values."""
        variables = variables_under(node, _MOST_NODES) if node in self._is_awkward else None
        if not variables or variables[1:] or node is variables[0]:
            return None
        grid = self._grids[variables[0].value]
        return variables[0] if grid.is_bounded and grid.size <= _MOST_VALUES else None

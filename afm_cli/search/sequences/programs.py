"""Small expressions as lists of instructions, which are equal if the expressions are alike."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from afm_cli.graph.nodes import Node, constant
from afm_cli.operators.tables import Table

INPUT, FEATURE = "input", "feature"  # the leaves besides constants; each has a number as its value
_LARGEST_COMPARED = 10_000  # entries of a table


class Instruction(NamedTuple):
    op: str
    value: Any
    denominator: int
    args: tuple[int, ...] = ()  # earlier instructions


class Program(NamedTuple):
    instructions: tuple[Instruction, ...]
    outputs: tuple[int, ...]

    def expressions(self, leaf: Callable[[Instruction], Node]) -> list[Node]:
        """The program's outputs, over the nodes that `leaf` gives for inputs and features."""
        nodes: list[Node] = []
        for each in self.instructions:
            if each.op in (INPUT, FEATURE):
                nodes.append(leaf(each))
            elif each.op == "constant":
                nodes.append(constant(each.value))
            else:
                args = tuple(nodes[arg] for arg in each.args)
                nodes.append(Node(each.op, args, each.value, each.denominator))
        return [nodes[output] for output in self.outputs]


class ProgramWriter:
    """Tables with the same entries are one table in all that it writes."""

    def __init__(self) -> None:
        self._alike: dict[Table, Table] = {}
        self._first_with: dict[Hashable, Table] = {}

    def program(
        self, outputs: Sequence[Node], leaf_for: Callable[[Node], Instruction | None]
    ) -> Program:
        """Writes the program for these outputs.

        `leaf_for` says where to stop. It hears of the leaves in the order of their use.
        """
        numbers: dict[Instruction, int] = {}
        done: dict[Node, int] = {}
        pending = list(reversed(outputs))
        while pending:
            if (node := pending[-1]) in done:
                pending.pop()
                continue
            if not (instruction := leaf_for(node)):
                if waiting := [arg for arg in reversed(node.args) if arg not in done]:
                    pending += waiting
                    continue
                args = tuple(done[arg] for arg in node.args)
                instruction = Instruction(node.op, self._value(node), node.denominator, args)
            done[pending.pop()] = numbers.setdefault(instruction, len(numbers))
        return Program(tuple(numbers), tuple(done[node] for node in outputs))

    def _value(self, node: Node) -> Any:
        table = node.value
        if not isinstance(table, Table) or table.entries.size > _LARGEST_COMPARED:
            return table
        if table not in self._alike:
            content = table.scale, table.entries.shape, *table.entries.ravel().tolist()
            self._alike[table] = self._first_with.setdefault(content, table)
        return self._alike[table]

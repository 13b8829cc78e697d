"""The stages as one flat graph and arrays, for the compiled loops.

Programs are numbered: the head, the middle, the tail, and then those of the ties. Each writes a
record, whose columns are the cost, the rules' violations, the arrays' entries and the carries.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from afm_cli.compiler.flatten import violation_of
from afm_cli.compiler.graph import Graph
from afm_cli.compiler.lowering import Lowering
from afm_cli.graph.exact import ExactEvaluator
from afm_cli.graph.nodes import Node, constant, variable
from afm_cli.model.grid import Grid
from afm_cli.operators import opcodes
from afm_cli.operators.numbers import to_float
from afm_cli.operators.reals import settled
from afm_cli.search.sequences.order import Irregular
from afm_cli.search.sequences.programs import FEATURE, INPUT, Instruction, Program
from afm_cli.search.sequences.stages import Stages
from afm_cli.support.arrays import Floats, Ints


class Lists(NamedTuple):
    """Lists of numbers, one after another."""

    first: Ints
    entry: Ints

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        entries = [entry for own in lists for entry in own]
        return cls(np.cumsum([0, *map(len, lists)]), np.array(entries, dtype=int))

    def at(self, number: int) -> list[int]:
        return self.entry[self.first[number] : self.first[number + 1]].tolist()


class StageTables(NamedTuple):
    graph: Graph
    items: int
    head: int  # programs
    tail: int
    rules: int
    first_carry: int  # column
    width: int  # of a record

    # By program.
    inputs: Lists  # variables, which take the carries in turn
    features: Lists  # variables; the first ones of the graph are the features
    nodes: Lists  # to work out, in this order
    outputs: Ints  # a node for each column

    feature_values: Floats  # by item, and then by feature

    # By tie.
    tie_program: Ints
    tie_items: Lists  # of its readings
    tie_arrays: Lists
    ties_of: Lists  # by item


def tables_of(stages: Stages, items: Sequence[int]) -> StageTables:
    in_order = [*stages.head, stages.middle, *stages.tail]
    kinds = list(dict.fromkeys(tie.program for tie in stages.ties))
    programs, (rules, arrays) = [*in_order, *kinds], stages.layout
    width = max(len(each.outputs) for each in programs)
    width = max([width, *(1 + rules + arrays + len(tie.readings) for tie in stages.ties)])

    leaves = _Leaves(stages.features)
    expressions = [leaves.expressions_of(program) for program in programs]
    lowering = Lowering(leaves.grids, [node for own in expressions for node in own])
    outputs = [_lowered(lowering, own, rules, width) for own in expressions]
    graph = lowering.builder.graph(outputs[0][0])
    if graph.is_global.any():
        raise Irregular
    below = [np.flatnonzero(graph.below(np.isin(range(graph.nodes), own))) for own in outputs]
    is_worked_out = ~graph.has_op(opcodes.VARIABLE, opcodes.CONSTANT)

    ties_of: list[list[int]] = [[] for _ in items]
    for number, tie in enumerate(stages.ties):
        for item in {reading.item for reading in tie.readings}:
            ties_of[item].append(number)
    number_of = {program: number for number, program in enumerate(kinds, len(in_order))}
    return StageTables(
        graph=graph,
        items=len(items),
        head=len(stages.head),
        tail=len(stages.tail),
        rules=rules,
        first_carry=1 + rules + arrays,
        width=width,
        inputs=Lists.of(leaves.inputs),
        features=Lists.of([_features_in(program) for program in programs]),
        nodes=Lists.of([own[is_worked_out[own]].tolist() for own in below]),
        outputs=np.ravel(outputs),
        feature_values=np.array([_values(each, items) for each in stages.features]).T.ravel(),
        tie_program=np.array([number_of[tie.program] for tie in stages.ties], dtype=int),
        tie_items=Lists.of([[each.item for each in tie.readings] for tie in stages.ties]),
        tie_arrays=Lists.of([[each.array for each in tie.readings] for tie in stages.ties]),
        ties_of=Lists.of(ties_of),
    )


class _Leaves:
    """The graph's variables: one for each feature, and one for each input of each program."""

    def __init__(self, features: list[Program]) -> None:
        self.grids: list[Grid] = []
        self.inputs: list[list[int]] = []
        denominators = (each.instructions[each.outputs[0]].denominator for each in features)
        self._features = list(map(self._new_variable, denominators))

    def expressions_of(self, program: Program) -> list[Node]:
        own = [each for each in program.instructions if each.op == INPUT]
        inputs = {each.value: self._new_variable(each.denominator) for each in own}
        self.inputs.append([inputs[number].value for number in range(len(inputs))])

        def leaf(instruction: Instruction) -> Node:
            return (inputs if instruction.op == INPUT else self._features)[instruction.value]

        return program.expressions(leaf)

    def _new_variable(self, denominator: int) -> Node:
        self.grids.append(Grid.between(None, None) if denominator == 1 else Grid.real(None, None))
        return variable(len(self.grids) - 1, denominator)


def _lowered(lowering: Lowering, outputs: list[Node], rules: int, width: int) -> list[int]:
    padded = [*outputs, *[constant(0)] * (width - len(outputs))]
    return [
        violation_of(lowering, node)
        if 0 < column <= rules
        else lowering.builder.sum(lowering.form(node))
        for column, node in enumerate(padded)
    ]


def _features_in(program: Program) -> list[int]:
    return [each.value for each in program.instructions if each.op == FEATURE]


def _values(feature: Program, items: Sequence[int]) -> list[float]:
    (node,) = feature.expressions(lambda _: variable(0, 1))
    evaluate = ExactEvaluator([node])
    values = (settled(evaluate([item])[node]) for item in items)
    return [np.nan if value is None else to_float(value) for value in values]

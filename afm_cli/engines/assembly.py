"""Puts together the two engines that run on a flat graph: incremental values, and propagation."""

from types import ModuleType

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.compiler.links import Links
from afm_cli.engines.evaluation.state import State
from afm_cli.engines.propagation.agenda import Agenda
from afm_cli.engines.propagation.conditionals import ConditionalPropagator
from afm_cli.engines.propagation.domains import Domains
from afm_cli.engines.propagation.elements import ElementPropagator
from afm_cli.engines.propagation.extremes import ExtremePropagator
from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.engines.propagation.functions import FunctionPropagator
from afm_cli.engines.propagation.propagator import Propagator
from afm_cli.engines.propagation.sizes import Sizes
from afm_cli.engines.propagation.sums import SumPropagator
from afm_cli.engines.propagation.variable_elements import VariableElementPropagator
from afm_cli.operators import opcodes
from afm_cli.operators.table import OPERATORS
from afm_cli.support.arrays import Floats, distinct
from afm_cli.support.late import import_late

Box = tuple[Floats, Floats]  # the lower and the upper bound of each node

_PROPAGATORS: dict[int, type[Propagator]] = {
    opcodes.VARIABLE: Propagator,
    opcodes.CONSTANT: Propagator,
    opcodes.SUM: SumPropagator,
    opcodes.MIN: ExtremePropagator,
    opcodes.MAX: ExtremePropagator,
    opcodes.LOOK_UP: ElementPropagator,
    opcodes.ELEMENT: VariableElementPropagator,
    opcodes.IF_ELSE: ConditionalPropagator,
}


def new_state(graph: Graph, links: Links, enclosure: Box) -> State:
    modules = _global_constraints(graph)
    violations = {code: module.VIOLATION(graph, *enclosure) for code, module in modules.items()}
    return State(graph, links, violations)


def new_fixpoint(graph: Graph, box: Box | None = None) -> Fixpoint:
    """A propagation loop with all its propagators.

    It is faster if it starts from a box that an earlier one has given.
    """
    sizes = Sizes.within(graph, *box) if box else Sizes.unknown(graph)
    domains = Domains(graph, Agenda(graph, sizes.is_unit))
    if box:
        domains.reset(*box)
    kinds = _PROPAGATORS | {code: m.PROPAGATOR for code, m in _global_constraints(graph).items()}
    kind_of = {code: kinds.get(code, FunctionPropagator) for code in distinct(graph.op).tolist()}
    made = {kind: kind(graph, domains, sizes) for kind in set(kind_of.values())}
    by_node = [made[kind_of[code]] for code in graph.op.tolist()]
    return Fixpoint(graph, domains, by_node)


def box_of(fixpoint: Fixpoint) -> Box:
    return np.array(fixpoint.domains.lower), np.array(fixpoint.domains.upper)


def enclosure(graph: Graph) -> Box:
    """The bounds that hold whether the rows do or not."""
    fixpoint = new_fixpoint(graph)
    return box_of(fixpoint) if fixpoint.enclose_all() else (graph.lower, graph.upper)


def propagated(graph: Graph) -> Box | None:
    """The bounds that the rows imply; None if they cannot all hold."""
    fixpoint = new_fixpoint(graph)
    holds = fixpoint.enclose_all() and fixpoint.require(graph.lhs, graph.rhs)
    return box_of(fixpoint) if holds else None


def _global_constraints(graph: Graph) -> dict[int, ModuleType]:
    """The module of each global constraint that the graph has, by opcode."""
    return {
        operator.code: import_late(f"afm_cli.engines.global_constraints.{name}")
        for name, operator in OPERATORS.items()
        if operator.is_global and (graph.op == operator.code).any()
    }

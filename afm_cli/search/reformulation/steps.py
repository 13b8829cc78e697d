"""The rewritings, in their order. Each gives the model back as it is if it does not apply."""

from dataclasses import replace

import numpy as np

from afm_cli.compiler.rewriting import Rewriting, Term
from afm_cli.engines import assembly
from afm_cli.operators import opcodes
from afm_cli.operators.table import ALL_DIFFERENT, OPERATORS
from afm_cli.search.reformulation import definers, pair_tables, room, slopes, time_warp
from afm_cli.search.reformulation.derivation import derive
from afm_cli.search.reformulation.locks import Pressure
from afm_cli.search.reformulation.model import NONE, Model
from afm_cli.search.scheduling.finder import Finder, may_have_tasks

_PARTIAL = [row.code for row in OPERATORS.values() if row.is_partial] + [opcodes.INDEX]


def _with_derived(model: Model, found: dict[int, definers.Definer]) -> Model:
    if not found:
        return model
    derive(rewriting := Rewriting(model.graph), found)
    return _without_idle_rows(model.after(rewriting))


def _without_idle_rows(model: Model) -> Model:
    """The model without the rows that no point can break.

    A task's own row stays, as the decoder knows no bound.
    """
    graph, (lower, upper) = model.graph, model.enclosure
    may_go = (graph.op != opcodes.VARIABLE) & (graph.lhs <= lower) & (upper <= graph.rhs)
    may_go &= ~graph.above(np.append(graph.has_op(*_PARTIAL), False))[:-1]  # it needs a value
    lhs, rhs = np.where(may_go, -np.inf, graph.lhs), np.where(may_go, np.inf, graph.rhs)
    return replace(model, graph=replace(graph, lhs=lhs, rhs=rhs))


def _defined(model: Model) -> Model:
    return _with_derived(model, definers.by_equalities(model.graph, model.is_open))


def _decoded(model: Model) -> Model:
    graph = model.graph
    if not may_have_tasks(graph):
        return model
    rewriting, is_costly = Rewriting(graph), Pressure(graph, model.enclosure).of_cost().wants_low
    is_open = model.is_open | ((model.lower == model.upper) & ~model.is_derived)
    if not (network := Finder(rewriting, model.enclosure, is_open, is_costly).network()):
        return model
    for task in network.tasks:
        rewriting.require(task, -np.inf, min(graph.upper[task], graph.rhs[task]))
    return replace(model, network=network).after(rewriting)


def _at_best_bounds(model: Model) -> Model:
    """The head of a chain follows from nothing: no row pushes it up."""
    graph = model.graph
    locks = Pressure(graph, model.enclosure).of_all()
    is_sinking = (locks.wants_low & ~locks.wants_high)[: graph.variables] & model.is_open
    sinking = np.flatnonzero(is_sinking & (model.lower > -np.inf)).tolist()
    rewriting = Rewriting(graph)
    for j in sinking:
        rewriting.replace(j, rewriting.number(model.lower[j]))
    return _without_idle_rows(model.after(rewriting)) if sinking else model


def _pushed(model: Model) -> Model:
    if not model.graph.is_top.any():
        return model
    model = _at_best_bounds(model)
    graph = model.graph
    found = definers.by_inequalities(graph, model.is_open, Pressure(graph, model.enclosure))
    return _with_derived(model, found)


def _warped(model: Model) -> Model:
    has_order = (model.graph.op == ALL_DIFFERENT).any()
    if not has_order or not (chains := time_warp.chains_of(model.graph)):
        return model
    time_warp.warp(rewriting := Rewriting(model.graph), chains)
    return model.after(rewriting)


def _tabulated(model: Model) -> Model:
    graph = model.graph
    if model.network or not len(candidates := pair_tables.terms_to_tabulate(graph)):
        return model
    rewriting, own = Rewriting(graph), graph.terms(graph.cost)
    tables = pair_tables.PairTables(rewriting)
    columns = (column[own].tolist() for column in (graph.arg, graph.weight, graph.partner))
    before = list(map(Term, *columns))
    terms = before.copy()
    for k in (candidates - own.start).tolist():
        if look_up := tables.look_up_for(terms[k].arg):
            terms[k] = look_up._replace(weight=look_up.weight * terms[k].weight)
    if terms == before:
        return model
    rewriting.replace(graph.cost, rewriting.sum(terms, graph.constant[graph.cost]))
    return model.after(rewriting)


def _sloped(model: Model) -> Model:
    graph = model.graph
    if not graph.has_op(opcodes.AT_MOST, opcodes.MAX).any():
        return model
    if not (things := slopes.counted_things(graph, assembly.propagated(graph) or model.enclosure)):
        return model
    rewriting = Rewriting(graph)
    return replace(model, slope=slopes.slope_of(rewriting, things)).after(rewriting)


def _with_room(model: Model) -> Model:
    if not model.network or model.slope != NONE:
        return model
    if not (terms := room.slope_terms(model.graph, model.enclosure, model.network)):
        return model
    rewriting = Rewriting(model.graph)
    return replace(model, slope=rewriting.sum(terms)).after(rewriting)


STEPS = {
    "defined variables": _defined,
    "decoding": _decoded,
    "pushed variables": _pushed,
    "time warp": _warped,
    "pair tables": _tabulated,
    "slopes": _sloped,
    "room": _with_room,
}

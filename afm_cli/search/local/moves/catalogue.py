"""Every move, and the models that it suits."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from afm_cli.search.local.groups import NONE
from afm_cli.search.local.moves.cluster import Cluster
from afm_cli.search.local.moves.jump import Jump
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.search.local.moves.reorder import Exchange, Reversal, Shift
from afm_cli.search.local.moves.repair import Repair
from afm_cli.search.local.moves.reschedule import Justify, Reinsert, Unblock
from afm_cli.search.local.moves.step import Step
from afm_cli.search.local.moves.stretches import Fill, Slide, Trade
from afm_cli.search.local.moves.swap import Swap
from afm_cli.search.local.moves.transfer import Transfer
from afm_cli.search.local.structure import Structure


class Entry(NamedTuple):
    make: Callable[[Kit], Move]
    suits: Callable[[Structure], bool]


def _has_wide_variables(structure: Structure) -> bool:
    return structure.has_wide_variables


def _can_swap(structure: Structure) -> bool:
    """In an order or a matrix, a step is a swap already."""
    groups = structure.groups
    is_all_grouped = (groups.group[structure.free] != NONE).all()
    return (
        len(structure.free) > 1 and not groups.matrices and not (groups.orders and is_all_grouped)
    )


def _can_break_rows(structure: Structure) -> bool:
    return structure.loose_rows > 0


def _can_repair(structure: Structure) -> bool:
    """A repair follows a row down to a variable, which says little about an order or a list."""
    return _can_break_rows(structure) and structure.has_unordered_variables


def _has_orders(structure: Structure) -> bool:
    return structure.groups.orders > 0


def _has_constrained_tours(structure: Structure) -> bool:
    return bool(structure.tours.width.any()) and _can_break_rows(structure)


def _has_constrained_arrays(structure: Structure) -> bool:
    return bool(structure.views) and _can_break_rows(structure)


def _has_tasks(structure: Structure) -> bool:
    return structure.tasks is not None


def _has_products_in_cost(structure: Structure) -> bool:
    edges = structure.links.edge_to_cost[structure.free]
    return bool(np.diff(structure.links.first_pair)[edges[edges >= 0]].any())


STEP = 0  # the place of the one move that every walk has
MOVES = {
    "step": Entry(Step, lambda _: True),
    "jump": Entry(Jump, _has_wide_variables),
    "swap": Entry(Swap, _can_swap),
    "repair": Entry(partial(Repair, is_focused=False), _can_repair),
    "focused repair": Entry(partial(Repair, is_focused=True), _can_repair),
    "reversal": Entry(Reversal, _has_orders),
    "shift": Entry(Shift, _has_orders),
    "exchange": Entry(Exchange, _has_constrained_tours),
    "trade": Entry(Trade, _has_constrained_arrays),
    "slide": Entry(Slide, _has_constrained_arrays),
    "fill": Entry(Fill, _has_constrained_arrays),
    "cluster": Entry(Cluster, _has_products_in_cost),
    "transfer": Entry(Transfer, _has_wide_variables),
    "reinsert": Entry(Reinsert, _has_tasks),
    "justify": Entry(Justify, _has_tasks),
    "unblock": Entry(Unblock, _has_tasks),
}


def moves_for(kit: Kit) -> list[Move]:
    return [
        entry.make(kit)
        for name, entry in MOVES.items()
        if entry.suits(kit.structure) and name not in kit.parameters.without
    ]

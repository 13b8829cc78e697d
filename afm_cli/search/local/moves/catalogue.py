"""Every move, and the models that it suits."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from afm_cli.search.local.moves.cluster import Cluster
from afm_cli.search.local.moves.jump import Jump
from afm_cli.search.local.moves.kempe import KempeChain
from afm_cli.search.local.moves.kit import Kit
from afm_cli.search.local.moves.move import Move
from afm_cli.search.local.moves.reassign import Interchange, Relocate
from afm_cli.search.local.moves.reorder import Reversal, Shift
from afm_cli.search.local.moves.repair import Repair
from afm_cli.search.local.moves.reschedule import Justify, Reinsert, Unblock
from afm_cli.search.local.moves.step import SingleStep
from afm_cli.search.local.moves.swap import Swap
from afm_cli.search.local.moves.transfer import Transfer
from afm_cli.search.local.terrain import Terrain
from afm_cli.structure.groups import NONE


class MoveEntry(NamedTuple):
    make: Callable[[Kit], Move]
    suits: Callable[[Terrain], bool]


def _has_wide_variables(terrain: Terrain) -> bool:
    return terrain.has_wide_variables


def _can_swap(terrain: Terrain) -> bool:
    """Whether swaps add anything. In a permutation or its matrix, a step is a swap already."""
    groups = terrain.groups
    is_all_grouped = (groups.group[terrain.free] != NONE).all()
    return len(terrain.free) > 1 and not groups.matrices and not (groups.orders and is_all_grouped)


def _can_break_rows(terrain: Terrain) -> bool:
    return terrain.loose_rows > 0


def _can_repair(terrain: Terrain) -> bool:
    """A repair follows a row down to a variable, which says little about an order or a list."""
    return _can_break_rows(terrain) and terrain.has_unordered_variables


def _has_orders(terrain: Terrain) -> bool:
    return terrain.groups.orders > 0


def _has_rivals(terrain: Terrain) -> bool:
    return terrain.tasks is None and len(terrain.rivals.rival) > 0


def _has_tasks(terrain: Terrain) -> bool:
    return terrain.tasks is not None


def _has_machines_to_choose(terrain: Terrain) -> bool:
    return bool((terrain.machine_choices != NONE).any())


def _has_products_in_cost(terrain: Terrain) -> bool:
    edges = terrain.links.edge_to_cost[terrain.free]
    return bool(np.diff(terrain.links.first_pair)[edges[edges >= 0]].any())


STEP = 0  # the place of the one move that every walk has
MOVES = {
    "step": MoveEntry(SingleStep, lambda _: True),
    "jump": MoveEntry(Jump, _has_wide_variables),
    "swap": MoveEntry(Swap, _can_swap),
    "repair": MoveEntry(partial(Repair, is_focused=False), _can_repair),
    "focused repair": MoveEntry(partial(Repair, is_focused=True), _can_repair),
    "reversal": MoveEntry(Reversal, _has_orders),
    "shift": MoveEntry(Shift, _has_orders),
    "Kempe chain": MoveEntry(KempeChain, _has_rivals),
    "cluster": MoveEntry(Cluster, _has_products_in_cost),
    "transfer": MoveEntry(Transfer, _has_wide_variables),
    "reinsert": MoveEntry(Reinsert, _has_tasks),
    "justify": MoveEntry(Justify, _has_tasks),
    "unblock": MoveEntry(Unblock, _has_tasks),
    "relocate": MoveEntry(Relocate, _has_machines_to_choose),
    "interchange": MoveEntry(Interchange, _has_machines_to_choose),
}


def moves_for(kit: Kit) -> list[Move]:
    return [
        entry.make(kit)
        for name, entry in MOVES.items()
        if entry.suits(kit.terrain) and name not in kit.parameters.without
    ]

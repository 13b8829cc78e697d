"""Which items belong together, as the model's own costs and ties show it."""

from typing import NamedTuple

import numpy as np

from afm_cli.search.sequences.probe import Probe
from afm_cli.search.sequences.records import Records
from afm_cli.search.sequences.tables import Lists, StageTables
from afm_cli.support.arrays import Floats, Ints

_MOST_NEIGHBOURS = 100
_MOST_PARTNERS = 4
_MOST_DIVIDERS = 0.6  # of the items


class Kinship(NamedTuple):
    """A divider costs nothing by itself, as a copy of the depot does, which starts another van."""

    cost_alone: Floats
    is_divider: Ints
    neighbours: Lists  # the nearest first, and no dividers
    dividers: Lists  # the nearest first
    partners: Lists  # that ties hold it to, if they are few


def kinship_of(tables: StageTables, records: Records) -> Kinship:
    probe, items = Probe(tables, records), range(tables.items)
    cost_alone = np.array([probe.cost_alone(item) for item in items])
    is_divider = cost_alone == cost_alone.min()
    is_divider &= is_divider.mean() <= _MOST_DIVIDERS

    distance = np.zeros((tables.items, tables.items))
    for item in items:
        probe.costs_after(item, distance[item])
    distance = distance + distance.T
    neighbours, dividers = (
        _nearest(distance, np.flatnonzero(among)) for among in (~is_divider, is_divider)
    )
    partners = Lists.of([_partners(tables, item) for item in items])
    return Kinship(cost_alone, is_divider.astype(int), neighbours, dividers, partners)


def _nearest(distance: Floats, among: Ints) -> Lists:
    nearest = among[distance[:, among].argsort(axis=1, kind="stable")[:, :_MOST_NEIGHBOURS]]
    return Lists(nearest.shape[1] * np.arange(len(nearest) + 1), nearest.ravel())


def _partners(tables: StageTables, item: int) -> list[int]:
    ties = tables.ties_of.at(item)
    partners = {other for tie in ties for other in tables.tie_items.at(tie)} - {item}
    return sorted(partners) if len(partners) <= _MOST_PARTNERS else []

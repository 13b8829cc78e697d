"""Narrows the nonconvex items round a point, until their envelopes say much, or all."""

import math

import numpy as np

from afm_cli.compiler.graph import Graph
from afm_cli.engines.propagation.fixpoint import Fixpoint
from afm_cli.search.mip.formulation import Formulation
from afm_cli.support.arrays import Floats, Ints

_WIDEST = 100  # times its value, that a range counts as
_RARE_FIRST = 1 / 3  # the chance that a cover prefers the arguments with the fewest uses


def random_cover(formulation: Formulation, fixpoint: Fixpoint, rng: np.random.Generator) -> Ints:
    """An argument of each nonconvex item, mostly the one that more of them share."""
    items, is_chosen = formulation.lifting.items, formulation.is_nonconvex
    x, y = items.x[is_chosen], np.where(items.y < 0, items.x, items.y)[is_chosen]
    is_constant = np.equal(fixpoint.domains.lower, fixpoint.domains.upper)
    uses = np.bincount(np.append(x, y), minlength=len(is_constant))
    noise = rng.lognormal(0, rng.random(), len(uses))
    worth = uses * noise * (-1 if rng.random() < _RARE_FIRST else 1)
    worth[is_constant] = -np.inf
    return rng.permutation(np.unique(np.where(worth[x] >= worth[y], x, y)))


def close_in(graph: Graph, fixpoint: Fixpoint, nodes: Ints, values: Floats, reach: float) -> None:
    """Narrows each node in turn to a share of its range round its value, if propagation allows."""
    domains = fixpoint.domains
    for node in nodes[np.isfinite(values[nodes])].tolist():
        lower, upper = domains.lower[node], domains.upper[node]
        centre = min(max(values[node], lower), upper)
        radius = reach * min(upper - lower, _WIDEST * (1 + abs(centre)))
        if not math.isfinite(centre + radius):
            continue  # its range lies beyond the doubles
        if graph.is_whole[node]:
            centre, radius = round(centre), math.ceil(radius)
        if fixpoint.probe(node, centre - radius, centre + radius, math.inf):
            fixpoint.decide(node, centre - radius, centre + radius, math.inf)

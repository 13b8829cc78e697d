"""Turns tasks that all exclude each other into one resource, which is far quicker than pairs."""

from collections import defaultdict

from afm_cli.arrays import Floats
from afm_cli.search.scheduling.network import Network, Pair, Resource, Use

_FEWEST = 3  # tasks

_Job = tuple[int, int]  # a task and its duration


def with_machines(network: Network, lower: Floats, zero: int, one: int) -> Network:
    """`lower` bounds each node, and `zero` and `one` are those constants' nodes."""
    rivals: dict[_Job, set[_Job]] = defaultdict(set)
    for pair in network.pairs:
        if min(lower[pair.condition], lower[pair.lag_to_a], lower[pair.lag_to_b]) > 0:
            a, b = _jobs(pair)
            rivals[a].add(b)
            rivals[b].add(a)
    machines = _cliques(rivals)
    machines_of: dict[_Job, set[int]] = defaultdict(set)
    for k, machine in enumerate(machines):
        for job in machine:
            machines_of[job].add(k)

    def is_left(pair: Pair) -> bool:
        a, b = _jobs(pair)
        return machines_of[a].isdisjoint(machines_of[b])

    resources = [
        Resource([Use(task, zero, duration, one) for task, duration in machine], one, 1)
        for machine in machines
    ]
    return network._replace(
        pairs=list(filter(is_left, network.pairs)), resources=[*network.resources, *resources]
    )


def _jobs(pair: Pair) -> tuple[_Job, _Job]:
    return (pair.a, pair.lag_to_b), (pair.b, pair.lag_to_a)


def _cliques(rivals: dict[_Job, set[_Job]]) -> list[list[_Job]]:
    """Greedily, of pairs that no earlier one holds."""
    found = []
    for job in sorted(rivals):
        while rivals[job]:
            clique, candidates = [job], set(rivals[job])
            while candidates:
                clique.append(min(candidates))
                candidates &= rivals[clique[-1]]
            for member in clique:
                rivals[member].difference_update(clique)
            if len(clique) >= _FEWEST:
                found.append(clique)
    return found

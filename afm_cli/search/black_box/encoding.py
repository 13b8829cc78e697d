"""Points as features, in which near means alike."""

import numpy as np

from afm_cli.search.black_box.box import Region
from afm_cli.support.arrays import Floats, Ints

_LONGEST_ORDER = 30  # whose pairs of neighbours are features


class Encoding:
    """A number is its share of its range, and a name is one feature for each value. An order also
    has the place of each item, and which items are next to each other."""

    def __init__(self, box: Region, variables: Ints) -> None:
        self._box, variables = box, variables[box.width[variables] > 0]
        self._orders = [
            order
            for order in box.orders
            if np.isin(order, variables).all()
            and box.width[order].max() < len(order) <= _LONGEST_ORDER
        ]
        is_named = box.is_named[variables]
        self._numbers, named = variables[~is_named], variables[is_named]
        values = [np.arange(box.lower[j], box.upper[j] + 1) for j in named]
        self._named = named.repeat(np.array(list(map(len, values)), dtype=int))
        self._values = np.concatenate([[], *values])
        owners = np.arange(box.n)
        for order in self._orders:
            owners[order] = order[0]
        groups = [owners[self._numbers], owners[self._named]]
        for k, order in enumerate(self._orders):
            places, pairs = len(order), len(order) * (len(order) - 1) // 2
            groups += [np.full(places, box.n + 2 * k), np.full(pairs, box.n + 2 * k + 1)]
        self.groups: Ints = np.unique(np.concatenate(groups), return_inverse=True)[1]

    def __call__(self, points: Floats) -> Floats:
        parts = [
            self._box.scaled(points)[self._numbers] / self._box.width[self._numbers, None],
            (points[self._named] == self._values[:, None]) / 2,
        ]
        for order in self._orders:
            places = points[order].argsort(axis=0)
            first, second = np.triu_indices(len(order), 1)
            parts += [places / len(order), (np.abs(places[first] - places[second]) == 1) / 2]
        return np.concatenate(parts)

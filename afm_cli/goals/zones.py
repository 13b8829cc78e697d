"""The points that no other beats on every count, and the zones where further ones could lie.

A zone is all that is below its `upper` corner in every cost. Together the zones hold just what no
known point dominates (Klamroth, Lacour and Vanderpooten's local upper bounds).
"""

import math
from dataclasses import dataclass
from operator import le, lt

from afm_cli.goals.costs import Vector
from afm_cli.goals.session import Point
from afm_cli.operators.numbers import Exact
from afm_cli.support.interruption import checkpoint

Corner = tuple[Exact | float, ...]  # marks, or infinity


@dataclass
class Zone:
    upper: Corner
    tries: int = 0
    is_empty: bool = False  # by proof
    is_given_up: bool = False  # as no proof can be had
    volume: float | None = None  # for the caller to keep


def is_at_most(a: Corner, b: Corner) -> bool:
    return all(map(le, a, b))


class Archive:
    def __init__(self, costs: int) -> None:
        self.points: dict[Vector, Point] = {}
        self.zones = [Zone((math.inf,) * costs)]

    def add(self, vector: Vector, point: Point) -> None:
        """Adds a point to the front, and splits the zones that it lies in.

        If a time limit ends this early, the zones are larger than they need be, and no less.
        """
        if any(is_at_most(known, vector) for known in self.points):
            return
        self.points = {v: p for v, p in self.points.items() if not is_at_most(vector, v)}
        self.points[vector] = point
        split, kept = list[Zone](), list[Zone]()
        for zone in self.zones:
            (split if all(map(lt, vector, zone.upper)) else kept).append(zone)
        for k, cost in enumerate(vector):
            corners = list(dict.fromkeys((*z.upper[:k], cost, *z.upper[k + 1 :]) for z in split))
            rivals = corners + [zone.upper for zone in kept if zone.upper[k] == cost]
            for corner in corners:
                checkpoint()
                if not any(other is not corner and is_at_most(corner, other) for other in rivals):
                    kept.append(Zone(corner))
        self.zones = kept

    def bordering(self, zone: Zone) -> list[Vector]:
        """The points of the front that set a zone's corner."""
        return [vector for vector in self.points if is_at_most(vector, zone.upper)]

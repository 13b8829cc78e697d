"""The points that no other beats on every count, and the zones where further ones could lie.

A zone is all that is below its `upper` corner in every cost. Together the zones hold just what no
known point dominates (Klamroth, Lacour and Vanderpooten's local upper bounds).
"""

import math
from dataclasses import dataclass
from operator import le, lt

from afm_cli.goals.costs import Vector
from afm_cli.goals.session import Point


@dataclass
class Zone:
    upper: Vector
    tries: int = 0
    is_empty: bool = False  # by proof
    volume: float | None = None  # for the caller to keep


def is_at_most(a: Vector, b: Vector) -> bool:
    return all(map(le, a, b))


class Archive:
    def __init__(self, costs: int) -> None:
        self.points: dict[Vector, Point] = {}
        self.zones = [Zone((math.inf,) * costs)]

    def add(self, vector: Vector, point: Point) -> None:
        split, kept = list[Zone](), list[Zone]()
        for zone in self.zones:
            (split if all(map(lt, vector, zone.upper)) else kept).append(zone)
        if not split:
            return
        self.points = {v: p for v, p in self.points.items() if not is_at_most(vector, v)}
        self.points[vector] = point
        for k, cost in enumerate(vector):
            corners = list(dict.fromkeys((*z.upper[:k], cost, *z.upper[k + 1 :]) for z in split))
            rivals = corners + [zone.upper for zone in kept if zone.upper[k] == cost]
            kept += [
                Zone(corner)
                for corner in corners
                if not any(other is not corner and is_at_most(corner, other) for other in rivals)
            ]
        self.zones = kept

    def bordering(self, zone: Zone) -> list[Vector]:
        """The points that set its corner."""
        return [vector for vector in self.points if is_at_most(vector, zone.upper)]

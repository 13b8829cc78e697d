"""The reals with several workers: descents in ever smaller boxes round the best point.

COBYQA needs fewer calls, but it waits for each, so all other workers would stand idle.
"""

from afm_cli.search.black_box.descent import Descent
from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.black_box.parameters import RealParameters


def zoom_in(kit: CallKit, own: RealParameters) -> None:
    """Searches ever smaller boxes round the best point, until one has nothing better."""
    run, radius = kit.run, own.first_radius
    run.how = "reals"
    while radius > own.last_radius:
        start = run.best
        end = Descent(kit.zoomed(start.point, radius), own.zoomed_descent).descend(start)
        if not end.beats(start):
            return
        is_at_a_wall = kit.box.distance(start.point, end.point) > own.near_a_wall * radius
        radius *= own.growth if is_at_a_wall else own.shrinkage

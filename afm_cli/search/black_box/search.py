"""The main loop on Python functions: descend, escape by the auxiliary function, repeat."""

from collections.abc import Callable

import numpy as np

from afm_cli.search.black_box.descent import Descent
from afm_cli.search.black_box.escape import Escape
from afm_cli.search.black_box.kit import CallKit
from afm_cli.search.black_box.parameters import BlackBoxParameters
from afm_cli.search.black_box.reals import RealSolver
from afm_cli.search.core.budget import Stop
from afm_cli.search.core.run import Scored
from afm_cli.support.arrays import Floats

# The portfolio's search, from a point, for one that the plain constraints allow. It raises Stop
# if it finds none.
Walk = Callable[[Floats], Floats]

_CENSUS_NODES = 20_000  # between two looks at the clock
_WALKS = 20  # that find only known points, before it gives up


def search(kit: CallKit, walk: Walk, parameters: BlackBoxParameters) -> str:
    """Descends and escapes in turn, until Stop is raised."""
    run, descent = kit.run, Descent(kit, parameters.descent)
    escape, reals = Escape(kit, parameters.escape), RealSolver(kit, parameters.reals)
    _sample(kit, walk, parameters)
    end, minimiser, failures = descent.descend(run.best), None, 0
    while True:
        if minimiser is None or run.best.beats(minimiser):
            reals.polish(run.best)
            minimiser, failures = run.best, 0
        elif not minimiser.beats(end):  # an equal point too, to drift across a plateau
            minimiser = end
        run.how, failures = "escape", failures + 1
        if failures % parameters.restart_period:
            end = descent.descend(escape.leave(minimiser) or _any_new_point(kit, walk))
        else:
            start = escape.to_anywhere(minimiser) or _any_new_point(kit, walk)
            with kit.forecast.afresh():  # or the model would lead straight back
                end = descent.descend(start)
        kit.stopping.check()


def _sample(kit: CallKit, walk: Walk, parameters: BlackBoxParameters) -> None:
    """The start, and enough points all over the box for a first model."""
    box = kit.box
    kit.run.how = "start"
    kit.visits.recall_earlier_solves()
    size = parameters.design + parameters.design_for_each * len(box.free)
    wanted = int(size) - len(kit.visits.history)
    kit.visit(box.start)
    kit.run.how = "sample"
    if wanted > 0:
        allowed = kit.candidates.allowed(box.spread(kit.rng, wanted), box.start, repairs=wanted)
        points = np.hstack([allowed, kit.census.sample(wanted)])[:, :wanted]
        for point in points.T:
            kit.visit(point)
        if not points.size:
            kit.visit(walk(box.start))
    while kit.visits.pending and len(kit.visits.history) < size / 2:  # too few for a model
        points = kit.candidates.worth_a_call(box.spread(kit.rng, 1), box.start)
        if points.size:
            kit.visit(points[:, 0])
        else:
            _any_new_point(kit, walk)
    kit.run.how = "descent"
    kit.stopping.check()


def _any_new_point(kit: CallKit, walk: Walk) -> Scored:
    """A point that has not been visited, for when no move leads to one."""
    while not (listed := kit.census.sample(1)).size and kit.census.is_under_way:
        kit.census.advance(_CENSUS_NODES)
        kit.run.budget.tick()
    if listed.size:
        return kit.visit(listed[:, 0])
    kit.stopping.check()
    for start in kit.box.spread(kit.rng, _WALKS).T:
        if (point := walk(start)) not in kit.visits:
            return kit.visit(point)
    raise Stop("no_escape")

"""The default method's main loop: subsolvers take turns, and each better point that passes the
exact check is a step."""

from contextlib import closing

from afm_cli.search.core.space import Space
from afm_cli.search.portfolio.catalogue import lanes_for, members_for
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.portfolio.scheduler import Scheduler
from afm_cli.search.portfolio.stopping import Ending
from afm_cli.support.interruption import watched_by


def search(space: Space, parameters: Parameters) -> str:
    """Gives its stop_reason, unless a limit or a proof stops the run first."""
    run = space.run
    run.budget.count(1)
    run.notice(space.scorer.scored(space.flat.values(run.start)))
    ending, check_due = Ending(space, parameters.stopping), run.budget.work + 1
    with watched_by(run.budget.tick):
        members = members_for(space, parameters)
    space.lanes.count = lanes_for(members, run.options.threads)
    with closing(Scheduler(members, run, space.lanes, parameters.scheduler)) as scheduler:
        while True:
            if not run.is_checked and (run.budget.work >= check_due or scheduler.is_idle):
                began = run.budget.work
                run.check_pending()
                check_due = run.budget.work + parameters.check_spacing * (run.budget.work - began)
            run.check_runners_up()
            space.bound.report()
            run.budget.tick()
            if stop_reason := ending.reason(scheduler):
                return stop_reason
            scheduler.wants_proof |= space.bound.is_closed_by_estimate
            if scheduler.take_turn():
                ending.note_gain()

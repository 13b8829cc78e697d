"""The default method's main loop: subsolvers take turns, and each better point that passes the
exact check is a step."""

from contextlib import closing

from afm_cli.search.portfolio.parameters import Parameters, StoppingParameters
from afm_cli.search.portfolio.scheduler import Scheduler
from afm_cli.search.portfolio.selection import members_for
from afm_cli.search.space import Space


def search(space: Space, parameters: Parameters) -> str:
    """Gives its stop_reason, unless a limit or a proof stops the run first."""
    run = space.run
    run.budget.count(1)
    run.notice(space.scorer.scored(space.flat.values(run.start)))
    gained_at, check_due = 0.0, run.budget.work + 1
    with closing(Scheduler(members_for(space, parameters), run, parameters.scheduler)) as scheduler:
        while True:
            if not run.is_checked and (run.budget.work >= check_due or scheduler.is_idle):
                began = run.budget.work
                run.check_pending()
                check_due = run.budget.work + parameters.check_spacing * (run.budget.work - began)
            run.check_runners_up()
            space.bound.report()
            run.budget.tick()
            if stop_reason := _reason_to_stop(space, scheduler, gained_at, parameters.stopping):
                return stop_reason
            if scheduler.take_turn():
                gained_at = run.budget.work


def _reason_to_stop(
    space: Space, scheduler: Scheduler, gained_at: float, parameters: StoppingParameters
) -> str | None:
    run = space.run
    if scheduler.is_idle or run.should_fall_back:
        return "no_escape"
    if run.budget.work > parameters.most_work:
        return "work_limit"
    if run.options.has_budget or (run.options.wants_proof and scheduler.has_proof):
        return None
    if run.budget.work > gained_at + _wait(space, scheduler, gained_at, parameters):
        return "no_escape"
    return "work_limit" if run.budget.work > parameters.longest_run else None


def _wait(space: Space, scheduler: Scheduler, gained_at: float, own: StoppingParameters) -> float:
    """The longer the last gain took to find, the longer the next one is waited for."""
    if not space.run.ranking.solutions:
        return own.longest_wait
    patience = own.patience + own.patience_for_each_term * len(space.graph.arg)
    longest = max(own.longest_wait, own.least_share_of_a_wait * gained_at)
    wait = min(max(patience, own.patience_for_the_last_gain * gained_at), longest)
    if not scheduler.has_sure_proof:
        return wait
    return max(
        wait, own.wait_for_a_proof_with_reals if space.flat.has_reals else own.wait_for_a_proof
    )

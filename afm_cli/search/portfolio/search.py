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
    run.count(1)
    run.notice(space.scorer.scored(space.flat.values(run.start)))
    gained_at, check_due = 0.0, run.work + 1
    with closing(Scheduler(members_for(space, parameters), run, parameters.scheduler)) as scheduler:
        while True:
            if not run.is_checked and (run.work >= check_due or scheduler.is_idle):
                run.check_pending()
                check_due = run.work + parameters.check_spacing * run.checker.work
            run.check_runners_up()
            space.bound.report()
            run.tick()
            if _should_give_up(space, scheduler, gained_at, parameters.stopping):
                return "no_escape"
            if scheduler.take_turn():
                gained_at = run.work


def _should_give_up(
    space: Space, scheduler: Scheduler, gained_at: float, parameters: StoppingParameters
) -> bool:
    options = space.run.options
    if scheduler.is_idle:
        return True
    if options.has_budget or (options.wants_proof and scheduler.has_proof):
        return False
    wait = _wait(space, scheduler, gained_at, parameters)
    return space.run.work > min(gained_at + wait, parameters.longest_run)


def _wait(space: Space, scheduler: Scheduler, gained_at: float, own: StoppingParameters) -> float:
    """The longer the last gain took to find, the longer the next one is waited for."""
    if not space.run.ranking.solutions:
        return own.longest_wait
    patience = own.patience + own.patience_for_each_term * len(space.graph.arg)
    wait = min(max(patience, own.patience_for_the_last_gain * gained_at), own.longest_wait)
    if not scheduler.has_sure_proof:
        return wait
    return max(
        wait, own.wait_for_a_proof_with_reals if space.flat.has_reals else own.wait_for_a_proof
    )

"""The main loop of the default method: the paper's descent and escape, and a wider escape."""

from contextlib import closing

from afm_cli.search.core.space import Space
from afm_cli.search.portfolio import frame
from afm_cli.search.portfolio.catalogue import lanes_for, members_for
from afm_cli.search.portfolio.parameters import Parameters
from afm_cli.search.portfolio.scheduler import Scheduler
from afm_cli.search.portfolio.stopping import Ending
from afm_cli.support.interruption import watched_by


def search(space: Space, parameters: Parameters) -> str:
    """Gives its stop_reason, unless a limit or a proof stops the run first."""
    has_paper = parameters.only is None and frame.NAME not in parameters.without
    with closing(frame.PaperMethod(space, parameters.paper, has_paper)) as paper:
        paper.open()  # Algorithm 5.1, until no escape leads to a better minimiser
        with closing(_portfolio(space, parameters)) as portfolio:
            checks, ending = _Checks(space, parameters), Ending(space, parameters.stopping)
            while True:
                checks.keep_up(is_urgent=portfolio.is_idle)
                if stop_reason := ending.reason(portfolio):
                    return stop_reason
                # Each new minimiser gets the paper's escape. Where that has failed, the paper would
                # stop, and the subsolvers of the portfolio take turns as a wider escape.
                has_gained = paper.escape() if paper.is_due else portfolio.take_turn()
                if has_gained:
                    ending.note_gain()


def _portfolio(space: Space, parameters: Parameters) -> Scheduler:
    run = space.run
    run.budget.count(1)
    run.how = "start"
    run.notice(space.scorer.scored(space.flat.values(run.start)))
    with watched_by(run.budget.tick):
        members = members_for(space, parameters)
    space.lanes.count = lanes_for(members, run.options.threads)
    return Scheduler(members, run, space.lanes, parameters.scheduler)


class _Checks:
    """Checks the best point exactly, at intervals that keep the checks' share of the work small."""

    def __init__(self, space: Space, parameters: Parameters) -> None:
        self._space, self._spacing = space, parameters.check_spacing
        self._due = space.budget.work + 1

    def keep_up(self, is_urgent: bool) -> None:
        """Raises Stop once the best point meets the bound, or the budget is spent."""
        run, budget = self._space.run, self._space.budget
        if not run.is_checked and (budget.work >= self._due or is_urgent):
            began = budget.work
            run.check_pending()
            self._due = budget.work + self._spacing * (budget.work - began)
        run.check_runners_up()
        self._space.bound.report()
        budget.tick()

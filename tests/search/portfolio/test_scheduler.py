"""The scheduler, on subsolvers that only count their work."""

from collections import Counter
from functools import partial

import pytest

from afm_cli.search.core.lanes import Lanes
from afm_cli.search.core.subsolver import Subsolver
from afm_cli.search.offers.offer import Offer
from afm_cli.search.portfolio.parameters import SchedulerParameters
from afm_cli.search.portfolio.scheduler import Member, Scheduler
from tests.helpers import space_of


class Plodder(Subsolver):
    def __init__(self, run, turns=10**9, gain=0, progress=0):
        self._run, self._turns, self._gain, self._progress = run, turns, gain, progress

    @property
    def progress(self):
        return self._progress

    def steps(self):
        for _ in range(self._turns):
            self._run.budget.work += 1000
            self._run.notice(self._run.best._replace(cost=self._run.best.cost - self._gain))
            yield


@pytest.fixture
def run(request):
    space = space_of({"variables": {"x": [0, 9]}, "minimize": "x"}, **getattr(request, "param", {}))
    space.run.submit(space.run.start)
    return space.run


def member(run, name, share=1, behaviour=None, delay=0, **kind):
    make = partial(Plodder, run, **behaviour or {})
    return Member(Offer(name, None, None, **kind), make, share, delay)


def turns(run, *members, count=400, lanes=None):
    scheduler, names = (
        Scheduler(members, run, lanes or Lanes(run.budget), SchedulerParameters()),
        [],
    )
    while len(names) < count and not scheduler.is_idle:
        scheduler.take_turn()
        names.append(run.how)
    return names


def test_work_is_shared_in_proportion(run):
    assert Counter(turns(run, member(run, "a", 3), member(run, "b"))) == {"a": 300, "b": 100}


def test_one_that_gains_gets_more_but_crowds_nobody_out(run):
    counts = Counter(turns(run, member(run, "a", behaviour={"gain": 1}), member(run, "b")))
    assert counts["b"] == pytest.approx(400 / 2 / 4, abs=2)


def test_a_late_one_joins_level_with_the_others(run):
    names = turns(run, member(run, "a"), member(run, "b", delay=200_000))
    assert "b" not in names[:200]
    assert names[300:].count("b") == 50


def test_it_is_idle_once_all_have_ended(run):
    members = [
        member(run, "a", behaviour={"turns": 3}),
        Member(Offer("b", None, None), lambda: None, 1),
    ]
    assert Counter(turns(run, *members)) == {"a": 4, "b": 1}


@pytest.mark.parametrize("run", [{"prove": True}], indirect=True)
def test_a_proof_that_is_asked_for_gets_most_of_the_work(run):
    proof = member(run, "b", behaviour={"progress": 0.1}, is_proof=True)
    assert turns(run, member(run, "a"), proof)[200:].count("b") > 190


class Outsider(Subsolver):
    def __init__(self, lanes):
        self._lanes = lanes

    def steps(self):
        while True:
            self._lanes.hand_out(10_000)
            yield
            self._lanes.charge(10_000)
            yield


def test_an_external_solver_in_a_lane_takes_no_work_from_the_others(run):
    lanes = Lanes(run.budget)
    lanes.count, began = 1, run.budget.work
    outsider = Member(Offer("b", None, None, is_external=True), partial(Outsider, lanes), 1)
    names = turns(run, member(run, "a"), outsider, count=120, lanes=lanes)
    assert names[:13] == ["b", *["a"] * 10, "b", "b"]
    assert (run.budget.work - began, lanes.all_work - began) == (100_000, 200_000)


def test_one_that_fails_its_trial_steps_back(run):
    run.bound = -1
    names = turns(run, member(run, "a", 27), member(run, "b", 3), count=6000)
    assert names[:1000].count("a") == 900
    assert names[-1000:].count("a") == pytest.approx(500, abs=2)


def with_a_real():
    return space_of({"variables": {"x": {"min": 0, "max": 9, "type": "real"}}, "minimize": "x"}).run


def test_with_reals_work_goes_from_one_that_has_stopped_gaining_to_one_that_gains():
    (run := with_a_real()).submit(run.start)
    idle, gaining = member(run, "a", 40, gains_late=True), member(run, "b", 3, {"gain": 1})
    assert turns(run, idle, gaining, count=8000)[-1000:].count("a") < 300


def test_with_reals_and_no_solution_each_gets_its_turn():
    run = with_a_real()
    late = member(run, "b", 3, delay=10**9)
    assert turns(run, member(run, "a", 40), late, count=4000)[-1000:].count("b") > 400

"""The front: the largest zone that may hold another trade-off is searched, until none is left."""

import math
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from afm_cli.checking.checker import Checker
from afm_cli.goals.costs import Costs, Vector
from afm_cli.goals.parameters import MOST_TRADE_OFFS, FrontParameters
from afm_cli.goals.session import Point, Session
from afm_cli.goals.trail import GoalSteps
from afm_cli.goals.zones import Archive, Zone
from afm_cli.search.black_box.parameters import BlackBoxParameters
from afm_cli.search.core.result import Result, Step, TradeOff
from afm_cli.support.arrays import Floats
from afm_cli.support.tolerances import TINY

_OWN = FrontParameters()
_ANY = 1e300  # a target that any solution meets
_FINEST = 1e-12  # share of a cost, below which doubles cannot measure a zone


class FrontSearch:
    def __init__(self, session: Session, costs: Costs) -> None:
        self._session, self._costs = session, costs
        self._count = len(self._costs.nodes)
        self._archive, self._trail = Archive(self._count), GoalSteps(session, self._costs)
        self._options = replace(session.options, target=None, gap=None)
        self._visited = self._visited_at_the_gain = 0  # points, with Python functions

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._costs.problem)

    @np.errstate(all="ignore")  # costs may lie at either end of what doubles hold
    def result(self) -> Result:
        first, stop_reason = self._find_the_ends(), None
        if not self._archive.points and self._costs.has_overflowed:
            first = self._find_the_ends()
        self._note_the_visited()
        while self._archive.points and not (stop_reason := self._reason_to_stop()):
            if zone := self._most_promising():
                self._search(zone)
            self._note_the_visited()
        vectors = _spread(sorted(self._archive.points))
        is_proved = stop_reason == "proved" and len(vectors) == len(self._archive.points)
        result = self._trail.result(first, is_proved, stop_reason or first.stop_reason)
        trade_offs = tuple(map(self._trade_off, vectors))
        is_proved = result.status in ("optimal", "infeasible")
        return replace(result, front=trade_offs, front_proved=is_proved)

    def _note(self, step: Step, point: Point) -> None:
        if vector := self._costs.at(point):
            self._archive.add(vector, point)
            if not self._trail.vector or vector < self._trail.vector:
                self._trail.go_to(step, point, vector)

    def _find_the_ends(self) -> Result:
        """Gives the result for the first objective, which may take all to find any solution."""
        session, results = self._session, list[Result]()
        for k in range(self._count):
            problem, options = self._costs.level(k), self._options if k else session.options
            share = _OWN.end_share / self._count
            work = max(_OWN.end_work, _OWN.first_work * session.setup_work)
            found = session.solve(problem, options, self._trail.point, share, work, self._note)
            if not self._archive.points and found.result.status == "unknown":
                target = replace(options, target=-_ANY if problem.maximize else _ANY)
                found = session.solve(problem, target, found.best, on_step=self._note)
            results.append(found.result)
            if not self._archive.points or session.stop_reason:
                break
        return results[0]

    def _open_zones(self) -> list[Zone]:
        return [zone for zone in self._archive.zones if not (zone.is_empty or zone.is_given_up)]

    def _reason_to_stop(self) -> str | None:
        session, options = self._session, self._session.options
        if not self._open_zones():
            return "proved" if all(zone.is_empty for zone in self._archive.zones) else "no_escape"
        is_endless = len(self._archive.points) > MOST_TRADE_OFFS or not options.wants_proof
        if session.is_out_of_calls:
            return session.stop_reason or "max_calls"
        if session.ledger and self._is_stuck():
            return session.stop_reason or "no_escape"
        is_tired = is_endless and not session.has_budget and session.work > _OWN.longest_run
        return session.stop_reason or ("work_limit" if is_tired else None)

    def _is_stuck(self) -> bool:
        """With Python functions: whether too many points in a row have added no trade-off."""
        session = self._session
        patience = BlackBoxParameters().patience_with(len(session.problem.grids))
        is_patient = session.has_budget or session.options.wants_proof
        return not is_patient and self._visited - self._visited_at_the_gain >= patience

    def _note_the_visited(self) -> None:
        """Any point that a call has paid for may be a trade-off, not only a solve's best."""
        problem, ledger = self._session.problem, self._session.ledger
        for point in list(ledger.points if ledger else ())[self._visited :]:
            self._visited += 1
            if self._checker.check(point).cost is not None:
                solution = problem.solution(problem.values(point))
                self._note(Step(0, "sample", 0, solution, 0, 0), point)
                if point in self._archive.points.values():
                    self._visited_at_the_gain = self._visited

    def _most_promising(self) -> Zone | None:
        """The open zone that is largest for its tries. None if the time runs out meanwhile."""
        zones, known = self._open_zones(), self._known()
        for zone in zones:
            if zone.volume is None:
                if self._session.stop_reason:
                    return None
                lower, upper = _box(zone, known)
                zone.volume = float(np.log(upper - lower).sum())
        return max(zones, key=lambda zone: (zone.volume or 0) - zone.tries * math.log(_OWN.growth))

    def _known(self) -> Floats:
        return np.array(list(self._archive.points), dtype=float).clip(-_ANY, _ANY)

    def _search(self, zone: Zone) -> None:
        """Searches a zone once. The first try aims at its middle, by caps on all costs but one, as
        a weighted sum would find nothing there if the front bulges. Later ones seek a proof."""
        costs, (lower, upper) = self._costs, _box(zone, self._known())
        widths, is_aimed = upper - lower, zone.tries == 0
        weights = [1 / Fraction(width) for width in widths]
        if is_aimed:
            is_capped = np.arange(self._count) != len(self._archive.points) % self._count
            middle, limits = upper - widths / self._count, []
            for k in np.flatnonzero(is_capped).tolist():
                limits.append(costs.at_most(k, _short(Fraction(middle[k]), Fraction(widths[k]))))
                weights[k] *= Fraction(_OWN.tie_break)
            scores = is_capped / widths
        else:
            tops = [(k, top) for k, top in enumerate(zone.upper) if not isinstance(top, float)]
            limits = [costs.below(*each) for each in tops]
            scores = np.roll(np.eye(self._count)[0], zone.tries)
        start = min(self._archive.bordering(zone), key=lambda v: scores @ np.array(v, dtype=float))
        shares = [weight / max(weights) for weight in weights]
        problem = costs.weighted([_short(share, share) for share in shares], limits)
        growths = min(max(zone.tries - 1, 0), _OWN.most_growths)
        work = _OWN.first_work * self._session.setup_work * _OWN.growth**growths
        options = replace(self._options, prove=zone.tries > 1)
        point = self._archive.points[start]
        result = self._session.solve(problem, options, point, 1, work, self._note).result
        zone.tries += 1
        zone.is_empty = not is_aimed and result.status == "infeasible"
        has_ended_early = result.stop_reason in ("proved", "no_escape") and options.prove
        zone.is_given_up = has_ended_early and not self._session.ledger

    def _trade_off(self, vector: Vector) -> TradeOff:
        problem = self._session.problem
        solution = problem.solution(problem.values(self._archive.points[vector]))
        return TradeOff(self._costs.by_name(vector), solution)


def _box(zone: Zone, known: Floats) -> tuple[Floats, Floats]:
    """The part of a zone that lies between its neighbours among the known points."""
    worst, ranges = known.max(axis=0), np.ptp(known, axis=0)
    ranges = np.where(ranges > 0, ranges, np.where(worst == 0, 1, np.abs(worst)))
    corner = np.array(zone.upper, dtype=float).clip(-_ANY)
    upper = np.minimum(corner, worst + _OWN.narrowest * ranges)
    lower = known[(known <= corner).all(axis=1)].min(axis=0)
    finest = np.maximum(_FINEST * np.abs(upper), TINY)
    narrowest = np.maximum(_OWN.narrowest * ranges, finest)
    return np.where(upper - lower > finest, lower, upper - narrowest), upper


def _short(value: Fraction, size: Fraction) -> Fraction:
    """Rounds to a hundredth of the size, so that a model in whole numbers stays one."""
    digits = math.log10(size.numerator) - math.log10(size.denominator)
    unit = Fraction(10) ** (math.floor(digits) - 2)
    return round(value / unit) * unit


def _spread(vectors: list[Vector]) -> list[Vector]:
    """A well-spread choice among too many points: the ends, and then always the farthest."""
    if len(vectors) <= MOST_TRADE_OFFS:
        return vectors
    places = np.array(vectors, dtype=float)
    places /= np.where(np.ptp(places, axis=0) > 0, np.ptp(places, axis=0), 1)
    distance, chosen = np.ones(len(vectors)) * len(places[0]), set[int]()
    distance[places.argmin(axis=0)] = np.inf
    while len(chosen) < MOST_TRADE_OFFS:
        chosen.add(k := int(distance.argmax()))
        nearer = np.minimum(distance, np.square(places - places[k]).sum(axis=1))
        distance = np.where(distance == np.inf, distance, nearer)
        distance[k] = -1
    return [vectors[k] for k in sorted(chosen)]

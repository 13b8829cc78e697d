"""Why a problem is infeasible: a set of its constraints that cannot all hold, with none to spare.

A deletion filter (Chinneck) drops what the proof does not need: whole rules first and then their
entries, each in large groups first and in the end one by one.
"""

from collections import defaultdict
from dataclasses import replace

from afm_cli.goals.costs import with_values
from afm_cli.goals.parameters import ConflictParameters
from afm_cli.goals.session import Session
from afm_cli.model.problem import Constraint, Problem
from afm_cli.operators.numbers import Number
from afm_cli.search.core.missing_bounds import derive_bounds
from afm_cli.search.core.options import Options
from afm_cli.search.core.result import Rule

Group = tuple[int, ...]  # of constraints, by number

_OWN = ConflictParameters()


def as_declared(problem: Problem) -> Problem:
    """The problem with no objective, and without the bounds that its constraints have given.

    That each objective has a value is one more constraint.
    """
    grids = list(problem.grids)
    for position, end in problem.derived:
        grid = grids[position]
        grids[position] = replace(grid, first=None) if end == "min" else replace(grid, last=None)
    nodes = [each.node for each in problem.objectives] or filter(None, [problem.objective])
    constraints = *problem.constraints, *with_values(nodes)
    return replace(
        problem,
        grids=tuple(grids),
        derived=frozenset(),
        objective=None,
        objectives=(),
        constraints=constraints,
    )


def bounded(problem: Problem) -> Problem:
    return derive_bounds(problem) if problem.lacks_whole_bounds else problem


class DeletionFilter:
    def __init__(self, session: Session) -> None:
        """The session's problem is as declared, and is known to be infeasible."""
        self._session, self._problem = session, session.problem
        self._origins = self._problem.all_origins
        self.members = set(range(len(self._problem.constraints)))
        self._needed: set[Group] = set()  # a solution was found without each of these
        self.near_misses: list[list[Number]] = []  # those solutions' values

    @property
    def is_minimal(self) -> bool:
        return all((member,) in self._needed for member in self.members)

    @property
    def constraints(self) -> list[Constraint]:
        return [self._problem.constraints[member] for member in sorted(self.members)]

    @property
    def rules(self) -> tuple[Rule, ...]:
        origins, constraints = self._origins, self._problem.constraints
        return tuple(
            Rule(*origins[group[0]], [constraints[member].name for member in group])
            for group in self._rules()
        )

    def run(self) -> None:
        work = _OWN.first_work
        while not self.is_minimal and self._may_go_on:
            self._filter(self._rules(), work)
            self._filter([(member,) for member in sorted(self.members)], work)
            work *= _OWN.growth

    @property
    def _may_go_on(self) -> bool:
        session, options = self._session, self._session.options
        if options.has_budget:
            is_early = session.seconds < _OWN.conflict_share * (options.time_limit or float("inf"))
        else:
            is_early = session.work < _OWN.conflict_share * _OWN.longest_run
        return is_early and not session.stop_reason

    def _rules(self) -> list[Group]:
        rules = defaultdict(list)
        for member in sorted(self.members):
            rules[self._origins[member].rule].append(member)
        return list(map(tuple, rules.values()))

    def _filter(self, groups: list[Group], work: float) -> None:
        pending = [groups]
        while pending and self._may_go_on:
            part = pending.pop()
            dropped = tuple(member for group in part for member in group)
            if (part is groups and len(part) > 1) or not self._can_drop(dropped, work):
                middle = len(part) // 2
                pending += [part[:middle], part[middle:]] if middle else []

    def _can_drop(self, group: Group, work: float) -> bool:
        if group in self._needed:
            return False
        session, rest = self._session, self.members.difference(group)
        constraints = tuple(self._problem.constraints[member] for member in sorted(rest))
        problem = bounded(replace(self._problem, constraints=constraints))
        if not session.options.has_budget:
            work = min(work, _OWN.longest_run - session.work)
        found = session.solve(problem, Options(prove=True), share=_OWN.conflict_share, work=work)
        if found.result.status == "infeasible":
            self.members = rest
        elif found.result.solution is not None:
            self._needed.add(group)
            self.near_misses.append(problem.values(found.best))
        return found.result.status == "infeasible"

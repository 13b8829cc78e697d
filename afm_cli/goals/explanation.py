"""What follows a proof of infeasibility: the conflict, and a point that breaks few constraints."""

import math
from dataclasses import replace

from afm_cli.calls.problems import plain_part
from afm_cli.checking.checker import Checker
from afm_cli.goals.conflict import DeletionFilter, as_declared
from afm_cli.goals.parameters import ConflictParameters
from afm_cli.goals.session import Session
from afm_cli.graph import build
from afm_cli.graph.nodes import ONE, Node, constant
from afm_cli.model.problem import Problem
from afm_cli.model.rows import rows_of
from afm_cli.operators.numbers import Number
from afm_cli.search.core.options import Options
from afm_cli.search.core.report import near_miss
from afm_cli.search.core.result import Observer, Result

_OWN = ConflictParameters()
_BREACH_OVER_DISTANCE = 4
_MOST_CANDIDATES = 3  # of the filter's solutions, the latest


def explained(problem: Problem, options: Options, observer: Observer, result: Result) -> Result:
    declared = as_declared(problem)
    session = Session(declared, options, observer, after=result)
    conflict = DeletionFilter(session)
    conflict.run()
    checker = Checker(declared)
    candidates = [
        declared.values(declared.start_point()),
        *conflict.near_misses[-_MOST_CANDIDATES:],
    ]
    nearest = _nearest_miss(session, checker, candidates)
    return session.finished(
        replace(
            result,
            conflict=tuple(each.name for each in conflict.constraints),
            conflict_minimal=conflict.is_minimal,
            conflict_rules=conflict.rules,
            **near_miss(checker, nearest),
        )
    )


def explained_without_calls(
    problem: Problem, options: Options, observer: Observer, result: Result
) -> Result:
    """An infeasible result with its conflict, for a model that calls Python functions.

    To drop a constraint would spend calls on points that it rules out. So unless the plain ones
    conflict among themselves, all are named.
    """
    plain = plain_part(problem)
    session = Session(plain, options, observer, after=result)
    found = session.solve(plain, Options(prove=True), work=_OWN.longest_run).result
    if found.status == "infeasible":
        return explained(plain, options, observer, session.finished(result))
    everything = DeletionFilter(Session(as_declared(problem), options, observer))
    names = tuple(each.name for each in everything.constraints)
    return replace(result, conflict=names, conflict_minimal=False, conflict_rules=everything.rules)


def _nearest_miss(
    session: Session, checker: Checker, candidates: list[list[Number]]
) -> list[Number]:
    def breaches(values: list[Number]) -> tuple[int, float]:
        broken = [slack for _, holds, slack in checker.explain(values)[1] if not holds]
        return len(broken), sum(abs(float(slack or 0)) for slack in broken)

    problem, nearest = session.problem, min(candidates, key=breaches)
    if session.stop_reason:
        return nearest
    price = build.add([_price_of(each.condition) for each in problem.constraints])
    soft = replace(
        problem, objective=price, maximize=False, constraints=(), start=dict(enumerate(nearest))
    )
    found = session.solve(soft, Options(), work=_OWN.miss_work)
    return min(nearest, soft.values(found.best), key=breaches)


def _price_of(condition: Node) -> Node:
    """1 for breaking it, and a little more that grows with the distance, to lead a search."""
    terms = [build.opposite(build.truth(condition))]
    for expression, lhs, rhs, _, is_logical in rows_of(condition):
        ends = [(end, sign) for end, sign in ((lhs, -1), (rhs, 1)) if -math.inf < end < math.inf]
        for end, sign in () if is_logical else ends:
            excess = build.multiply([constant(sign), build.subtract(expression, constant(end))])
            excess = build.operation("max", excess, constant(0))
            terms.append(
                build.divide(
                    excess,
                    build.multiply([constant(_BREACH_OVER_DISTANCE), build.add([excess, ONE])]),
                )
            )
    return build.add(terms)

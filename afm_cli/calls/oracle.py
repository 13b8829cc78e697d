"""Gets the values of the calls that a point needs, and makes no other call."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple, TypeVar, cast

from afm_cli.calls.drivers import Call
from afm_cli.calls.ledger import CallsEnded, Ledger
from afm_cli.calls.problems import calls_in, reading_from, with_ledger
from afm_cli.graph.exact import ExactEvaluator, values_of
from afm_cli.graph.nodes import Node, conjuncts, constant, postorder
from afm_cli.model.grid import plain
from afm_cli.model.problem import Problem
from afm_cli.model.rows import all_rows
from afm_cli.operators.calls import CallSite
from afm_cli.operators.numbers import Number, to_float
from afm_cli.operators.reals import Value, settled
from afm_cli.operators.table import OPERATORS
from afm_cli.support.tolerances import TINY

Known = dict[Node, Value]
_Found = TypeVar("_Found")


class Answer(NamedTuple):
    """A point's cost, violation and call results in doubles.

    NaN stands for what is undefined, or was not worth a call.
    """

    violation: float  # 0 just if the point is a solution
    cost: float
    rows: list[float]  # the expression of each constraint row
    results: list[float]  # of each call, in the order of `calls_in`
    is_certain: bool  # False if it failed only on values that cannot be worked out


class CallsNeeded(Exception):
    """A point cannot be scored before these calls are made."""

    def __init__(self, calls: list[Call]) -> None:
        self.calls = calls


class Oracle:
    """Scores a point with as few calls as it can.

    The plain constraints come first, then the other constraints, and the objective last. A point
    that is known to be no solution gets no further call, and a branch not taken calls nothing.
    """

    def __init__(self, problem: Problem, ledger: Ledger, is_lazy: bool = True) -> None:
        """Unless it `is_lazy`, only a plain constraint spares the objective's calls."""
        self._problem, self._ledger = problem, ledger
        self._objective = problem.objective or constant(0)
        self._conditions = [
            part for each in problem.constraints for part in conjuncts(each.condition)
        ]
        lazily = [self._conditions, [self._objective]]
        self._rounds = lazily if is_lazy else [[*self._conditions, self._objective]]
        self.rows, self.calls = all_rows(problem.constraints), calls_in(problem)
        self.has_dear_rules = any(node.op == "call" for node in postorder(self._conditions))
        self._unchecked: list[tuple[CallSite, Call]] = []
        self._evaluate = ExactEvaluator(
            [self._objective, *self._conditions, *(row.expression for row in self.rows)]
        )

    def ask(self, values: Sequence[Number]) -> Answer:
        """Makes the calls, and waits for them. Raises CallsEnded."""
        return self._with_its_calls(lambda: self.answer(values))

    def answer(self, values: Sequence[Number]) -> Answer:
        """Scores a point from the calls so far and the log. Raises CallsNeeded, or CallsEnded."""
        self._check_results()
        known = self._evaluate(values)
        for roots in self._rounds:
            if self._may_be_solution(known):
                known = self._complete(roots, self._evaluate, known, values)
        cost = _double(settled(known[self._objective])) * (-1 if self._problem.maximize else 1)
        rows = [_double(known[row.expression]) for row in self.rows]
        results = [_double(known[call]) for call in self.calls]
        violation = self._violation(known, cost, rows)
        is_certain = not violation or not self._may_be_solution(known)
        return Answer(violation, cost, rows, results, is_certain)

    def complete(self, nodes: Sequence[Node], values: Sequence[Number]) -> None:
        """Makes the calls that other nodes need at a solution. Raises CallsEnded."""
        evaluate = ExactEvaluator(nodes)
        self._with_its_calls(lambda: self._complete(nodes, evaluate, evaluate(values), values))

    def _with_its_calls(self, attempt: Callable[[], _Found]) -> _Found:
        while True:
            try:
                return attempt()
            except CallsNeeded as needed:
                calls = needed.calls
            self._ledger.obtain(calls)
            self._check_results()

    def _may_be_solution(self, known: Known) -> bool:
        is_broken = any(known[node] in (0, None) for node in self._conditions)
        return not is_broken and known[self._objective] is not None

    def _complete(
        self,
        roots: Sequence[Node],
        evaluate: ExactEvaluator,
        known: Known,
        values: Sequence[Number],
    ) -> Known:
        """Makes the calls that the roots need, in rounds, as one's value may decide the next."""
        ledger = self._ledger
        while ready := _ready_calls(roots, known):
            needed = []
            for node in ready:
                site = node.value
                args = cast(list[Number], [settled(known[arg]) for arg in node.args])
                call = _call_at(site, args, values)
                self._unchecked.append((site, call))
                is_known = call.key in ledger.returned
                if not is_known and not ledger.recall(call.key):
                    needed.append(call)
            self._check_results()
            if needed:
                raise CallsNeeded(needed)
            known = evaluate(values)
        return known

    def _check_results(self) -> None:
        """Raises CallsEnded if a value that has come in is not what the model takes it for."""
        unchecked, returned = self._unchecked, self._ledger.returned
        self._unchecked = [(site, call) for site, call in unchecked if call.key not in returned]
        for site, call in unchecked:
            if call.key in returned:
                self._ledger.require_number(site, call)

    def _violation(self, known: Known, cost: float, rows: list[float]) -> float:
        if any(known[node] is None for node in (self._objective, *self._conditions)):
            return math.inf
        if all(known[node] == 1 for node in self._conditions):
            return 0 if math.isfinite(cost) else math.inf
        excesses = (
            max(to_float(row.lhs) - value, value - to_float(row.rhs))
            for row, value in zip(self.rows, rows)
        )
        return max(sum(excess for excess in excesses if excess > 0), TINY)


def evaluator_at(
    problem: Problem, values: Sequence[Number], ledger: Ledger | None
) -> Callable[[Sequence[Node]], list[Value]]:
    """Gives the values of any of the problem's nodes at a point, and makes the calls they need."""
    if ledger is None:
        return partial(values_of, values=values)
    oracle = Oracle(with_ledger(problem, ledger), ledger)

    def evaluate(nodes: Sequence[Node]) -> list[Value]:
        nodes = reading_from(ledger, nodes)
        with suppress(CallsEnded):
            oracle.complete(nodes, values)
        return values_of(nodes, values)

    return evaluate


def _call_at(site: CallSite, args: Sequence[Number], values: Sequence[Number]) -> Call:
    point = list(map(plain, values[:-1] if site.is_drawn else values))
    return Call(site.function, *site.arguments(args), point, site.key(args))


def _ready_calls(roots: Sequence[Node], known: Known) -> list[Node]:
    """The calls that the roots are waiting for, and whose own arguments are known."""
    pending = [root for root in reversed(roots) if _is_unknown(known[root])]
    seen, ready = set(pending), []
    while pending:
        node = pending.pop()
        awaited = [arg for arg in _needed_args(node, known) if _is_unknown(known[arg])]
        if node.op == "call" and not awaited:
            ready.append(node)
        pending += (arg for arg in reversed(awaited) if arg not in seen)
        seen.update(awaited)
    return ready


def _needed_args(node: Node, known: Known) -> Sequence[Node]:
    selects = OPERATORS[node.op].selects if node.args else None
    if selects is None:
        return node.args
    first = known[node.args[0]]
    return [node.args[0 if first is None or _is_unknown(first) else selects(first)]]


def _is_unknown(value: Value) -> bool:
    return isinstance(value, float) and math.isnan(value)


def _double(value: Value) -> float:
    return math.nan if value is None else to_float(value)

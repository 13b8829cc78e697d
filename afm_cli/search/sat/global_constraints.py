"""alldifferent and cumulative as CP-SAT's own constraints, or as truths where it has none."""

from collections.abc import Sequence
from itertools import combinations

from afm_cli.search.sat.affine import Affine, on_one_scale, weighted_sum
from afm_cli.search.sat.arithmetic import Arithmetic
from afm_cli.search.sat.literals import Literals, Membership
from afm_cli.search.sat.program import SatProgram, field

_FIELDS = 3  # of a task
_ZERO, _ONE = Affine({}), Affine({}, 1)


class GlobalConstraints:
    def __init__(self, program: SatProgram, literals: Literals, arithmetic: Arithmetic) -> None:
        self._program, self._literals, self._arithmetic = program, literals, arithmetic

    def require(self, op: str, args: Sequence[Affine]) -> None:
        program = self._program
        if op == "alldifferent":
            program.add("all_diff", program.fields("exprs", on_one_scale(args)[0]), len(args))
        elif min(program.reach(need)[0] for need in args[2::_FIELDS]) >= 0:
            self._require_cumulative(args)
        else:
            self._literals.require_one([self.literal(op, args)])

    def literal(self, op: str, args: Sequence[Affine]) -> int:
        """The literal that is true just where the constraint holds."""
        literals = self._literals
        if op == "alldifferent":
            clashes = (Membership.of(a.minus(b), 0, 0) for a, b in combinations(args, 2))
            return ~literals.any_of(map(literals.of, clashes))
        *fields, limit = args
        tasks = [
            (start, weighted_sum([(start, 1), (duration, 1)]), need)
            for start, duration, need in zip(*(fields[k::_FIELDS] for k in range(_FIELDS)))
        ]
        loads = [_ZERO, *(self._load(tasks, time) for task in tasks for time in task[:2])]
        return literals.all_of(self._is_at_most(load, limit) for load in loads)

    def _is_at_most(self, a: Affine, b: Affine) -> int:
        return self._literals.of(Membership.of(a.minus(b), None, 0))

    def _load(self, tasks: Sequence[tuple[Affine, Affine, Affine]], time: Affine) -> Affine:
        uses = []
        for start, end, need in tasks:
            runs = self._literals.all_of(
                [self._is_at_most(start, time), ~self._is_at_most(end, time)]
            )
            uses.append((self._arithmetic.choice(runs, need, _ZERO), 1))
        return weighted_sum(uses)

    def _require_cumulative(self, args: Sequence[Affine]) -> None:
        """A need of 0 or 1 makes the task optional."""
        program, literals, count = self._program, self._literals, len(args) // _FIELDS
        times = on_one_scale([*args[:-1:_FIELDS], *args[1::_FIELDS]])[0]
        *needs, limit = on_one_scale([*args[2::_FIELDS], args[-1]])[0]
        program.confine(limit, [(0, float("inf"))])
        intervals, demands = [], []
        for start, duration, need in zip(times[:count], times[count:], needs):
            is_there = ~self._is_at_most(duration, _ZERO)
            if program.reach(need)[1] <= 1:
                is_there, need = literals.all_of([is_there, literals.of_truth(need)]), _ONE
            if is_there != literals.false:
                intervals.append(self._interval(start, duration, is_there))
                demands.append(need)
        if limit == _ONE and all(need == _ONE for need in demands):
            program.add("no_overlap", f"intervals:{intervals}", count)
        else:
            fields = program.fields("capacity", [limit]) + program.fields("demands", demands)
            program.add("cumulative", f"{fields}intervals:{intervals}", count)

    def _interval(self, start: Affine, duration: Affine, is_there: int) -> int:
        program = self._program
        start, size = (
            program.single(start),
            program.single(self._arithmetic.greatest(duration, _ZERO)),
        )
        end = program.single(weighted_sum([(start, 1), (size, 1)]))
        fields = field("start", start) + field("end", end) + field("size", size)
        return program.add(
            "interval", fields, _FIELDS, [is_there] * (is_there != self._literals.true)
        )

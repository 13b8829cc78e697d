"""What the readers of other solvers' files share: plain columns and rows, made into a Problem."""

import math
import re
from fractions import Fraction
from pathlib import PurePath

from afm_cli.formats.doubles import differ_by_rounding, whole_if_near
from afm_cli.graph import build
from afm_cli.graph.nodes import FALSE, Node, constant, variable
from afm_cli.model.errors import Place, ProblemError
from afm_cli.model.grid import Grid
from afm_cli.model.problem import Constraint, Origin, Problem, Variable
from afm_cli.operators.numbers import Exact, to_float
from afm_cli.support import limits
from afm_cli.support.tolerances import EQUALITY_SHARE, LOOSE_AMOUNT, LOOSE_SHARE

# Writers spell infinity as 1e20 or 1e30. No whole variable is searched as far as 1e15 either.
_NO_BOUND, _NO_WHOLE_BOUND = 10**20, 10**15 // 2


class ForeignModel:
    def __init__(self, file: str) -> None:
        self._file = file
        self._variables: list[Variable] = []
        self._grids: list[Grid] = []
        self._signed: set[int] = set()  # the positions that may be negative
        self._constraints: list[Constraint] = []
        self._origins: list[Origin] = []

    def require(self, name: str, condition: Node, line: int | None = None) -> None:
        """Writers name the rows of one rule alike, as in cover[3] or cover(3)."""
        self._constraints.append(Constraint(name, condition))
        self._origins.append(Origin(re.split(r"[(\[]", name, maxsplit=1)[0] or name, line))

    def column(self, name: str, low: Exact | None, high: Exact | None, is_whole: bool) -> Node:
        position, place = len(self._grids), Place(self._file)
        if position >= limits.VARIABLES:
            cause = f"the problem has more than {limits.VARIABLES:,} variables"
            raise ProblemError(cause, "Use a smaller model.", place)
        infinity = _NO_WHOLE_BOUND if is_whole else _NO_BOUND
        low = None if low is None or low <= -infinity else low
        high = None if high is None or high >= infinity else high
        if is_whole:
            low = None if low is None else math.ceil(whole_if_near(low))
            high = None if high is None else math.floor(whole_if_near(high))
        if low is not None and high is not None and low > high:
            if is_whole or not differ_by_rounding(low, high):
                self.require(f"the bounds of {name}", FALSE)
            high = low
        grid = Grid.between(low, high) if is_whole else Grid.real(low, high)
        self._variables.append(Variable(name, (), position, place))
        self._grids.append(grid)
        if low is None or low < 0:
            self._signed.add(position)
        return (
            constant(low)
            if low is not None and low == high
            else variable(position, grid.denominator)
        )

    def add_ordered_set(self, name: str, kind: int, members: list[Node]) -> None:
        """Adds a special ordered set: at most `kind` of its members are not 0, and those are
        neighbours.
        """
        used = list(map(self._is_not_zero, members))
        rules, any_before = [build.compare("<=", 0, build.add(used), constant(kind))], FALSE
        for earlier, later in zip(used, used[kind:] if kind > 1 else ()):
            any_before = build.connect("or", any_before, earlier)
            rules.append(build.opposite(build.connect("and", any_before, later)))
        self.require(name, build.connect("and", *rules))

    def _is_not_zero(self, column: Node) -> Node:
        may_be_negative = build.is_constant(column) or column.value in self._signed
        return build.compare("!=" if may_be_negative else ">", 0, column, constant(0))

    def problem(self, objective: Node | None, maximize: bool, start: dict[int, Exact]) -> Problem:
        if not self._variables:
            raise ProblemError("the problem has no variables", "Add one.", Place(self._file))
        grids = self._grids
        return Problem(
            name=stem(self._file),
            description="",
            variables=tuple(self._variables),
            grids=tuple(grids),
            objective=objective,
            maximize=maximize,
            constraints=tuple(self._constraints),
            origins=tuple(self._origins),
            start={at: grids[at].value(grids[at].nearest(value)) for at, value in start.items()},
        )


def within(body: Node, low: Exact | None, high: Exact | None) -> Node:
    if low is not None and low == high:
        return _compared("==", body, low)
    ends = ((sign, end) for sign, end in ((">=", low), ("<=", high)) if end is not None)
    return build.connect("and", *(_compared(sign, body, end) for sign, end in ends))


def _compared(relation: str, body: Node, side: Exact) -> Node:
    """A row whose reals are all fixed cannot make up for their rounding, so it has that slack."""
    slack = None
    if build.is_constant(body) and body.denominator != 1:
        share = LOOSE_SHARE * abs(to_float(side)) or EQUALITY_SHARE
        slack = Fraction(min(share, LOOSE_AMOUNT))
    return build.compare(relation, slack, body, constant(side))


def zero_or_within(node: Node, low: Exact | None, high: Exact | None) -> Node:
    """The condition on a semi-continuous variable."""
    return build.connect("or", within(node, 0, 0), within(node, low, high))


def kind(file: str) -> str:
    """'.lp', '.mps', '.nl', or '' for a problem file."""
    suffix = PurePath(file.lower().removesuffix(".gz")).suffix
    return suffix if suffix in (".lp", ".mps", ".nl") else ""


def stem(file: str) -> str:
    return PurePath(file[:-3] if kind(file) and file.lower().endswith(".gz") else file).stem

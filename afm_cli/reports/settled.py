"""The names of a problem file at one point, where every variable is a constant."""

from collections.abc import Callable, Sequence
from functools import partial

from afm_cli.graph.nodes import Node, constant
from afm_cli.language import dates
from afm_cli.language.blanks import Blank
from afm_cli.language.calendar import TimeKind, text_of
from afm_cli.language.calls import CallNode
from afm_cli.language.formulas import Formula
from afm_cli.language.names import Choice, Text
from afm_cli.language.values import Array, Expanded, Missing, NoNumber, leaves
from afm_cli.model.grid import in_full
from afm_cli.model.problem import Problem, as_time_of_day
from afm_cli.operators.reals import Value
from afm_cli.reports.tables import Cell

Evaluate = Callable[[Sequence[Node]], Sequence[Value]]  # at the point; None for no value

NO_VALUE = Missing(partial(str, "this has no value here"), "Test for it with an `if`.")


class _TimeOfDay(Node):
    """The value of a variable whose bounds are times."""

    __slots__ = ()


def settled_names(problem: Problem, evaluate: Evaluate) -> dict[str, Expanded]:
    parameters, definitions, variables = problem.vocabulary
    chosen = {**variables, **definitions}
    nodes = [
        node
        for value in chosen.values()
        for entry in leaves(value)
        if (node := _node_of(entry)) and not _stays(node)
    ]
    values = dict(zip(nodes, evaluate(nodes)))
    clocks = {each.name for each in problem.variables if each.time_kind is TimeKind.CLOCK}
    names = dict(parameters)
    for name, value in chosen.items():
        if isinstance(value, Formula):
            names[name] = value.among(dict(names))
        else:
            names[name] = _settled(value, values, _TimeOfDay if name in clocks else Node)
    return names


def _node_of(entry: Expanded) -> Node | None:
    if isinstance(entry, dates.OpenDate):
        return entry.timed().node
    return entry.node if isinstance(entry, Choice) else entry if isinstance(entry, Node) else None


def _stays(node: Node) -> bool:
    """What a function returns has no known shape, so its entries are asked for later."""
    return node.op == "constant" or isinstance(node, CallNode)


def _settled(value: Expanded, values: dict[Node, Value], kind: type[Node]) -> Expanded:
    if isinstance(value, Array):
        return value.mapped(partial(_settled, values=values, kind=kind))
    if (node := _node_of(value)) is None or (_stays(node) and isinstance(value, Node)):
        return value
    if (number := values.get(node, node.value)) is None:
        return NO_VALUE
    known = constant(int(number) if isinstance(number, bool) else number)
    if isinstance(value, Choice):
        return Text(str(value.among.keys[int(number)]), value.among)
    if isinstance(value, dates.OpenDate):
        return dates.date_of(value.timed().kind, known)
    return kind(known.op, (), known.value, known.denominator)


def cell_of(value: Expanded, evaluate: Evaluate) -> Cell:
    """A value as a cell of a report.

    Raises ExpressionError for what is no number, name or list of those.
    """
    if isinstance(value, Array):
        return [cell_of(item, evaluate) for item in value.turns().items]
    if isinstance(value, Text):
        timed = value.timed() if value.sure_moment else None
        is_date = timed and timed.kind is not TimeKind.CLOCK
        return text_of(timed.kind, timed.node.value) if timed and is_date else value.text
    if isinstance(value, Missing) or (isinstance(value, Blank) and isinstance(value, NoNumber)):
        return None
    if isinstance(value, NoNumber):
        raise value.error()
    assert isinstance(value, Node)
    if (number := value.value if value.op == "constant" else evaluate([value])[0]) is None:
        return None
    cell = in_full(+number)
    return as_time_of_day(cell) if isinstance(value, _TimeOfDay) else cell

"""Reads one entry of `variables`."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from afm_cli.formats.yaml import domains
from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.scope import Scope
from afm_cli.formats.yaml.settings import are_both_truths, mixed_catalogue
from afm_cli.language import dates
from afm_cli.language.bare_hours import WRITE_A_TIME, bare_number, could_be_hours
from afm_cli.language.blanks import is_infinite
from afm_cli.language.calendar import TimeKind
from afm_cli.language.errors import ExpressionError, did_you_mean
from afm_cli.language.values import Expanded
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Axis, Variable, in_words
from afm_cli.operators.numbers import Exact
from afm_cli.support import limits

KEYS = ("min", "max", "step", "values", "choices", "size", "over", "type", "scale")
SCALES = ("linear", "log")
TYPES = {"integer": "integer", "binary": "binary", "real": "real", "continuous": "real"}
# Each of these keys rules out the ones beside it.
EXCLUSIVE = {
    "values": ("min", "max", "step", "choices", "scale"),
    "choices": ("min", "max", "step", "type", "scale"),
    "size": ("over",),
}
_WIDEST_LINEAR_RATIO = 10**4
_UNBOUNDED = {"min": ("-inf", "-.inf", "-∞", "−∞"), "max": ("inf", ".inf", "+inf", "+.inf", "∞")}
_WHOLE_DECIMAL = re.compile(r"\s*[-+]?\d+\.0*\s*")
_FORMS = "Write [0, 10], {min: 0, max: 10}, {values: [1, 2, 5]}, binary or real."


Bound: TypeAlias = "Expanded | None"


class Declared(NamedTuple):
    variable: Variable
    grids: list[Grid]  # one for each entry
    is_truth: bool = False  # its values are written as true and false


def read_variable(name: str, item: Item, scope: Scope, first: int) -> Declared:
    fields = _fields(name, item)
    kind = _type(fields["type"]) if "type" in fields else "integer"
    ruled_out = {
        "real": ("step", "values"),
        "binary": ("min", "max", "step", "values", "scale"),
    }.get(kind, ())
    for key, others in (*EXCLUSIVE.items(), ("type", ruled_out)):
        for other in set(others) & fields.keys() if key in fields else ():
            what = f"'{key}'" if key != "type" else f"the type {kind}"
            raise fields[other].key_error(f"{name} has both {what} and '{other}'", "Keep one.")
    axes = (
        domains.axes_over(name, fields["over"], scope)
        if "over" in fields
        else _axes(name, fields, scope)
    )
    variable = Variable(
        name, tuple(axis.length for axis in axes), first, (item.key or item).place(), axes
    )
    count = math.prod(variable.shape)
    if first + math.prod(filter(None, variable.shape)) > limits.VARIABLES:
        cause = f"the problem has more than {limits.VARIABLES:,} variables"
        raise fields.get("size", item).error(cause, "Use a smaller size.")
    listed = fields["values"].value if "values" in fields else None
    if scope.expander.supplied and (settings := mixed_catalogue(listed, scope)):
        variable = variable._replace(choices=tuple(settings), meanings=tuple(settings.values()))
        return Declared(variable, [Grid.between(0, len(settings) - 1)] * count)
    if choices := domains.choices_of(name, fields, scope):
        return Declared(
            variable._replace(choices=choices), [Grid.between(0, len(choices) - 1)] * count
        )
    if "values" in fields:
        grid = domains.catalogue(variable, fields["values"], scope)
        return Declared(variable, [grid] * count, are_both_truths(listed))
    if kind == "binary":
        return Declared(variable, [Grid.between(0, 1)] * count)
    step = 0 if kind == "real" else _step(name, item, fields, scope)
    given = {key: _bounds(variable, key, fields, scope) for key in _UNBOUNDED}
    variable = variable._replace(time_kind=_time_kind(item, given, is_whole=step % 1 == 0 < step))
    ends = list(zip(*(_ends(variable, key, fields, given[key], step, scope) for key in given)))
    if variable.time_kind not in (None, TimeKind.CLOCK) and any(None in pair for pair in ends):
        raise item.error(f"the date {name} lacks a bound", "Give it a first and a last day.")
    grids = {
        (low, high): _grid(variable, item, low, high, step) for low, high in dict.fromkeys(ends)
    }
    if "scale" in fields:
        variable = variable._replace(is_logarithmic=_is_logarithmic(name, fields["scale"], ends))
    elif scope.expander.supplied and not variable.time_kind and any(map(_spans_decades, grids)):
        scope.warnings.append(
            f"{item.place()}: {name} spans more than four powers of ten, so its small values will "
            "hardly be tried; add 'scale: log', or 'scale: linear' to keep it so"
        )
    return Declared(variable, [grids[pair] for pair in ends])


def _is_logarithmic(name: str, item: Item, ends: Sequence[Sequence[Exact | None]]) -> bool:
    scale = item.text("the scale").strip().lower()
    if scale not in SCALES:
        raise item.error(f"'{item.value}' is no scale", "Write log or linear.")
    if scale == "log" and any(low is None or low <= 0 or high is None for low, high in ends):
        raise item.error(
            f"{name} has a log scale, which needs a min above 0 and a max",
            "Give it both, as in {min: 1e-6, max: 1, type: real, scale: log}.",
        )
    return scale == "log"


def _spans_decades(ends: Sequence[Exact | None]) -> bool:
    low, high = ends
    return low is not None and high is not None and 0 < low * _WIDEST_LINEAR_RATIO < high


def is_real(item: Item) -> bool:
    fields = item.value if isinstance(item.value, dict) else {"type": item}
    types = (str(each.value).lower() for key, each in fields.items() if key.lower() == "type")
    return any(TYPES.get(each) == "real" for each in types)


def _fields(name: str, item: Item) -> dict[str, Item]:
    if isinstance(item.value, dict):
        return item.fields(f"variable {name}", KEYS, "{min: 0, max: 10}")
    if isinstance(item.value, list):
        if len(item.value) != 2:
            raise item.error(
                f"the bounds of {name} are a list of {len(item.value)}, not [min, max]",
                "Write 0.5 for a half, 1000 for a thousand and {values: [...]} for a catalogue.",
            )
        return dict(zip(("min", "max"), item.value))
    if not item.value:
        raise item.key_error(f"{name} has no bounds", _FORMS)
    return {"type": item}


def _type(item: Item) -> str:
    written = item.text("the type")
    if written.lower() not in TYPES:
        raise item.key_error(
            f"'{written}' is no kind of variable",
            f"{did_you_mean(written, TYPES)} {_FORMS}".strip(),
        )
    return TYPES[written.lower()]


def _axes(name: str, fields: dict[str, Item], scope: Scope) -> tuple[Axis, ...]:
    if "size" not in fields:
        return ()
    sizes = scope.numbers(fields["size"], f"the size of {name}")
    if not 1 <= len(sizes) <= limits.YAML_NESTING or any(s < 0 or s != int(s) for s in sizes):
        raise fields["size"].error(
            f"the size of {name} must be a whole number from 0 up",
            "Write size: 4, or size: [3, 4] for a matrix.",
        )
    return tuple(Axis(int(size)) for size in sizes)


def _step(name: str, item: Item, fields: dict[str, Item], scope: Scope) -> Exact:
    if "step" in fields:
        if (step := scope.number(fields["step"], f"the step of {name}")) <= 0:
            raise fields["step"].error(f"the step of {name} is {plain(step)}", "Make it positive.")
        return step
    for key in ("min", "max") if "type" not in fields else ():
        end = fields.get(key)
        if end and end.line is not None and _has_decimal_point(end, scope):
            raise end.error(
                f"the {key} of {name} has a decimal point, so {name} could be real or whole",
                "Add 'type: real' or 'type: integer', or a 'step'.",
            )
    return 1


def _has_decimal_point(item: Item, scope: Scope) -> bool:
    """Whether a whole number is typed as 1.0 there, or in the parameter that it names."""
    pending, seen = [item], set[str]()
    while pending:
        value = pending.pop().value
        if not isinstance(value, str):
            pending += value.values() if isinstance(value, dict) else value
        elif any(_WHOLE_DECIMAL.fullmatch(entry) for entry in value.strip("[]").split(",")):
            return True
        elif (name := value.strip().lstrip("-+")) in scope.typed and name not in seen:
            seen.add(name)
            pending.append(scope.typed[name])
    return False


def _bounds(variable: Variable, key: str, fields: dict[str, Item], scope: Scope) -> list[Bound]:
    """Each entry's min or max as it is written. None where it has none."""
    item = fields.get(key)
    if item is None or item.is_empty or item.value in _UNBOUNDED[key]:
        return [None] * len(variable.positions)
    values = scope.spread(item, f"the {key} of {variable.name}", variable.axes)
    return [None if is_infinite(each, 1 if key == "max" else -1) else each for each in values]


def _time_kind(item: Item, bounds: dict[str, list[Bound]], is_whole: bool) -> TimeKind | None:
    distinct = {id(each): each for own in bounds.values() for each in own if each is not None}
    try:
        kind = dates.kind_of(distinct.values())
    except ExpressionError as error:
        raise item.error(error.cause, error.cure) from None
    if kind not in (None, TimeKind.CLOCK) and not is_whole:
        raise item.error("a date moves in whole steps", "Remove 'type', or give a whole 'step'.")
    return kind


def _ends(
    variable: Variable,
    key: str,
    fields: dict[str, Item],
    bounds: list[Bound],
    step: Exact,
    scope: Scope,
) -> list[Exact | None]:
    if not (present := [each for each in bounds if each is not None]):
        return [None] * len(bounds)
    item, name = fields[key], variable.name
    numbers = scope.in_unit(item, f"the {key} of {name}", present, variable.time_kind)
    for bound, end in zip(present, numbers) if variable.time_kind is TimeKind.CLOCK else ():
        if could_be_hours(end) and not dates.kind_of([bound]) and ":" not in str(item.value):
            raise item.error(f"the {key} of {name}: {bare_number(str(plain(end)))}", WRITE_A_TIME)
    for end in numbers if step and "step" not in fields else ():
        if end.denominator != 1:
            raise item.error(
                f"the {key} of {name} is {plain(end)}, but with no step {name} is a whole number",
                "Add 'type: real' or a step, as in {max: 2.5, step: 0.5}, or use whole bounds.",
            )
    in_turn = iter(numbers)
    return [None if each is None else next(in_turn) for each in bounds]


def _grid(
    variable: Variable, item: Item, low: Exact | None, high: Exact | None, step: Exact
) -> Grid:
    name, kind = variable.name, variable.time_kind
    if low is not None and high is not None:
        if low > high:
            least, most = in_words(kind, low), in_words(kind, high)
            cause = f"the min of {name}, {least}, is above its max, {most}"
            raise item.error(cause, "Swap them.")
        if step and high - low >= limits.GRID_POINTS * step:
            raise item.error(
                f"{name} has more than {limits.GRID_POINTS:.0e} grid points",
                "Narrow its bounds, leave them out, or use a larger step.",
            )
        if step.denominator > 10**12:  # a rounded step, such as pi/6, must still arrive at max
            high += step * Fraction(1, 10**9)
    return Grid.between(low, high, step) if step else Grid.real(low, high)

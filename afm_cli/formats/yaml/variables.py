"""Reads one entry of `variables`."""

import math
import re
from fractions import Fraction

from afm_cli import limits
from afm_cli.expressions.errors import did_you_mean
from afm_cli.expressions.values import Array
from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.scope import Scope
from afm_cli.model.errors import ProblemError
from afm_cli.model.grid import Grid, plain
from afm_cli.operators.numbers import Exact

KEYS = ("min", "max", "step", "values", "size")
_KINDS = {"binary": Grid.between(0, 1), "integer": Grid.between(None, None)}
_UNBOUNDED = {"min": ("-inf", "-.inf", "-∞", "−∞"), "max": ("inf", ".inf", "+inf", "+.inf", "∞")}
_FORMS = "Write [0, 10], {min: 0, max: 10}, {values: [1, 2, 5]} or binary."


def read_variable(
    name: str, item: Item, scope: Scope, room: int
) -> tuple[tuple[int, ...], list[Grid]]:
    """Its shape and a grid for each entry. `room` is how many more the limit allows."""
    fields = fields_of(name, item)
    shape = _shape(name, fields["size"], scope) if "size" in fields else ()
    if math.prod(shape) > room:
        raise too_many_variables(fields.get("size", item))
    if isinstance(item.value, str):
        return shape, [_KINDS[item.value.lower()]]
    if "values" in fields:
        return shape, _catalogues(name, fields, shape, scope)
    step = scope.number(fields["step"], f"the step of {name}") if "step" in fields else 1
    if step <= 0:
        raise fields["step"].error(f"the step of {name} is {plain(step)}", "Make it positive.")
    written = [fields[key].value for key in ("min", "max") if key in fields]
    if "step" not in fields and any(re.fullmatch(r"[-+]?\d+\.0*", str(end)) for end in written):
        scope.warnings.append(
            f"{item.place()}: {name} is a whole number, though a bound is written as a decimal; "
            "add a 'step' for values in between"
        )
    ends = list(zip(*(_ends(name, key, fields, shape, scope) for key in ("min", "max"))))
    grids = {(low, high): _grid(name, item, low, high, step) for low, high in dict.fromkeys(ends)}
    return shape, [grids[pair] for pair in ends]


def too_many_variables(item: Item) -> ProblemError:
    cause = f"the problem has more than {limits.VARIABLES:,} variables"
    return item.error(cause, "Use a smaller size.")


def is_unbounded(key: str, item: Item) -> bool:
    return item.value in ("null", "~", *_UNBOUNDED.get(key, ()))


def fields_of(name: str, item: Item) -> dict[str, Item]:
    if isinstance(item.value, dict):
        return item.fields(f"variable {name}", KEYS, "{min: 0, max: 10}")
    if isinstance(item.value, list):
        if len(item.value) != 2:
            raise item.error(
                f"the bounds of {name} are a list of {len(item.value)}, not [min, max]",
                "Write 0.5 for a half, 1000 for a thousand and {values: [...]} for a catalogue.",
            )
        return dict(zip(("min", "max"), item.value))
    if item.value.lower() not in _KINDS:
        cause = f"'{item.value}' is no kind of variable" if item.value else f"{name} has no bounds"
        raise item.key_error(cause, f"{did_you_mean(item.value, _KINDS)} {_FORMS}".strip())
    return {}


def _shape(name: str, item: Item, scope: Scope) -> tuple[int, ...]:
    sizes = scope.numbers(item, f"the size of {name}")
    if not 1 <= len(sizes) <= limits.YAML_NESTING or any(s < 1 or s != int(s) for s in sizes):
        raise item.error(
            f"the size of {name} must be a whole number from 1 up",
            "Write size: 4, or size: [3, 4] for a matrix.",
        )
    return tuple(map(int, sizes))


def _catalogues(
    name: str, fields: dict[str, Item], shape: tuple[int, ...], scope: Scope
) -> list[Grid]:
    for key in ("min", "max", "step"):
        if key in fields:
            raise fields[key].key_error(f"{name} has both 'values' and '{key}'", "Keep one.")
    values = scope.numbers(fields["values"], f"'values' of {name}")
    if not values:
        raise fields["values"].error(f"{name} has no values", "List at least one.")
    rows, written = scope.expand(fields["values"], "'values'"), fields["values"].value
    if (
        isinstance(rows, Array)
        and rows.length > 1
        and all(isinstance(row, Array) for row in rows.items)
        and (
            shape[:1] == (rows.length,)
            or all(isinstance(getattr(row, "value", ""), list) for row in written)
        )
    ):
        raise fields["values"].error(
            f"'values' of {name} is a list of lists, but all its entries share one catalogue",
            "Give one flat list, or a variable for each list. To choose a row, index it: table[k].",
        )
    return [Grid.of_values(values)] * math.prod(shape)


def _ends(
    name: str, key: str, fields: dict[str, Item], shape: tuple[int, ...], scope: Scope
) -> list[Exact] | list[None]:
    item = fields.get(key)
    if item is None or is_unbounded(key, item):
        return [None] * math.prod(shape)
    ends = scope.spread(item, f"the {key} of {name}", shape)
    for end in [] if "step" in fields else ends:
        if end.denominator != 1:
            raise item.error(
                f"the {key} of {name} is {plain(end)}, but with no step {name} is a whole number",
                "Add a step, as in {min: 0, max: 2.5, step: 0.5}, or use whole bounds.",
            )
    return ends


def _grid(name: str, item: Item, low: Exact | None, high: Exact | None, step: Exact) -> Grid:
    if low is not None and high is not None:
        if low > high:
            cause = f"the min of {name}, {plain(low)}, is above its max, {plain(high)}"
            raise item.error(cause, "Swap them.")
        if high - low >= limits.GRID_POINTS * step:
            raise item.error(
                f"{name} has more than {limits.GRID_POINTS:.0e} grid points",
                "Narrow its bounds or use a larger step.",
            )
        if step.denominator > 10**12:  # a rounded step, such as pi/6, must still arrive at max
            high += step * Fraction(1, 10**9)
    return Grid.between(low, high, step)

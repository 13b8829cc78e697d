"""Reads a point, whole or in part: the file's `start`, --start and --at."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from afm_cli.expressions.errors import did_you_mean
from afm_cli.formats.yaml.items import Item, Source, from_python
from afm_cli.formats.yaml.scope import Scope
from afm_cli.model.grid import Grid, plain
from afm_cli.model.problem import Problem
from afm_cli.operators.numbers import Exact, Number

Point = str | Sequence[Any] | Mapping[str, Any]


def starting_at(problem: Problem, point: Point, option: str = "--start") -> Problem:
    """The same problem with these values laid over its start."""
    item = _from_text(point, option) if isinstance(point, str) else from_python(point, option)
    return replace(problem, start={**problem.start, **read_point(item, problem, Scope())})


def _from_text(text: str, option: str) -> Item:
    source, parts, depth = Source(option), [""], 0
    for character in text:
        depth += (character in "([") - (character in ")]")
        if character == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    if "=" not in text:
        return Item([Item(part, source) for part in parts], source)
    entries: dict[str, Item] = {}
    for part in parts:
        name, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals or name in entries:
            raise Item("", source).error(
                f"'{name}' is given twice" if equals else f"'{part}' has no name",
                "Write 25,25 or x1=25,x2=25, and x=[1,2,3] for an array.",
            )
        entries[name] = Item(value, source)
    return Item(entries, source)


def read_point(item: Item, problem: Problem, scope: Scope) -> dict[int, Number]:
    names = [name for variable in problem.variables for name in variable.entry_names()]
    if isinstance(item.value, dict):
        given = _named(item.value, problem, names, scope)
    else:
        numbers = scope.numbers(item, "the point")
        if len(numbers) == len(problem.variables) == 1:
            numbers *= len(names)
        if len(numbers) != len(names):
            raise item.error(
                f"the point has {len(numbers)} values, but the problem has {len(names)} variables",
                "Give one value for each variable in order, or name those you give.",
            )
        given = [(position, number, item) for position, number in enumerate(numbers)]
    return {at: _on_grid(names[at], value, problem.grids[at], item) for at, value, item in given}


def _named(
    entries: dict[str, Item], problem: Problem, names: list[str], scope: Scope
) -> list[tuple[int, Exact, Item]]:
    targets = {name: (range(at, at + 1), tuple[int, ...]()) for at, name in enumerate(names)}
    targets |= {v.name: (v.positions, v.shape) for v in problem.variables}
    given = []
    for written, item in entries.items():
        name = re.sub(r",|\]\[", ", ", written.replace(" ", ""))
        if name not in targets:
            cure = did_you_mean(name, list(targets)[:2000]) or "Use a name from 'variables'."
            if ":" in name or name[:1].isdigit():
                cure = "Write 'name: value' with a space, and 0.5 for a half."
            raise item.key_error(f"'{written}' is not a variable", cure)
        positions, shape = targets[name]
        numbers = scope.spread(item, f"the value of {name}", shape)
        given += [(position, number, item) for position, number in zip(positions, numbers)]
    return given


def _on_grid(name: str, value: Exact, grid: Grid, item: Item) -> Number:
    index = grid.nearest(value)
    nearest = grid.value(index)
    if nearest == value or (nearest != int(nearest) and plain(nearest) == plain(value)):
        return nearest  # the second: a third, as printed in a result
    below = grid.first is not None and index == 0 and value < nearest
    above = grid.last == index + (grid.first or 0) and value > nearest
    raise item.error(
        f"{name} = {plain(value)} is "
        + ("outside its bounds" if below or above else "off its grid"),
        f"The nearest value it can take is {plain(nearest)}.",
    )

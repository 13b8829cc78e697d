"""Refuses a problem that is past the limits on variables or nodes before it is expanded."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from afm_cli import limits
from afm_cli.expressions.errors import TooLarge
from afm_cli.expressions.forecast.tally import Forecast, Texts
from afm_cli.formats.yaml.items import Item
from afm_cli.formats.yaml.variables import fields_of, is_unbounded, too_many_variables
from afm_cli.model.errors import ProblemError


def check_size(section: dict[str, Item], parameters: dict[str, Item]) -> None:
    definitions = section["definitions"]
    named = parameters | (definitions.value if isinstance(definitions.value, dict) else {})
    expanded = list(_scalars([*named.values(), section["minimize"], section["maximize"]]))
    constraints = list(_scalars([section["constraints"]]))
    flattened = [*constraints, *_scalars([section["start"]])]
    try:
        with np.errstate(all="ignore"):
            forecast = Forecast(
                {name: _texts(item) for name, item in named.items()},
                tolerance="1e-9" if section["tolerance"].is_empty else _texts(section["tolerance"]),
                counts_all=bool(constraints),
            )
            flattened += _scalars(_declare_variables(section["variables"], forecast))
            forecast.count(str(item.value) for item in expanded)
            forecast.count((str(item.value) for item in flattened), flattened=True)
    except TooLarge as error:
        holders = (item for item in expanded + flattened if error.text in item.value)
        item = next(holders, section["variables"])
        place = item.place(max(0, str(item.value).find(error.text)))
        raise ProblemError(error.cause, error.cure, place) from None


def _declare_variables(section: Item, forecast: Forecast) -> Iterator[Item]:
    """Yields the items that the reader will expand."""
    room, entries = limits.VARIABLES, section.value if isinstance(section.value, dict) else {}
    if len(entries) > room:
        raise too_many_variables(list(entries.values())[room])
    for name, item in entries.items():
        fields = fields_of(name, item)
        shape = forecast.shape(_texts(fields["size"])) if "size" in fields else ()
        room -= math.prod(shape or ())
        if room < 0:
            raise too_many_variables(fields.get("size", item))
        if shape is not None:
            forecast.variables[name] = shape
        yield from (field for key, field in fields.items() if not is_unbounded(key, field))


def _scalars(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        if not isinstance(item.value, str):
            yield from _scalars(item.value.values() if isinstance(item.value, dict) else item.value)
        elif not item.is_empty:
            yield item


def _texts(item: Item) -> Texts:
    if isinstance(item.value, list):
        return list(map(_texts, item.value))
    return item.value if isinstance(item.value, str) else ""

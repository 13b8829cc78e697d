"""Types for click options."""

import math
from typing import Any

import click

from afm_cli.search.core.options import allowance_in
from afm_cli.support.typed_numbers import finite_number_in


class Finite(click.ParamType):  # type: ignore[type-arg]
    name = "number"

    def __init__(self, positive: bool = False, least: float = -math.inf) -> None:
        self.positive = positive
        self.least = least

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number = finite_number_in(str(value))
        if number is None or (self.positive and number <= 0):
            kind = "a positive number" if self.positive else "a finite number"
            self.fail(f"{value!r} is not {kind}. Write it like 10, 0.5 or 1e-3.", param, ctx)
        if number < self.least:
            self.fail(f"{value!r} is below {self.least:g}.", param, ctx)
        return number


class Count(Finite):
    """A whole number from 1 up, which may be written 1e6."""

    name = "integer"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        number = super().convert(value, param, ctx)
        if number < 1 or not number.is_integer():
            self.fail(f"{value!r} is not a whole number from 1 up.", param, ctx)
        return int(number)


class Allowance(click.ParamType):  # type: ignore[type-arg]
    name = "allowance"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            allowance_in(value)
        except ValueError:
            self.fail(f"{value!r} is no allowance. Write it like 5% or 200.", param, ctx)
        return str(value)


def assignments(
    ctx: click.Context, param: click.Parameter, values: tuple[str, ...]
) -> dict[str, str]:
    given: dict[str, str] = {}
    for text in values:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise click.BadParameter(f"{text!r} is not NAME=VALUE. Write it like n=50.")
        if name in given:
            raise click.BadParameter(f"{name!r} is given twice. Keep one.")
        given[name] = value
    return given

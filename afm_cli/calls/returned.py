"""What a Python function returns, in the types of JSON."""

import json
import math
from decimal import Decimal
from numbers import Integral, Number
from typing import Any

from afm_cli.model.errors import ProblemError, shorten
from afm_cli.operators.calls import CallSite

_WIDEST = 120  # characters of a value in a message
_RETURNS = "Return a number, or a list or dict of numbers. None means undefined."


def as_json(data: Any) -> str:
    """json.dumps, but a whole number may have any number of digits."""
    if isinstance(data, dict):
        return "{" + ", ".join(f"{json.dumps(k)}: {as_json(v)}" for k, v in data.items()) + "}"
    if isinstance(data, list):
        return f"[{', '.join(map(as_json, data))}]"
    return str(Decimal(data)) if type(data) is int else json.dumps(data)


def as_data(result: Any) -> Any:
    """A copy in the types of JSON. NaN and infinity become None."""
    if result is None or isinstance(result, str):
        return result
    if isinstance(result, Integral):
        return int(result)
    if isinstance(result, Number) and not isinstance(result, complex):
        number = float(result)  # type: ignore[arg-type]
        return number if math.isfinite(number) else None
    if hasattr(result, "items"):
        return {str(name): as_data(part) for name, part in result.items()}
    if hasattr(result, "tolist"):
        return as_data(result.tolist())
    if isinstance(result, list | tuple):
        return list(map(as_data, result))
    return repr(result)  # no harm unless the model asks for it


def mean_of(samples: list[Any]) -> Any:
    """The mean of a function's results, entry by entry.

    What has no mean is taken from the last sample.
    """
    *_, last = samples = [each for each in samples if each is not None] or [None]
    alike = [each for each in samples if isinstance(each, type(last))]
    if isinstance(last, dict):
        return {name: mean_of([each.get(name) for each in alike]) for name in last}
    if isinstance(last, list):
        return [mean_of([each[k] for each in alike if k < len(each)]) for k in range(len(last))]
    is_number = all(isinstance(each, int | float) for each in samples)
    return math.fsum(samples) / len(samples) if is_number and len(set(samples)) > 1 else last


def misfit(call: CallSite, result: Any) -> ProblemError:
    """Says why the model cannot use a result."""
    try:
        shown = shorten(repr(result), _WIDEST)
    except ValueError:  # a number in it has too many digits
        shown = shorten(as_json(result), _WIDEST)
    if call.path:
        entry = "".join(f"[{index!r}]" for index in call.path)
        wanted = "list of numbers" if call.fold else "number"
        cause = f"{call.function} returned {shown}, which has no {wanted} at {entry}"
        return ProblemError(cause, "Mend the index, or what the function returns.")
    if call.fold:
        cause = f"{call.function} returned {shown}, of which there is no {call.fold}"
        return ProblemError(cause, "Return a list of numbers.")
    cure = _RETURNS
    if isinstance(result, list | dict) and result:
        first = next(iter(result)) if isinstance(result, dict) else 0
        cure = f"Pick an entry in the model, as in {call.function}(...)[{first!r}]."
    return ProblemError(f"{call.function} returned {shown}, where a number is needed", cure)

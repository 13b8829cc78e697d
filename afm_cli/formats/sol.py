"""Writes the .sol file in which a solver answers AMPL, Pyomo or JuMP."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from afm_cli.formats.nl import header

# Pyomo reads 100 to 199 as optimal, so no unproved answer may have such a code.
# To AMPL, 400 to 449 promise a solution, and 470 is a limit reached without one.
_CODES = {
    "optimal": 0,
    "infeasible": 200,
    "unbounded": 300,
    "feasible": 400,
    "unknown": 470,
    "error": 500,
}
_USUAL_OPTIONS = ["1", "1", "0"]
_MOST_OPTIONS = 9
_REAL_OF_AN_OBJECTIVE = 6  # the kind of a suffix


def sol_text(
    nl_file: bytes,
    message: str,
    status: str,
    values: Sequence[float],
    suffixes: Mapping[str, float] | None = None,
) -> str:
    """The text of a .sol file. `suffixes` are numbers that belong to the objective, by name."""
    columns = rows = 0
    with suppress(IndexError):
        columns, rows = header(nl_file)[1][:2]
    lines = [line for line in message.splitlines() if line.strip() not in ("", "Options")]
    options, bound_tolerance = _options(nl_file)
    # A count that is 2 too large announces the tolerance.
    count = len(options) + 2 * len(bound_tolerance)
    numbers = [count, *options, rows, 0, columns, len(values), *bound_tolerance, *values]
    lines += ["", "Options", *map(str, numbers), f"objno 0 {_CODES[status]}"]
    for name, value in (suffixes or {}).items():
        lines += [f"suffix {_REAL_OF_AN_OBJECTIVE} 1 {len(name) + 1} 0 0", name, f"0 {value}"]
    return "\n".join([*lines, ""])


def _options(nl_file: bytes) -> tuple[list[str], list[str]]:
    """The options on the .nl file's first line, and the tolerance after them if there is one."""
    line = nl_file[1:200].partition(b"\n")[0].partition(b"#")[0].decode("latin-1")
    count, *words = re.findall(r"[-+.0-9eE]+", line) or [""]
    if not count.isdigit() or not 3 <= int(count) <= min(len(words), _MOST_OPTIONS):
        return _USUAL_OPTIONS, []
    options, rest = words[: int(count)], words[int(count) :]
    return options, rest[:1] if options[1] == "3" else []

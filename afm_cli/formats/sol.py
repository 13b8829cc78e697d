"""Writes the .sol file in which a solver answers AMPL, Pyomo or JuMP."""

from collections.abc import Sequence

# Pyomo reads 100 to 199 as optimal, so no unproved answer may have such a code.
_CODES = {"optimal": 0, "infeasible": 200, "feasible": 400, "unknown": 410, "error": 500}


def sol_text(message: str, status: str, rows: int, columns: int, values: Sequence[float]) -> str:
    lines = [line for line in message.splitlines() if line.strip() not in ("", "Options")]
    counts = [3, 1, 1, 0, rows, 0, columns, len(values)]
    numbers = map(str, [*counts, *values])
    return "\n".join([*lines, "", "Options", *numbers, f"objno 0 {_CODES[status]}", ""])

"""A CSV table of best-known objectives, with the columns `name` and `best`."""

from afm_cli.formats.data.cells import read_cells
from afm_cli.support.errors import AfmError
from afm_cli.support.typed_numbers import finite_number_in


def is_a_table(text: str) -> bool:
    """Whether its first line is such a table's, and not that of a results file."""
    first = text.lstrip().partition("\n")[0].lower()
    return not first.startswith("{") and "stop_reason" not in first


def best_values_in(text: str, file: str) -> dict[str, float]:
    header, *rows = read_cells(text.encode(), file).rows or [[]]
    columns = [title.lower() for title in header]
    if not {"name", "best"} <= set(columns):
        raise AfmError(f"'{file}' lacks the columns name and best\nWrite them in its first line.")
    values: dict[str, float] = {}
    for row in rows:
        cells = dict(zip(columns, row))
        name, written = cells.get("name", ""), cells.get("best", "")
        value = finite_number_in(written)
        if any(row[len(columns) :]) or value is None:
            cause = f"the best value of '{name}' is not one number"
            raise AfmError(f"'{file}': {cause}\nWrite it like 1200.5, with no comma.")
        if values.setdefault(name, value) != value:
            raise AfmError(f"'{file}' has two best values for '{name}'\nKeep one.")
    return values

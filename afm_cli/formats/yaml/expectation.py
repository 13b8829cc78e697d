"""The key `expect`: the objective or the status at which a run should end."""

from afm_cli.formats.yaml.items import Item
from afm_cli.support.typed_numbers import finite_number_in

Expected = float | str

STATUSES = ("optimal", "feasible", "infeasible", "unbounded", "unknown")


def expected_from(text: str) -> Expected | None:
    """None if the text is neither a number nor a status."""
    if (word := text.strip().lower()) in STATUSES:
        return word
    return finite_number_in(word)


def expectation_in(document: Item) -> Expected | None:
    keys = document.value if isinstance(document.value, dict) else {}
    item = next((item for key, item in keys.items() if key.lower() == "expect"), None)
    if item is None or item.is_empty:
        return None
    if (expected := expected_from(item.text("'expect'"))) is None:
        cure = f"Write a number such as -3250.5, or one of {', '.join(STATUSES)}."
        raise item.error("'expect' is neither a number nor a status", cure)
    return expected

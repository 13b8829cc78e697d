"""What the index of a pandas Series or DataFrame means. pandas itself is never imported here."""

from datetime import date, time
from typing import Any

from afm_cli.model.errors import Place, ProblemError


def is_series(value: Any) -> bool:
    return all(hasattr(value, name) for name in ("index", "tolist", "to_frame"))


def names_in(index: Any) -> list[str]:
    """The rows' names, if the index holds texts or dates."""
    labels = index.tolist()
    if not all(isinstance(label, str | date | time) for label in labels):
        return []
    return [str(label).removesuffix(" 00:00:00") for label in labels]


def require_positions(index: Any, what: str, is_frame: bool = False) -> None:
    """Refuses an index without names, unless it only counts the rows."""
    labels = index.tolist()
    if labels == list(range(len(labels))):
        return
    shown = ", ".join(map(str, labels[:3])) + ", …" * (len(labels) > 3)
    for_positions = ".reset_index()" if is_frame else ".reset_index(drop=True)"
    raise ProblemError(
        f"its index ({shown}) could hold keys, or be left over from another table",
        f"Write .to_dict() if the index holds keys, or {for_positions} if it does not.",
        Place(what),
    )

"""Numbers as people type or paste them, outside an expression."""

import math


def finite_number_in(text: str) -> float | None:
    """None unless the text is one finite number. A typeset minus counts as a plain one."""
    try:
        number = float(text.replace("−", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) else None

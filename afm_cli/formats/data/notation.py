"""Numbers as spreadsheets write them: 1,240.5 here, 1.240,5 there, and 1,240 either way."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal

_TRUTHS = {"true": "1", "false": "0"}
_SIGNED = re.compile(
    r"([-+]?)[$€£¥]? ?([-+]?)([\d.,' ]*\d[.]?)([eE][-+]?\d{1,2})? ?([$€£¥%]?)", re.ASCII
)
_BRACKETED = re.compile(r"([$€£¥]?)\s*\(\s*([^()+-]*\d[^()+-]*?)\s*\)\s*([$€£¥]?)")
_DASH = re.compile(r"[$€£¥]?\s*[-–—]\s*[$€£¥]?")
_STYLES = {
    mark: re.compile(
        rf"(?:\d{{0,40}}|[1-9]\d{{0,2}}(?:[{other}' ]\d{{2,3}}){{0,12}}[{other}' ]\d{{3}})"
        rf"(?:[{mark}]\d{{0,40}})?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = str.maketrans("−’\xa0\u202f\u2009", "-'   ")


def readings(cell: str) -> dict[str, str]:
    """The cell as a plain decimal, under each decimal mark that makes it a number."""
    if cell.lower() in _TRUTHS:
        return dict.fromkeys(".,", _TRUTHS[cell.lower()])
    found = _SIGNED.fullmatch(cell.translate(_PLAIN))
    if not found or (found[1] and found[2]):
        return {}
    before, after, digits, exponent, unit = found.groups("")
    plain = {}
    for mark, style in _STYLES.items():
        if style.fullmatch(digits):
            number = (
                before + after + re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".") + exponent
            )
            plain[mark] = format(Decimal(number).scaleb(-2), "f") if unit == "%" else number
    return plain


def is_accounting_amount(cell: str) -> bool:
    """Whether it is an amount in brackets, or a dash, that cannot be taken for anything else."""
    is_marked = bool(re.search(r"[$€£¥.,]", cell))
    return (
        is_marked
        and bool(_BRACKETED.fullmatch(cell) or _DASH.fullmatch(cell))
        and bool(readings(signed(cell)))
    )


def signed(cell: str) -> str:
    """A cell of Excel's Accounting format with a sign for its brackets, and 0 for its dash."""
    if found := _BRACKETED.fullmatch(cell):
        return "-" + "".join(found.groups()).strip()
    return "0" if _DASH.fullmatch(cell) else cell


def in_accounting_format(cells: Collection[str]) -> dict[str, str]:
    """The cells of a column that mean other than they seem, each as `signed` gives it."""
    plain = [cell for cell in cells if readings(cell)]
    bracketed = [cell for cell in cells if _BRACKETED.fullmatch(cell) and readings(signed(cell))]
    is_sure = any(map(is_accounting_amount, cells))
    is_money = is_sure or any(re.search("[$€£¥]", cell) for cell in plain)
    dashes = list(filter(_DASH.fullmatch, cells)) if is_money or (plain and bracketed) else []
    return {cell: signed(cell) for cell in dashes + bracketed * bool(is_sure or plain)}


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks of the cells that can be read in one way only."""
    sure = (readings(signed(cell)) for cell in cells if "," in cell or "." in cell)
    return {mark for each in sure if len(each) == 1 for mark in each}

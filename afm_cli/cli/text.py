"""Numbers, points and lists in the room that a terminal has."""

import sys
from collections.abc import Sequence
from typing import TextIO

from rich.console import Console
from rich.text import Text

from afm_cli.cli.live import terminal_width
from afm_cli.formats.solutions import rows_of
from afm_cli.model.problem import Solution, flattened
from afm_cli.support.printing import printable

LABEL_WIDTH = 13
_SHORT_DIGITS = 8


def console_for(file: TextIO) -> Console:
    """Nothing printed on it is read as markup, and a pipe gets the same 80 columns everywhere."""
    width = None if terminal_width(file) else 80
    colours = None if file is sys.stdout else False  # FORCE_COLOR is not meant for -o
    return Console(
        file=file, width=width, force_terminal=colours, markup=False, highlight=False, emoji=False
    )


def one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def counted(count: int, noun: str) -> str:
    ending = "es" if noun.endswith("ch") else "s"
    return f"{count} {noun}{ending * (count != 1)}"


def number(value: float | str | None, width: int = 24) -> str:
    """A number as text, with as many digits as fit the width."""
    if isinstance(value, str):
        return clipped(value, width)
    text, digits = "-" if value is None else str(value), 12
    while len(text) > width and digits:
        text, digits = f"{value:.{digits}g}", digits - 1
    return text


def point(values: Solution | Sequence[float | str], width: int) -> str:
    """(1, 2, 3), or as much of it as fits. Long decimals are cut, to leave room for the rest."""
    shown: list[str] = []
    for value in flattened(values):
        shown.append(_briefly(value))
        if len(", ".join(shown)) + 2 > width:
            while shown and len(", ".join(shown)) + 7 > width:
                shown.pop()
            return f"({', '.join([*shown, '...'])})"
    return f"({', '.join(shown)})"


def step_to(solution: Solution, before: Solution | None, width: int) -> str:
    """The whole point if it fits, and else the entries that differ from the point before."""
    whole = point(solution, width)
    if before is None or not whole.endswith("...)"):
        return whole
    pairs = zip(rows_of(solution), flattened(before))
    changed = [entry for entry, old in pairs if entry[2] != old]
    shown = ""
    for count, (name, index, value) in enumerate(changed, 1):
        entry = f"{name}{f'[{index}]' * bool(index)}={_briefly(value)}"
        longer, left = f"{shown} {entry}".strip(), len(changed) - count
        if len(longer) + len(f" +{left} more") * bool(left) > width:
            return f"{shown} +{left + 1} more" if shown else f"{len(changed)} changed"
        shown = one_line(longer)
    return shown or whole


def _briefly(value: float | str) -> str:
    is_long = isinstance(value, float) and float(f"{value:.{_SHORT_DIGITS}g}") != value
    return f"{value:.4g}" if is_long else number(value, 12)


def labelled(console: Console, label: str, value: str | Text) -> None:
    """A line of a summary, wrapped under its own start."""
    text = Text(printable(value)) if isinstance(value, str) else value
    for line in text.wrap(console, max(20, console.width - LABEL_WIDTH)):
        line.rstrip()
        console.print(Text.assemble((f"  {label}".ljust(LABEL_WIDTH), "dim"), line), soft_wrap=True)
        label = ""


class Columns:
    """A table that is printed a row at a time, so its widths are fixed beforehand."""

    def __init__(self, console: Console, *columns: tuple[str, str]) -> None:
        """Each column is a title and a format such as '>9'."""
        self._console = console
        self._titles, self._formats = zip(*columns)

    def header(self) -> None:
        self.row(*self._titles, style="bold")
        width = sum(int(each[1:]) + 2 for each in self._formats) - 2
        rule = "-" if self._console.options.ascii_only else "─"
        self._console.print("  " + rule * width, style="dim", soft_wrap=True)

    def row(self, *cells: object, style: str = "") -> None:
        line = "  ".join(format(str(cell), each) for cell, each in zip(cells, self._formats))
        self._console.print(Text(f"  {printable(line)}".rstrip(), style), soft_wrap=True)


def clipped(text: str, width: int) -> str:
    text = one_line(text)
    return text if len(text) <= width else text[: width - 3] + "..."

"""Numbers, points and lists in the room that a terminal has."""

import sys
from collections.abc import Sequence
from typing import TextIO

from rich.console import Console
from rich.text import Text

from afm_cli.cli.live import terminal_width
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
        is_long = isinstance(value, float) and float(f"{value:.{_SHORT_DIGITS}g}") != value
        shown.append(f"{value:.4g}" if is_long else number(value, 12))
        if len(", ".join(shown)) + 2 > width:
            while shown and len(", ".join(shown)) + 7 > width:
                shown.pop()
            return f"({', '.join([*shown, '...'])})"
    return f"({', '.join(shown)})"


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

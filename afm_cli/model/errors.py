"""The error that users see: where, what, and what to do."""

from typing import NamedTuple

from afm_cli.support.errors import AfmError

_EXCERPT_WIDTH = 72


class Place(NamedTuple):
    source: str  # a file's name, or an option such as --start
    line: int | None = None  # from 1
    column: int = 0  # from 0
    text: str = ""  # the whole line

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}, line {self.line}"


class ProblemError(AfmError, ValueError):
    """A problem, or a request about one, that cannot be accepted as written."""

    def __init__(self, cause: str, cure: str = "", place: Place | None = None) -> None:
        super().__init__(cause, cure, place)
        self.cause = cause
        self.cure = cure
        self.place = place

    def __str__(self) -> str:
        cause = shorten(self.cause, 300)
        lines = [f"{self.place}: {cause}" if self.place else cause]
        if self.place and self.place.text.strip():
            start = max(0, self.place.column - _EXCERPT_WIDTH * 2 // 3)
            lead = "…" if start else ""
            lines.append(f"    {lead}{shorten(self.place.text[start:], _EXCERPT_WIDTH)}")
            lines.append(" " * (4 + len(lead) + self.place.column - start) + "^")
        return "\n".join([*lines, shorten(self.cure, 600)] if self.cure else lines)


def shorten(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"

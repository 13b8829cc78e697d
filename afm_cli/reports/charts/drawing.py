"""The SVG elements that the charts are made of. All text that goes into them is escaped."""

from collections.abc import Iterable, Sequence
from html import escape

from afm_cli.reports.charts.scales import Scale
from afm_cli.reports.tables import Record, shown

WIDTH = 1000
LETTER_WIDTH = 6.8  # on average
_PALETTE = (
    *("#2b6cb0", "#d9730d", "#2f855a", "#b83280", "#6b46c1", "#0e8a96"),
    *("#c53030", "#8a6d0b", "#4a5568", "#5b8c1a", "#7b4b2a", "#4c63d2"),
)


class Colours:
    """Gives each series a colour, in the order in which they come up."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def of(self, series: str) -> str:
        return _PALETTE[self._numbers.setdefault(series, len(self._numbers)) % len(_PALETTE)]

    def legend(self, title: str | None) -> str:
        """The legend. It is empty for one series, or for so many that colours repeat."""
        if not 1 < len(self._numbers) <= len(_PALETTE):
            return ""
        entries = (
            f'<span><i style="background:{self.of(name)}"></i>{escape(name)}</span>'
            for name in self._numbers
        )
        heading = f"<b>{escape(title)}</b>" if title else ""
        return f"<figcaption>{heading}{''.join(entries)}</figcaption>"


def element(tag: str, inside: str = "", **attributes: object) -> str:
    """An SVG element. `inside` is SVG. An attribute's underscores stand for hyphens."""
    pairs = (f'{key.strip("_").replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{tag} {' '.join(pairs)}>{inside}</{tag}>"


def text(words: str, x: float, y: float, anchor: str = "start", class_: str = "") -> str:
    return element(
        "text", escape(words), x=round(x, 1), y=round(y, 1), text_anchor=anchor, class_=class_
    )


def tip(record: Record) -> str:
    """What shows when the pointer rests on a shape."""
    return element("title", escape("\n".join(f"{k}: {shown(v)}" for k, v in record.items())))


def fitted(words: str, width: float) -> str:
    most = max(int(width / LETTER_WIDTH), 1)
    return words if len(words) <= most else words[: most - 1] + "…"


def text_in(record: Record, column: str | None) -> str:
    return shown(record[column]) if column else ""


def upright_grid(scale: Scale, top: float, bottom: float) -> list[str]:
    """A line at each tick, with its text below."""
    ticks = scale.ticks()
    lines = [element("line", x1=x, x2=x, y1=top, y2=bottom, class_="grid") for x, _ in ticks]
    return lines + [text(words, x, bottom + 16, "middle") for x, words in ticks]


def level_grid(scale: Scale, left: float, right: float) -> list[str]:
    """A line at each tick, with its text to the left."""
    ticks = scale.ticks()
    lines = [element("line", x1=left, x2=right, y1=y, y2=y, class_="grid") for y, _ in ticks]
    return lines + [text(words, left - 8, y + 4, "end") for y, words in ticks]


def path(points: Sequence[tuple[float, float]], colour: str, width: float) -> str:
    corners = " ".join(f"{x},{y}" for x, y in points)
    return element(
        "polyline",
        points=corners,
        fill="none",
        stroke=colour,
        stroke_width=width,
        stroke_linejoin="round",
    )


def picture(shapes: Iterable[str], height: float, width: float = WIDTH) -> str:
    return element("svg", "\n".join(shapes), viewBox=f"0 0 {width:g} {height:g}", role="img")

"""A handover as one HTML page, which has no script and loads nothing."""

from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

from afm_cli.model.reports import Chart
from afm_cli.reports.charts.gantt import gantt
from afm_cli.reports.charts.maps import route_map
from afm_cli.reports.charts.plots import bars, lines
from afm_cli.reports.handover import Handover
from afm_cli.reports.tables import Cell, Section, Table, is_number, moment_in, shown, shown_alike

_DRAW = {"gantt": gantt, "map": route_map, "lines": lines, "bars": bars}
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_TONES = {"optimal": "good", "feasible": "good"}
_OPEN_ROWS = 30  # of constraints that hold; more are folded away
_WIDE = 12  # columns, from which a table is set smaller


def page_of(handover: Handover) -> str:
    style = files("afm_cli.reports").joinpath("page.css").read_text(encoding="utf-8")
    head = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(handover.title)}</title><style>{style}</style></head><body><main>"
    )
    constraints = handover.constraints
    broken = constraints._replace(rows=[row for row in constraints.rows if row[1] == "broken"])
    parts = [head, _heading(handover)]
    if broken.rows:
        parts += ['<section class="bad"><h2>Broken rules</h2>', *_table(broken), "</section>"]
    for section in handover.sections:
        parts += _section(section)
    if constraints.rows:
        parts += _constraints(constraints, len(broken.rows))
    return "\n".join([*parts, "</main></body></html>\n"])


def _heading(handover: Handover) -> str:
    outcome = handover.outcome
    description = f"<p>{escape(handover.description)}</p>" * bool(handover.description)
    tone = _TONES.get(outcome.status, "bad")
    cards = [_card("status", outcome.status, outcome.meaning, tone)]
    cards += [_card(name, _grouped(value)) for name, value in outcome.objectives.items()]
    notes = [*outcome.remarks.items(), *(("warning", each) for each in outcome.warnings)]
    remarks = "".join(f"<dt>{escape(name)}</dt><dd>{escape(text)}</dd>" for name, text in notes)
    return (
        f"<header><h1>{escape(handover.title)}</h1>{description}"
        f'<div class="cards">{"".join(cards)}</div><dl>{remarks}</dl></header>'
    )


def _card(name: str, value: str, note: str = "", tone: str = "") -> str:
    return (
        f'<div class="card {tone}"><span>{escape(name)}</span>'
        f"<strong>{escape(value)}</strong><small>{escape(note)}</small></div>"
    )


def _grouped(value: Cell) -> str:
    """A cell as text, with narrow spaces between a number's thousands."""
    whole, point, decimals = (text := shown(value)).partition(".")
    if not is_number(value) or "e" in text or abs(value) < 10_000:
        return text
    return f"{int(whole):,}".replace(",", "\u202f") + point + decimals


def _section(section: Section) -> Iterator[str]:
    table = section.table
    count = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
    yield f"<section><h2>{escape(table.name)} <small>{count}</small></h2>"
    for chart in section.charts:
        yield _figure(chart, section)
    yield from _table(table)
    yield "</section>"


def _figure(chart: Chart, section: Section) -> str:
    drawing = _DRAW[chart.kind](section.records, chart)
    return f'<figure class="{chart.kind}">{drawing}</figure>' if drawing else ""


def _constraints(table: Table, broken: int) -> Iterator[str]:
    count = len(table.rows)
    verdict = f"{broken:,} of {count:,} broken" if broken else f"all {count:,} hold"
    yield f"<section><details{' open' * (count <= _OPEN_ROWS)}>"
    yield f"<summary><h2>Constraints <small>{verdict}</small></h2></summary>"
    yield from _table(table)
    yield "</details></section>"


def _table(table: Table) -> Iterator[str]:
    classes = [' class="n"' * _is_numeric(column) for column in zip(*table.rows)]
    classes = classes or [""] * len(table.header)
    yield f'<div class="scroll{" wide" * (len(table.header) >= _WIDE)}"><table><thead><tr>'
    yield "".join(f"<th{own}>{escape(title)}</th>" for own, title in zip(classes, table.header))
    yield "</tr></thead><tbody>"
    for row in zip(*map(shown_alike, zip(*table.rows))):
        cells = (f"<td{own}>{escape(text)}</td>" for own, text in zip(classes, row))
        yield f"<tr>{''.join(cells)}</tr>"
    yield "</tbody></table></div>"


def _is_numeric(column: Sequence[Cell]) -> bool:
    cells = [cell for cell in column if cell is not None]
    return bool(cells) and all(is_number(cell) or moment_in(cell) for cell in cells)

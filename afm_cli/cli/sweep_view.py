"""The table of a sweep: a row for each combination of the parameters, once all have run."""

from typing import TextIO

from afm_cli.cli import text
from afm_cli.cli.report_views import show_table
from afm_cli.cli.views import View
from afm_cli.reports.tables import Cell, Table
from afm_cli.search.core.result import Result


class SweepView(View):
    def __init__(self, file: TextIO) -> None:
        self._console = text.console_for(file)
        self._records: list[dict[str, Cell]] = []

    def result(self, result: Result) -> None:
        self._records.append(
            {
                "Problem": result.problem,
                **{f"{name} ": value for name, value in (result.parameters or {}).items()},
                "Method": result.method,
                "Seed": result.seed,
                "Status": result.status,
                **(result.objectives or {"Objective": result.objective}),
                "Gap": _gap(result),
                "Seconds": round(result.seconds, 2),
            }
        )

    def finish(self) -> None:
        """The problem, the method and the seed are shown only if they vary."""
        titles = dict.fromkeys(title for record in self._records for title in record)
        columns = {title: [record.get(title) for record in self._records] for title in titles}
        for title in ("Problem", "Method", "Seed"):
            if len(set(columns.get(title, ()))) == 1:
                del columns[title]
        columns = {title: own for title, own in columns.items() if set(own) != {None}}
        if columns:
            columns["Seconds"] = columns.pop("Seconds")
            rows = list(map(list, zip(*columns.values())))
            show_table(self._console, Table("", list(columns), rows))


def _gap(result: Result) -> str | None:
    """How far an unproved run may be from the best, so that noise is not taken for an effect."""
    if result.status != "feasible":
        return None
    gaps = [gap for gap in (result.gap, result.estimated_gap) if gap is not None and gap < 1]
    return f"{100 * min(gaps):.3g}%" if gaps else "unknown"

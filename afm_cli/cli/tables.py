"""`afm tables`: the paper's tables beside our measurements."""

import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from afm_cli.cli import text
from afm_cli.cli.failures import BAD_INPUT, INTERRUPTS, complain
from afm_cli.cli.live import LiveLine
from afm_cli.cli.output import CsvWriter, saved, write_json
from afm_cli.cli.overwriting import check_unused, check_writable
from afm_cli.cli.summary import COUNT, RECONSTRUCTED
from afm_cli.runs import tables
from afm_cli.runs.batch import open_pool, run_batch
from afm_cli.runs.tables import Entry, Measured, Point
from afm_cli.search.core.result import Observer
from afm_cli.studies.junit import Case, junit_xml
from afm_cli.support.errors import AfmError

_LEGEND = (
    f"* the minimiser differs from the paper's; ~ only {COUNT} does. The printed figures "
    "beside extended are AFM's, and its count includes its proof."
)


class _Sheet(NamedTuple):
    title: str
    columns: list[tuple[str, str]]
    rows: Sequence[Sequence[object]]


def tables_command(
    *,
    numbers: Sequence[int],
    methods: Sequence[str],
    output_format: str,
    baseline: Path | None,
    update_baseline: bool,
    junit: Path | None,
    jobs: int | None,
) -> int:
    entries, path = tables.entries(numbers, methods), baseline or tables.BASELINE
    if not entries:
        raise AfmError("Table 1 has no rows for dfma or dfmb\nPick a table from 2 to 5.")
    if update_baseline:
        check_writable(path, "--update-baseline")
    if junit:
        check_writable(junit, "--junit")
        check_unused({"--junit": [junit]}, [path])
    expected = {} if update_baseline and not path.exists() else tables.read_baseline(path)
    writers: dict[str, Callable[[Mapping[str, Any]], None]] = {
        "json": write_json,
        "csv": CsvWriter(sys.stdout).write,
    }
    write = writers.get(output_format)
    runs = []
    for run in _measure(entries, jobs or min(4, os.cpu_count() or 1)):
        runs.append(run)
        if write:  # at once, so that an interrupt loses no finished row
            to_meet = tables.updated_baseline(expected, [run]) if update_baseline else expected
            write(run.to_dict(tables.regression(run, to_meet)))
    if update_baseline:
        expected = tables.updated_baseline(expected, runs)
        tables.write_baseline(path, expected)
        print(f"The baseline is now in {path}", file=sys.stderr)
    faults = [tables.regression(run, expected) for run in runs]
    if not write:
        notes = [_LEGEND] + [RECONSTRUCTED] * any(e.method.startswith("dfm") for e in entries)
        notes.append(f"{faults.count(None)} of {len(runs)} runs are as expected.")
        show = _print_markdown if output_format == "markdown" else _print_for_terminal
        show([*_comparisons(runs), *_ratios(runs)], notes)
    cases = []
    for (entry, result), fault in zip(runs, faults):
        name = f"{entry.problem} from {_point(entry.start)}, {entry.method}"
        cases.append(Case(f"table {entry.table}", name, result.seconds, fault))
        if fault:
            complain("regression", f"table {entry.table}, {name}: {fault}")
    if junit and not saved("--junit", junit, lambda: [(junit, junit_xml("afm tables", cases))]):
        return BAD_INPUT
    return int(any(faults))


def _measure(entries: list[Entry], jobs: int) -> Iterator[Measured]:
    live, done = LiveLine(), 0

    def waiting() -> bool:
        live.show("", done, len(entries))
        return INTERRUPTS.arrived()

    with closing(open_pool(jobs, None, Observer())) as pool:
        try:
            for _, result in run_batch(map(Entry.task, entries), pool, waiting):
                yield Measured(entries[done], result)
                done += 1
        finally:
            live.clear()


def _point(point: Point) -> str:
    if len(point) > 6:
        return f"({point[0]},{point[1]},..,{point[-1]})"
    return f"({','.join(map(str, point))})"


def _comparisons(runs: list[Measured]) -> Iterator[_Sheet]:
    for (table, problem), group in groupby(runs, lambda run: run.entry[:2]):
        rows: list[list[object]] = []
        previous = None
        for run in group:
            entry, found, printed = run.entry, run.outcome, run.entry.printed
            same_count = entry.method == "extended" or found.evaluations == printed.evaluations
            mark = "*" if not run.reaches_printed else "" if same_count else "~"
            start = _point(entry.start) * (entry.start != previous)
            minimisers = _point(printed.minimiser), _point(found.minimiser)
            rows.append(
                [start, entry.method, *minimisers, printed.evaluations, found.evaluations, mark]
            )
            previous = entry.start
        titles = ["Start", "Method", "Printed x*", "Found x*", "Printed", COUNT, ""]
        widths = [max(len(str(row[k])) for row in rows) for k in range(len(titles))]
        widths = [max(width, len(title)) for width, title in zip(widths, titles)]
        formats = [f"{side}{width}" for side, width in zip("<<<<>><", widths)]
        yield _Sheet(f"Table {table}: Problem {problem[1:]}", list(zip(titles, formats)), rows)


def _ratios(runs: list[Measured]) -> Iterator[_Sheet]:
    rows: list[list[object]] = [
        [
            f"{ratio.method} / paper",
            ratio.problem,
            f"{ratio.printed:.2f}" if ratio.printed else "-",
            f"{ratio.measured:.2f}",
            f"{ratio.afm_wins} of {ratio.starts}",
        ]
        for ratio in tables.ratios(runs)
    ]
    titles = ["Ratio", "Problem", "Printed", "Measured", "paper finds x* with fewer"]
    if rows:
        columns = list(zip(titles, ["<16", "<7", ">7", ">8", ">25"]))
        yield _Sheet(f"Ratios of {COUNT}, as geometric means over the starts", columns, rows)


def _print_for_terminal(sheets: list[_Sheet], notes: list[str]) -> None:
    console = text.console_for(sys.stdout)
    for sheet in sheets:
        console.print(sheet.title, style="bold")
        columns = text.Columns(console, *sheet.columns)
        columns.header()
        for row in sheet.rows:
            columns.row(*row, style="yellow" if row[-1] == "*" else "")
        console.print()
    for note in notes:
        console.print(note)


def _print_markdown(sheets: list[_Sheet], notes: list[str]) -> None:
    for sheet in sheets:
        titles = [title for title, _ in sheet.columns]
        rule = ["---:" if side.startswith(">") else "---" for _, side in sheet.columns]
        print(f"### {sheet.title}\n")
        for row in chain([titles, rule], sheet.rows):
            print("| " + " | ".join(str(cell).replace("*", r"\*") for cell in row) + " |")
        print()
    print("\n\n".join(note.replace("*", r"\*") for note in notes))

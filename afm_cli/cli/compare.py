"""`afm compare`: results in, and a table of problems and methods out."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from afm_cli.cli import text
from afm_cli.cli.destinations import check_plot
from afm_cli.cli.failures import BAD_INPUT
from afm_cli.cli.output import CsvWriter, saved, write_json
from afm_cli.cli.overwriting import check_unused, check_writable
from afm_cli.studies.best_values import best_values_in
from afm_cli.studies.comparison import Summary, judged, summaries
from afm_cli.studies.outcomes import Outcome, results_in, text_of
from afm_cli.studies.profiles import profiles
from afm_cli.support.errors import AfmError

_COUNT = "E_{f+g}"
_TITLES = ["Problem", "Method", "Runs", "Reached", "Best", "Median", "Worst", _COUNT, "Seconds"]
_NAMES = 2  # the first columns, which hold text
_IN_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    | {"[": "{[}", "*": "{*}"}  # which a line break before them would take as its own
)


def compare_command(
    *,
    paths: Sequence[Path],
    expect: Path | None,
    expect_within: str | None,
    output_format: str,
    plot: Path | None,
) -> int:
    if plot:
        check_plot(plot, problems=1)
        check_writable(plot, "--plot")
        check_unused({"--plot": [plot]}, [*paths, expect])
    known = best_values_in(text_of(expect), str(expect)) if expect else None
    if not (runs := judged(_outcomes(paths), known, expect_within)):
        raise AfmError(
            "the files hold no run to compare\nName files that afm solve -o has written."
        )
    _WRITERS[output_format](summaries(runs))
    if not plot:
        return 0
    from afm_cli.cli.profile_plot import picture_of

    kind = plot.suffix[1:].lower()
    return (
        0
        if saved("--plot", plot, lambda: [(plot, picture_of(profiles(runs), kind))])
        else BAD_INPUT
    )


def _outcomes(paths: Sequence[Path]) -> Iterator[Outcome]:
    """An error, as from a method that does not take the problem, is no run."""
    for path in paths:
        outcomes = results_in(text_of(path), str(path)).outcomes
        yield from (each for each in outcomes if each.status != "error")


def _cells(row: Summary) -> list[str]:
    objectives = (
        "-" if each is None else f"{each:.10g}" for each in (row.best, row.median, row.worst)
    )
    effort = ["-", "-"] if row.seconds is None else [f"{row.evaluations:.0f}", f"{row.seconds:.3f}"]
    names = map(text.one_line, (row.problem, row.method))
    return [*names, str(row.runs), f"{row.reached:.0%}", *objectives, *effort]


def _for_terminal(rows: list[Summary]) -> None:
    lines = [_TITLES, *map(_cells, rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    sides = "<" * _NAMES + ">" * (len(_TITLES) - _NAMES)
    header, *body = (
        "  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(line, sides, widths))
        for line in lines
    )
    print(header, "  " + "-" * (len(header) - 2), *body, sep="\n")


def _as_markdown(rows: list[Summary]) -> None:
    rule = ["---"] * _NAMES + ["---:"] * (len(_TITLES) - _NAMES)
    escaped = ([re.sub(r"[\\`*_\[\]<>|&$~]", r"\\\g<0>", c) for c in _cells(row)] for row in rows)
    for cells in (_TITLES, rule, *escaped):
        print(f"| {' | '.join(cells)} |")


def _as_latex(rows: list[Summary]) -> None:
    """A tabular that needs no package."""
    print(
        rf"\begin{{tabular}}{{{'l' * _NAMES}{'r' * (len(_TITLES) - _NAMES)}}}", r"\hline", sep="\n"
    )
    print(" & ".join(_TITLES).replace(_COUNT, f"${_COUNT}$"), "\\\\\n\\hline")
    for row in rows:
        cells = [cell.translate(_IN_LATEX) for cell in _cells(row)]
        figures = (re.sub("^-(?=.)", "$-$", cell) for cell in cells[_NAMES:])
        print(" & ".join([*cells[:_NAMES], *figures]), r"\\")
    print(r"\hline", r"\end{tabular}", sep="\n")


def _as_csv(rows: list[Summary]) -> None:
    writer = CsvWriter(sys.stdout)
    for row in rows:
        writer.write(row._asdict())


def _as_json(rows: list[Summary]) -> None:
    for row in rows:
        write_json(row._asdict())


_WRITERS: dict[str, Callable[[list[Summary]], None]] = {
    "table": _for_terminal,
    "markdown": _as_markdown,
    "latex": _as_latex,
    "csv": _as_csv,
    "json": _as_json,
}

"""The commands and their options. Each imports its code when it runs, so help is instant."""

import io
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from afm_cli import __version__
from afm_cli.cli.failures import Commands, run_guarded
from afm_cli.cli.option_types import Allowance, Count, Finite, assignments
from afm_cli.search.core.options import METHODS, MOST_SOLUTIONS, MOST_THREADS, ON_ERROR
from afm_cli.support.memory import lasting_imports

_FILE = click.Path(dir_okay=False, readable=False, path_type=Path)
_INPUT = click.Path(readable=False, allow_dash=True)
_JOBS = click.IntRange(1, 512)
_parameters = click.option(
    "-p",
    "--param",
    "parameters",
    multiple=True,
    metavar="NAME=VALUE",
    callback=assignments,
    help="Override a parameter or one entry, or name another data file. May be repeated.",
)
_reports = click.option(
    "--report",
    "reports",
    multiple=True,
    type=click.Path(readable=False, path_type=Path),
    metavar="PATH",
    help="Write the plan as an .xlsx workbook, an .html page, or a folder of CSV files.",
)
_functions = click.option(
    "--functions", type=_FILE, help="Let the model call the functions of this Python file."
)
_expect_within = click.option(
    "--expect-within", type=Allowance(), metavar="1%", help="The margin, as a share or an amount."
)
_junit = click.option("--junit", type=_FILE, help="Write a JUnit test case for each run here.")


def _has_cp_sat() -> bool:
    try:
        import_module("ortools.sat.python.cp_model_helper")
    except Exception:  # a broken install may raise anything
        return False
    return True


def _version(context: click.Context, param: click.Parameter, wanted: bool) -> None:
    if wanted:
        from afm_cli.support.native import IS_COMPILED

        search = "compiled" if IS_COMPILED else "interpreted"
        lacks = "" if _has_cp_sat() else ", without CP-SAT, as ortools cannot be imported"
        click.echo(f"afm {__version__} ({search} search{lacks})")
        context.exit()


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.option(
    "-v",
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_version,
    help="Show the version and exit.",
)
def afm() -> None:
    """Solve nonlinear integer and mixed programs, written in YAML or for another solver.

    \b
    Example:
      afm example p1 > problem.yaml
      afm solve problem.yaml
    """


@afm.command()
@click.argument("paths", nargs=-1, required=True, type=_INPUT, metavar="PATH...")
@click.option(
    "--method",
    "methods",
    type=click.Choice(METHODS, case_sensitive=False),
    multiple=True,
    default=["extended"],
    show_default=True,
    help="Repeat it for a run with each. paper is Algorithm 5.1 as printed. dfma and dfmb are "
    "unchecked reconstructions of the paper's comparison methods, and take no constraints.",
)
@click.option("--start", metavar="POINT", help="25,25 or x1=25,x2=25, a saved plan, or random.")
@click.option("--fix", multiple=True, metavar="NAME", help="Hold this, as line[O3], at the start.")
@click.option("--stay", is_flag=True, help="Last of all, change as little of the start as it can.")
@click.option(
    "--stay-within",
    type=Allowance(),
    metavar="5%",
    help="The same, and let the objective get this much worse for it.",
)
@_parameters
@click.option(
    "--sweep",
    "sweeps",
    multiple=True,
    metavar="NAME=A,B,C",
    callback=assignments,
    help="Run for each value of a parameter, and for each combination if repeated.",
)
@click.option("--sensitivity", is_flag=True, help="Show which rules bind, and their prices.")
@_functions
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="The first seed [0].")
@click.option("--runs", type=Count(), default=1, metavar="N", help="Repeat with consecutive seeds.")
@click.option("--time-limit", type=Finite(positive=True), metavar="SECONDS", help="For each run.")
@click.option("--max-evaluations", type=Count(), metavar="N", help="For each run.")
@click.option("--max-calls", type=Count(), metavar="N", help="Of Python functions, for each run.")
@click.option("--calls", type=_FILE, help="Keep each call here, and repeat none that it holds.")
@click.option("--keep-calls", is_flag=True, help="Accept a log that other code has made.")
@click.option("--parallel", type=_JOBS, default=1, metavar="N", help="Make up to N calls at once.")
@click.option(
    "--on-error",
    type=click.Choice(ON_ERROR, case_sensitive=False),
    default="stop",
    help="skip takes a call that raises, crashes or times out for undefined [stop].",
)
@click.option(
    "--call-timeout", type=Finite(positive=True), metavar="SECONDS", help="End a longer call."
)
@click.option("--noisy/--no-noisy", default=None, help="Whether values are random. Default: test.")
@click.option("--target", type=Finite(), metavar="VALUE", help="Stop at an objective this good.")
@click.option(
    "--expect",
    metavar="VALUE|FILE",
    help="Exit 1 unless it ends at this value or status, or does as well as this file's runs or "
    "its table of best values.",
)
@_expect_within
@_junit
@click.option("--resume", is_flag=True, help="Make only the runs that the file of -o lacks.")
@click.option(
    "--gap", type=Finite(least=0), metavar="G", help="Stop this close to the bound: 0.01 is 1%."
)
@click.option(
    "--threads",
    type=click.IntRange(1, MOST_THREADS),
    metavar="N",
    help="For each run [1; with --time-limit the free cores, up to 8].",
)
@click.option("--prove", is_flag=True, help="Work towards a proof while the budget lasts.")
@click.option("--front", is_flag=True, help="Show the trade-offs between several objectives.")
@click.option(
    "--top",
    type=click.IntRange(1, MOST_SOLUTIONS),
    metavar="K",
    help="Report the K best solutions.",
)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "json", "csv"], case_sensitive=False),
    help="The default is table, or what the suffix of -o says.",
)
@click.option("-o", "--output", type=_FILE, help="Write the results here.")
@click.option("--solution", type=_FILE, help="Write the best solution here, as CSV or .xlsx.")
@_reports
@click.option("-q", "--quiet", is_flag=True, help="Show the summary only.")
@click.option("--stats", is_flag=True, help="Show each subsolver's work and gains.")
@click.option("--plot", type=_FILE, help="Draw the run as PNG or SVG (needs the plot extra).")
@click.option("-j", "--jobs", type=_JOBS, default=1, metavar="N", help="Use N local processes.")
@click.option(
    "--scheduler", metavar="ADDRESS", help="Use a Dask cluster (needs the cluster extra)."
)
def solve(**arguments: Any) -> int:
    """Solve YAML, .lp, .mps or .nl files. A folder means all in it, and - reads a pipe.

    \b
    Examples:
      afm example p1 | afm solve -
      afm solve problem.yaml --prove --time-limit 10
      afm solve problems/ --runs 5 -j 4 -o results.csv
      afm solve wing.yaml --functions wing.py --max-calls 500

    \b
    Exit codes: 0 solved, 1 --expect failed, 2 bad input, 3 no solution,
    130 and 143 interrupted.
    """
    with lasting_imports():
        from afm_cli.cli.output import results_alone
        from afm_cli.cli.solve import solve_command

    with results_alone(arguments["functions"] is not None) as stdout:
        return solve_command(stdout, **arguments)


@afm.command()
@click.argument("file", type=_INPUT)
@click.option("--at", metavar="POINT", help="Judge this point, or the plan in this file.")
@_parameters
@_functions
@_reports
def check(**arguments: Any) -> int:
    """Read a problem file and show what it says.

    \b
    Example:
      afm check problem.yaml --at x1=15,x2=5
    """
    from afm_cli.cli.check import check_command
    from afm_cli.cli.output import results_alone

    with results_alone(arguments["functions"] is not None) as stdout:
        return check_command(stdout, **arguments)


@afm.command()
@click.option(
    "--table",
    "numbers",
    type=click.IntRange(1, 5),
    multiple=True,
    metavar="N",
    help="Only table N.",
)
@click.option(
    "--method",
    "methods",
    type=click.Choice(METHODS, case_sensitive=False),
    multiple=True,
    help="Only this method. Both filters may be repeated.",
)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "json", "csv", "markdown"], case_sensitive=False),
    default="table",
)
@click.option("--baseline", type=_FILE, help="Use this baseline in place of the bundled one.")
@click.option("--update-baseline", is_flag=True, help="Make these results the baseline.")
@_junit
@click.option("-j", "--jobs", type=_JOBS, metavar="N", help="Local processes [up to 4].")
def tables(**arguments: Any) -> int:
    """Rerun the paper's Tables 1 to 5.

    Any departure from the baseline exits 1. dfma and dfmb are reconstructions that
    have not been checked against the papers that introduced them.

    \b
    Example:
      afm tables --table 2 --method paper
    """
    from afm_cli.cli.tables import tables_command

    return tables_command(**arguments)


@afm.command()
@click.argument("paths", nargs=-1, required=True, type=_FILE, metavar="RESULTS...")
@click.option("--expect", type=_FILE, help="Best values, in the columns name and best.")
@_expect_within
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "markdown", "latex", "csv", "json"], case_sensitive=False),
    default="table",
)
@click.option("--plot", type=_FILE, help="Draw the performance and data profiles as PNG or SVG.")
def compare(**arguments: Any) -> int:
    """Compare methods, by the results that afm solve -o has written.

    \b
    Example:
      afm solve problems/ --method paper --method extended --start random --runs 20 -o runs.jsonl
      afm compare runs.jsonl --plot profiles.png
    """
    from afm_cli.cli.compare import compare_command

    return compare_command(**arguments)


def _example_names(context: click.Context, param: click.Parameter, begun: str) -> list[str]:
    from afm_cli.formats import bundled

    return [name for name in bundled.examples() if name.startswith(begun)]


@afm.command()
@click.argument("name", required=False, shell_complete=_example_names)
@click.option(
    "--to",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write it and its data files into this folder.",
)
def example(name: str | None, folder: Path | None) -> None:
    """Print a bundled problem; with no name, list them.

    \b
    Example:
      afm example gear-train > gears.yaml
    """
    from afm_cli.formats import bundled

    if folder is not None:
        if name is None:
            raise click.UsageError("--to needs the name of an example.")
        click.echo("\n".join(f"wrote {path}" for path in bundled.copy(name, folder)))
        return
    if name is not None:
        if bundled.data_of(name):
            click.echo(f"This one needs its data files: afm example {name} --to FOLDER", err=True)
        click.echo(bundled.example(name).read_bytes(), nl=False)
        return
    for each, path in bundled.examples().items():
        click.echo(f"{each:<16} {bundled.description(path)}")


@afm.command()
def schema() -> None:
    """Print the problem file's JSON Schema, for editors.

    \b
    Example:
      afm schema > afm.schema.json
    """
    import json

    from afm_cli.formats.yaml.schema import SCHEMA

    click.echo(json.dumps(SCHEMA, indent=2))


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("stub")
@click.argument("words", nargs=-1)
def as_ampl_solver(stub: str, words: tuple[str, ...]) -> int:
    from afm_cli.cli.ampl import ampl_command

    return ampl_command(stub, [word for word in words if word != "-AMPL"])


def main() -> None:
    # Batches are too small for threads to pay; parallel work goes to processes.
    for library in ("NUMEXPR", "OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    sys.exit(run_guarded(as_ampl_solver if "-AMPL" in sys.argv[2:] else afm))

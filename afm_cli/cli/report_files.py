"""`--report`: checks its paths before a run, and writes to them after it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from afm_cli.checking.checker import Checker
from afm_cli.cli.output import saved
from afm_cli.cli.overwriting import check_writable
from afm_cli.cli.verdict import meaning_of, remarks_on
from afm_cli.model.problem import Problem, exact_values
from afm_cli.reports import files
from afm_cli.reports.handover import Outcome, handover_of
from afm_cli.search.core.result import Result
from afm_cli.support.errors import AfmError

_OTHER_FORMATS = (".xls", ".xlsm", ".ods", ".pdf", ".csv", ".json", ".png", ".svg", ".docx")


def check_report_path(path: Path) -> None:
    if not files.is_folder(path):
        check_writable(path, "--report")
    elif path.is_dir():
        check_writable(path / "summary.csv", "--report")
    elif path.suffix.lower() in _OTHER_FORMATS or path.exists():
        cure = "End it in .xlsx or .html, or name a folder for CSV files."
        raise AfmError(f"--report cannot write '{path}'\n{cure}")
    else:
        check_writable(path, "--report")


def outcome_of(problem: Problem, result: Result) -> Outcome:
    assert result.solution is not None
    values = exact_values(result.solution)
    slacks = Checker(problem).explain(values)[1]
    objectives = result.objectives or {"objective": result.objective or 0}
    return Outcome(
        status=result.status,
        meaning=meaning_of(result),
        objectives=objectives if problem.objective or result.objectives else {},
        remarks={label.lower(): words for label, words in remarks_on(result).items()},
        values=values,
        slacks=[slack._replace(holds=True) for slack in slacks],  # also those that took a call
        reports=result.reports or {},
        prices=[each.price for each in result.constraints or ()],
        warnings=result.warnings or (),
    )


def write_reports(problem: Problem, outcome: Callable[[], Outcome], paths: Sequence[Path]) -> bool:
    """Writes each report, and says whether all could be written. One that fails stops nothing."""
    handover = cache(lambda: handover_of(problem, outcome()))

    def files_at(path: Path) -> Iterator[tuple[Path, bytes]]:
        return files.files_of(handover(), path)

    outcomes = [saved("--report", path, partial(files_at, path)) for path in paths]
    return all(outcomes)

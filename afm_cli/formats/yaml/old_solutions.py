"""A parameter written {solution: FILE}: an earlier solution, as a table by the variables' names."""

from collections.abc import Sequence

from afm_cli.formats.plans import plan_in
from afm_cli.formats.solutions import entries_of
from afm_cli.graph.terms import Terms
from afm_cli.language.names import Key, Keyed, Keys, Text
from afm_cli.language.values import Array, Expanded
from afm_cli.model.errors import Place, ProblemError

_Cell = tuple[tuple[str, ...], Expanded]  # its name and indexes, and its value


def solution_table(content: bytes, file: str) -> Expanded:
    plan = plan_in(content, file)
    if plan.sheets or not plan.entries:
        cause = "this is not a solution with the header name,index,value"
        raise ProblemError(
            cause, "Use a file written by --solution, or a JSON result.", Place(file)
        )
    if plan.nested:
        texts = [(path, str(value)) for path, value in entries_of(plan.nested)]
    else:
        texts = [((e.name, *filter(None, e.keys.split(", "))), e.value) for e in plan.entries]
    among = Keys(list(dict.fromkeys(text for _, text in texts)))
    values = {text: _value(str(text), among) for text in among.keys}
    return _nested([(path, values[text]) for path, text in texts])


def _value(text: str, among: Keys) -> Expanded:
    number = Terms.of_decimals([text])
    return number.constants()[0] if number else Text(text, among)


def _nested(cells: Sequence[_Cell]) -> Expanded:
    if not all(path for path, _ in cells):
        return cells[-1][1]
    groups: dict[str, list[_Cell]] = {}
    for (first, *rest), value in cells:
        groups.setdefault(first, []).append((tuple(rest), value))
    entries = list(map(_nested, groups.values()))
    if list(groups) == list(map(str, range(len(groups)))):
        return Array(entries)
    return Keyed(entries, Keys(list(map(_key, groups))), has_positions=False, is_mapping=True)


def _key(text: str) -> Key:
    number = Terms.of_decimals([text])
    return number.constants()[0].value if number else text

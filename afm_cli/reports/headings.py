"""Headings for the index columns of a table that no report has named."""

from collections.abc import Mapping, Sequence

from afm_cli.language.names import Key, Keyed
from afm_cli.language.values import Expanded
from afm_cli.model.problem import Axis, Problem

Index = tuple[Key, ...]

_PLAIN_TITLES = {2: ("row", "column"), 3: ("layer", "row", "column")}  # by their number


def index_titles(indexes: Sequence[Index], axes: Sequence[Axis], problem: Problem) -> list[str]:
    """A title for each place of the indexes. `axes` are those of a variable with these indexes."""
    parameters, rank = problem.vocabulary.parameters, max(map(len, indexes))
    titles = [title for axis in axes for title in _titles_of(axis, parameters)]
    if not titles:
        keys = ({index[k] for index in indexes if k < len(index)} for k in range(rank))
        titles = [_title_of_names(own, problem) for own in keys]
    plain = iter(_PLAIN_TITLES.get(titles.count(""), ()))
    return [title or next(plain, "index") for title in titles]


def _titles_of(axis: Axis, parameters: Mapping[str, Expanded]) -> list[str]:
    table = parameters.get(axis.title)
    if isinstance(table, Keyed) and len(table.key_titles) == axis.width and all(table.key_titles):
        return list(table.key_titles)
    return [axis.title] * axis.width


def _title_of_names(keys: set[Key], problem: Problem) -> str:
    """That of the first variable's axis that has all these names, if any does."""
    for axis in (axis for variable in problem.variables for axis in variable.axes):
        if axis.width == 1 and keys <= {*axis.keys, *axis.labels}:
            return _titles_of(axis, problem.vocabulary.parameters)[0]
    return ""

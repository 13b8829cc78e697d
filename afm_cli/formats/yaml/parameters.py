"""Reads `parameters`: numbers, lists, tables with keys, and data files."""

import os
from collections.abc import Iterator, Mapping
from typing import Any

from afm_cli.expressions.errors import did_you_mean
from afm_cli.expressions.names import Key, Keyed, Keys, Text
from afm_cli.expressions.terms import Terms
from afm_cli.expressions.values import Array, Expanded
from afm_cli.formats.yaml.items import Item, NumberList, from_python
from afm_cli.formats.yaml.scope import Scope
from afm_cli.model.errors import Place, ProblemError


def file_named(item: Item) -> Item | None:
    """The path, if the item is a mapping whose only key is `file`."""
    if (
        not isinstance(item, NumberList)
        and isinstance(item.value, dict)
        and list(item.value) == ["file"]
    ):
        return item.value["file"]
    return None


def data_files(section: Item, overrides: Mapping[str, Any]) -> Iterator[tuple[Item, bool]]:
    """Each path, and whether it comes from the caller and not from the file."""
    for name, item in section.mapping("'parameters'", "n: 4").items():
        if name in overrides and _is_cells(overrides[name], item):
            continue
        pending = [_override(name, overrides[name], item) if name in overrides else item]
        while pending:
            if path := file_named(each := pending.pop()):
                yield path, name in overrides
            elif not isinstance(each, NumberList) and isinstance(each.value, dict):
                pending += each.value.values()


def read_parameters(
    section: Item, overrides: Mapping[str, Any], files: Mapping[str, bytes], scope: Scope
) -> None:
    entries = section.mapping("'parameters'", "n: 4")
    for name in overrides.keys() - entries.keys():
        cure = did_you_mean(name, entries) or "It has: " + (", ".join(entries) or "none") + "."
        raise ProblemError(f"the problem has no parameter '{name}'", cure, Place("--param"))
    reader = _Reader(files, scope)
    for name, item in entries.items():
        scope.check_name(name, item)
        if name in overrides and _is_cells(overrides[name], item):
            scope.declare(name, item, _from_cells(name, overrides[name]))
        else:
            given = _override(name, overrides[name], item) if name in overrides else item
            scope.declare(name, item, reader.value(given, f"the parameter {name}"))


def _override(name: str, value: Any, written: Item) -> Item:
    is_text = isinstance(value, str) and not value.startswith("[")
    is_path = is_text and (file_named(written) or value.lower().endswith((".csv", ".tsv", ".xlsx")))
    if is_path or isinstance(value, os.PathLike):
        value = {"file": os.fspath(value)}
    item = from_python(value, f"--param {name}")
    item.key = written.key
    return item


def _is_cells(value: Any, written: Item) -> bool:
    """A DataFrame, or a dict of columns in the place of a data file."""
    if isinstance(value, Mapping):
        is_columns = all(
            hasattr(each, "__len__") and not isinstance(each, str) for each in value.values()
        )
        return bool(value) and is_columns and file_named(written) is not None
    return hasattr(value, "itertuples")


def _from_cells(name: str, value: Any) -> Array:
    from afm_cli.formats.data.cells import of_rows
    from afm_cli.formats.data.sheets import table_of

    if not isinstance(value, Mapping):
        rows = [[value.index.name, *value.columns], *value.itertuples(name=None)]
    elif all(isinstance(column, Mapping) for column in value.values()):
        names = dict.fromkeys(key for column in value.values() for key in column)
        rows = [
            ["", *value],
            *([key, *(column.get(key) for column in value.values())] for key in names),
        ]
    elif len(set(map(len, value.values()))) == 1:
        rows = [list(value), *zip(*value.values())]
    else:
        raise ProblemError(
            "its columns differ in length", "Make them equally long.", Place(f"--param {name}")
        )
    return table_of(of_rows(rows, f"the parameter {name}"))


class _Reader:
    def __init__(self, files: Mapping[str, bytes], scope: Scope) -> None:
        self._files, self._scope = files, scope
        self._tables: dict[str, Array] = {}

    def value(self, item: Item, what: str) -> Expanded:
        if path := file_named(item):
            return self._table(path)
        if isinstance(item, NumberList) or isinstance(item.value, str):
            return self._scope.expand(item, what)
        entries = list(item.value.values() if isinstance(item.value, dict) else item.value)
        values: list[Expanded]
        if entries and all(map(self._scope.is_word, entries)):
            among = Keys([str(entry.value) for entry in entries])
            values = [Text(str(key), among) for key in among.keys]
        elif isinstance(item.value, list) and all(
            isinstance(e, NumberList) or isinstance(e.value, str) for e in entries
        ):
            return self._scope.expand(item, what)
        else:
            values = [self.value(entry, what) for entry in entries]
        if isinstance(item.value, list):
            return Array(values)
        keys = Keys(
            [_key(text, entry) for text, entry in item.value.items()],
            lambda k: f"line {entries[k].place().line}",
        )
        if keys.repeat:
            raise item.error(keys.repeat, "Keep one of them.")
        return Keyed(values, keys, has_positions=False, is_mapping=True)

    def _table(self, path: Item) -> Array:
        from afm_cli.formats.data.cells import read_cells
        from afm_cli.formats.data.sheets import table_of

        if (key := file_key(path)) not in self._files:
            raise path.error(
                f"'{path.value}' is not opened, as this problem comes from no file",
                "Pass folder= to say where its data files are.",
            )
        if key not in self._tables:
            self._tables[key] = table_of(read_cells(self._files[key], path.text("the path")))
        return self._tables[key]


def file_key(path: Item) -> str:
    """A path from --param is relative to another folder, so it is kept apart."""
    return ("--param " if path.source.name.startswith("--param ") else "") + path.text("the path")


def _key(text: str, entry: Item) -> Key:
    if ":" in text and entry.is_empty:
        raise entry.key_error(f"'{text}' has no value", "Put a space after the colon.")
    number = Terms.of_decimals([text]) if not (entry.key and entry.key.style) else None
    return number.constants()[0].value if number else text

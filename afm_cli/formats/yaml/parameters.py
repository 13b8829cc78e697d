"""Reads `parameters`: numbers, lists, tables with keys, and data files."""

import os
import re
from collections.abc import Iterator, Mapping
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

from afm_cli.formats.data.indexes import is_series, names_in, require_positions
from afm_cli.formats.data.long_tables import KeyRows, SparseArray
from afm_cli.formats.yaml.definitions import Definitions, NamedItem, name_in
from afm_cli.formats.yaml.items import IndexedList, Item, NumberList, TupleKeyed, from_python
from afm_cli.formats.yaml.scope import Scope, refuse_bare_hours
from afm_cli.graph.terms import Terms
from afm_cli.language.blanks import INFINITIES, UNDEFINED, BlankMeaning
from afm_cli.language.calendar import ORDERS
from afm_cli.language.errors import did_you_mean
from afm_cli.language.names import Key, Keyed, Keys, Text
from afm_cli.language.values import Array, Expanded
from afm_cli.model.errors import Place, ProblemError

if TYPE_CHECKING:
    from afm_cli.formats.data.sheets import TableOptions

FILE_KEYS = ("file", "key", "sheet", "range", "blank", "dates", "encoding")


def file_named(item: Item) -> Item | None:
    """The path, if the item is {file: ...}, perhaps with more about how to read it."""
    if path := _solution_named(item):
        return path
    if isinstance(item, NumberList) or not isinstance(item.value, dict) or "file" not in item.value:
        return None
    path = item.value["file"]
    # A table may have keys of these names, but its entries cannot look like the name of a file.
    is_path = isinstance(path.value, str) and re.search(r"\.[A-Za-z]{2,}$", path.value)
    return path if len(item.value) == 1 or is_path else None


def _solution_named(item: Item) -> Item | None:
    """The path, if the item is {solution: ...}."""
    if isinstance(item, NumberList) or not isinstance(item.value, dict):
        return None
    path = item.value["solution"] if list(item.value) == ["solution"] else None
    is_path = path and re.search(r"\.(csv|tsv|jsonl?|xlsx)$", str(path.value), re.IGNORECASE)
    return path if is_path else None


def _file_options(item: Item) -> dict[str, Item]:
    if not file_named(item) or _solution_named(item):
        return {}
    return item.fields("a data file", FILE_KEYS, "{file: items.csv, key: name}")


def _key_columns(item: Item) -> tuple[str, ...]:
    if (key := _file_options(item).get("key")) is None:
        return ()
    names = [
        each.text("a key").strip() for each in (key.value if isinstance(key.value, list) else [key])
    ]
    if not names or "" in names or len(set(names)) < len(names):
        raise key.error(
            "'key' must name one column, or several", "Write key: name, or key: [from, to]."
        )
    return tuple(names)


def _table_options(item: Item, scope: Scope) -> "TableOptions":
    from afm_cli.formats.data.sheets import TableOptions

    given = _file_options(item)
    order = " ".join(given["dates"].text("'dates'").lower().split()) if "dates" in given else ""
    if "dates" in given and order not in ORDERS:
        cure = f"Write dates: {ORDERS[0]}, or dates: {ORDERS[1]}."
        raise given["dates"].error(f"'{order}' is no order of day and month", cure)
    blank = _blank_meaning(given["blank"], scope) if "blank" in given else None
    return TableOptions(_key_columns(item), blank, order)


def _blank_meaning(item: Item, scope: Scope) -> BlankMeaning:
    word = item.text("'blank'").lower().replace(".inf", "inf").removeprefix("+")
    if word == UNDEFINED or word in INFINITIES:
        return word
    if item.is_empty or scope.is_word(item):
        raise item.error(
            f"an empty cell cannot mean '{item.value}'", "Write a number, inf or undefined."
        )
    return scope.number(item, "'blank'")


def data_files(section: Item, overrides: Mapping[str, Any]) -> Iterator[tuple[Item, bool]]:
    """The path of each data file, and whether it comes from the caller and not from the file."""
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
    of_entries = [key for key in overrides if key not in entries and "[" in key]
    wanted = {name_in(key) for key in of_entries} - set(map(name_in, entries))
    for name in wanted | (overrides.keys() - entries.keys() - set(of_entries)):
        cure = did_you_mean(name, entries) or "It has: " + (", ".join(entries) or "none") + "."
        raise ProblemError(f"the problem has no parameter '{name}'", cure, Place("--param"))
    reader = _ParameterReader(files, scope)

    def entry(name: str, item: Item) -> NamedItem:
        if name in overrides and _is_cells(overrides[name], item):
            return NamedItem(name, item, partial(_from_cells, name, overrides[name], scope))
        given = _override(name, overrides[name], item) if name in overrides else item
        if isinstance(overrides[name], str) if name in overrides else item.line is not None:
            scope.typed[name] = given
        return NamedItem(name, given, partial(reader.value, what=f"the parameter {name}"))

    # An entry is overridden once its array is whole, and before the next parameter uses it.
    named, definitions = [entry(*each) for each in entries.items()], Definitions(scope)
    stops = {name_in(each.key): stop for stop, each in enumerate(named, 1)}
    done = 0
    for key in sorted(of_entries, key=lambda key: stops[name_in(key)]):
        from afm_cli.formats.yaml.entry_overrides import override_entry

        definitions.add_all(named[done : stops[name_in(key)]])
        override_entry(key, overrides[key], scope)
        done = stops[name_in(key)]
    definitions.add_all(named[done:])


def _override(name: str, value: Any, written: Item) -> Item:
    is_text = isinstance(value, str) and not value.startswith("[")
    is_path = is_text and (file_named(written) or value.lower().endswith((".csv", ".tsv", ".xlsx")))
    if is_path or isinstance(value, os.PathLike):
        value = {"solution" if _solution_named(written) else "file": os.fspath(value)}
    item = from_python(value, f"--param {name}")
    item.key = written.key
    if file_named(item) and isinstance(item.value, dict):  # another file of the same layout
        item.value = _file_options(written) | item.value
    return item


def _is_cells(value: Any, written: Item) -> bool:
    """A DataFrame, or a dict of columns in the place of a data file."""
    if isinstance(value, Mapping):
        is_columns = all(
            hasattr(each, "__len__") and not isinstance(each, str) for each in value.values()
        )
        return bool(value) and is_columns and file_named(written) is not None
    return hasattr(value, "itertuples")


def _from_cells(name: str, value: Any, scope: Scope, written: Item) -> Array:
    from afm_cli.formats.data.cells import of_rows
    from afm_cli.formats.data.sheets import table_of

    if isinstance(value, Mapping) and all(map(is_series, value.values())):
        value = import_module("pandas").DataFrame(value)
    options = _table_options(written, scope)
    if not isinstance(value, Mapping) and value.index.nlevels > 1:
        levels = [str(each or f"level {k}") for k, each in enumerate(value.index.names)]
        rows = [[*levels, *value.columns]]
        rows += ([*keys, *cells] for keys, *cells in value.itertuples(name=None))
        options = options._replace(key=options.key or tuple(levels))
    elif not isinstance(value, Mapping):
        if not options.key and not names_in(value.index):
            require_positions(value.index, f"the parameter {name}", is_frame=True)
        rows = [[value.index.name, *value.columns], *value.itertuples(name=None)]
    elif all(isinstance(column, Mapping) for column in value.values()):
        names = dict.fromkeys(key for column in value.values() for key in column)
        rows = [
            ["", *value],
            *([key, *(column.get(key) for column in value.values())] for key in names),
        ]
    elif len(set(map(len, value.values()))) == 1:
        rows = [list(value), *map(list, zip(*value.values()))]
    else:
        raise ProblemError(
            "its columns differ in length", "Make them equally long.", Place(f"--param {name}")
        )
    return table_of(of_rows(rows, f"the parameter {name}"), options)


class _ParameterReader:
    def __init__(self, files: Mapping[str, bytes], scope: Scope) -> None:
        self._files, self._scope = files, scope
        self._tables: dict[tuple[Any, ...], Expanded] = {}

    def value(self, item: Item, what: str, words: Mapping[str, Keys] | None = None) -> Expanded:
        """A parameter's value.

        If the item is a record, `words` has those of its fellows, by field.
        """
        if path := file_named(item):
            return self._table(path, item)
        if isinstance(item, IndexedList):
            return self._scope.indexed(item, self.value(item.entries, what))
        if isinstance(item, NumberList) or isinstance(item.value, str):
            return self._scope.expand(item, what)
        if isinstance(item, TupleKeyed):
            cells = [self.value(entry, what) for entry in item.value]
            return SparseArray(KeyRows(what, item.rows, len(item.rows[0])), cells)
        entries = list(item.value.values() if isinstance(item.value, dict) else item.value)
        values: list[Expanded]
        if isinstance(item.value, list):
            refuse_bare_hours(entries)
        if words is not None and isinstance(item.value, dict):
            values = [
                Text(str(entry.value), words[field])
                if self._scope.is_word(entry)
                else self.value(entry, what)
                for field, entry in item.value.items()
            ]
        elif self._scope.are_names(entries):
            among = Keys([str(entry.value) for entry in entries])
            values = [Text(str(key), among, family=among) for key in among.keys]
        elif isinstance(item.value, list) and all(
            isinstance(e, NumberList) or isinstance(e.value, str) for e in entries
        ):
            return self._scope.expand(item, what)
        else:
            fields = self._words_by_field(entries)
            values = [self.value(entry, what, fields) for entry in entries]
        if isinstance(item.value, list):
            return Array(values)
        keys = Keys(
            [_key(text, entry) for text, entry in item.value.items()],
            lambda k: f"line {entries[k].place().line}",
        )
        if keys.repeat:
            raise item.error(keys.repeat, "Keep one of them.")
        return Keyed(values, keys, has_positions=False, is_mapping=True)

    def _words_by_field(self, entries: list[Item]) -> dict[str, Keys]:
        words: dict[str, dict[str, None]] = {}
        for record in entries:
            if not isinstance(record, NumberList) and isinstance(record.value, dict):
                for field, entry in record.value.items():
                    if self._scope.is_word(entry):
                        words.setdefault(field, {})[str(entry.value)] = None
        return {field: Keys(list(own)) for field, own in words.items()}

    def _table(self, path: Item, item: Item) -> Expanded:
        from afm_cli.formats.data.cells import Selection, read_cells
        from afm_cli.formats.data.sheets import table_of

        if (key := file_key(path)) not in self._files:
            raise path.error(
                f"'{path.value}' is not opened, as this problem comes from no file",
                "Pass folder= to say where its data files are.",
            )
        if _solution_named(item):
            from afm_cli.formats.yaml.old_solutions import solution_table

            return solution_table(self._files[key], path.text("the path"))
        given, options = _file_options(item), _table_options(item, self._scope)
        selection = Selection(
            **{name: given[name].text(f"the {name}") for name in Selection._fields if name in given}
        )
        if (key, selection, options) not in self._tables:
            cells = read_cells(self._files[key], path.text("the path"), selection)
            table = table_of(cells, options)
            is_one_cell = cells.has_values_only and table.size == 1
            self._tables[key, selection, options] = table.items[0] if is_one_cell else table
        return self._tables[key, selection, options]


def file_key(path: Item) -> str:
    """A path from --param is relative to another folder, so it is kept apart."""
    return ("--param " if path.source.name.startswith("--param ") else "") + path.text("the path")


def _key(text: str, entry: Item) -> Key:
    if ":" in text and entry.is_empty:
        raise entry.key_error(f"'{text}' has no value", "Put a space after the colon.")
    number = Terms.of_decimals([text]) if not (entry.key and entry.key.style) else None
    return number.constants()[0].value if number else text

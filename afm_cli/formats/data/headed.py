"""A table with a header, as an expression indexes it."""

from collections.abc import Iterable
from copy import copy
from functools import cached_property
from typing import Protocol

from afm_cli.formats.data.header_rows import Heading
from afm_cli.graph.terms import Terms
from afm_cli.language.calendar import Calendar
from afm_cli.language.names import Key, Keyed, Keys, loosely, unknown
from afm_cli.language.values import Array, Expanded
from afm_cli.operators.tables import objects


class CellColumns(Protocol):
    header: list[str]
    headings: list[Heading]

    @property
    def columns(self) -> list[tuple[str, ...]]: ...
    def column(self, k: int) -> Array: ...
    def column_name(self, k: int) -> str: ...
    def calendar_of(self, texts: Iterable[Key]) -> Calendar: ...


class Sheet(Keyed):
    """A table with a header, whose first index is a column's name, or a row's name or position."""

    def __init__(
        self, layout: CellColumns, kept: list[int], names: Keys | None, labels: Keys | None = None
    ) -> None:
        """The first column that is kept holds the `names`. `labels` are only further indexes."""
        self._layout, self._kept, self._names = layout, kept, names
        self._data = kept[1:] if names else kept
        self._headers = self._headers_of(kept)
        self._made: dict[int, Array] = {}
        self.keys, self.has_only_labels, self.is_bulk = (
            names or labels or Keys([]),
            not names,
            False,
        )
        self.has_positions = not names or all(isinstance(key, str) for key in names.keys[:1])
        self.key_titles = (layout.header[kept[0]],) if names else ()
        self.length = len(layout.columns[0])
        self.size = self.length * len(self._data)
        # In a matrix, the names along both edges are alike, and a row comes first.
        self._is_matrix = names is not None and all(layout.header[k] in names for k in self._data)

    def _headers_of(self, columns: list[int]) -> Keys:
        layout = self._layout
        texts = [layout.header[k] for k in columns]
        return Keys(texts, lambda at: layout.column_name(columns[at]), layout.calendar_of(texts))

    @property
    def has_names(self) -> bool:
        return self._names is not None and not self._names.repeat

    def turns(self) -> Array:
        if self.has_names:
            return self._key_values
        return Array(Terms(objects(range(self.length))))

    def with_items(self, items: "list[Expanded] | Terms") -> Array:
        column = Keyed(items, self.keys, self.has_positions)
        column.has_only_labels = self.has_only_labels
        return column

    def columns(self) -> dict[str, Array]:
        return {self._layout.header[k]: self._column(k) for k in self._data}

    def is_column(self, key: Key) -> bool:
        return key in self._headers and not (self._is_matrix and key in self.keys)

    def column(self, header: Key) -> Array:
        return self._column(self._kept[self._headers.place(header, "the table")])

    def with_column(self, header: Key, column: Array) -> Array:
        table = copy(self)
        table._made = self._made | {self._kept[self._headers.place(header, "the table")]: column}
        for cached in ("items", "terms"):
            vars(table).pop(cached, None)
        return table

    def _column(self, k: int) -> Array:
        if k not in self._made:
            plain = self._layout.column(k)
            content = plain.terms if plain.is_bulk and plain.terms else plain.items
            self._made[k] = self.with_items(content) if self.keys.keys else plain
        return self._made[k]

    @cached_property
    def terms(self) -> Terms | None:
        lists = [self._column(k) for k in self._data]
        parts = [each.terms[None] for each in lists if each.is_bulk and each.terms]
        if not parts or len(parts) < len(lists):
            return None
        whole = Terms.joined(parts)
        return Terms(whole.weights.T, whole.scale)

    @cached_property
    def items(self) -> list[Expanded]:
        keys = self._headers_of(self._data)
        if self.terms:
            return [Keyed(self.terms[row], keys, has_positions=True) for row in range(self.length)]
        lists = [self._column(k).items for k in self._data]
        return [
            Keyed([cells[row] for cells in lists], keys, has_positions=True)
            for row in range(self.length)
        ]

    def _group(self, key: Key) -> Keyed | None:
        """The columns under one name of the upper header row."""
        headings = enumerate(self._layout.headings)
        own = {name: k for k, (group, name) in headings if name and loosely(group) == loosely(key)}
        if not own:
            return None
        columns: list[Expanded] = [self._column(k) for k in own.values()]
        return Keyed(columns, Keys(list(own)), has_positions=False, is_mapping=True)

    def entry(self, key: Key, name: str) -> Expanded:
        if self.is_column(key):
            place = self._headers.place(key, name)
            if (
                self._headers.repeat
                and list(map(loosely, self._headers.keys)).count(loosely(key)) > 1
            ):
                self._headers.unique()
            return self._column(self._kept[place])
        if group := self._group(key):
            return group
        if key not in self.keys:
            raise unknown(key, f"'{name}'", [*self._headers.keys, *self.keys.keys[:5000]])
        return super().entry(key, name)

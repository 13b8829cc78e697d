"""A table whose rows are named by several columns, as in km['length']['depot', 'farm']."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

from afm_cli.expressions.names import Key, Keyed, Keys
from afm_cli.expressions.values import Array, Expanded, Missing

Row = tuple[Key, ...]


class LongTable(Keyed):
    """Its first index is a column's name, and a `for` over it takes each row's keys."""

    has_key_tuples = True

    def __init__(
        self, file: str, rows: list[Row], headers: Keys, column: Callable[[int], list[Expanded]]
    ) -> None:
        self._file, self._rows, self._column = file, rows, column
        self.keys, self.has_positions, self.is_bulk, self.terms = headers, False, False, None
        self.length, self.size = len(rows), len(rows) * len(headers.keys)
        self._axes = [Keys(list(dict.fromkeys(keys))) for keys in zip(*rows)]
        # A name from any of the columns may be asked for in each, as both ends of a leg are places.
        self._names = Keys(
            list(dict.fromkeys(key for row in rows for key in row if isinstance(key, str)))
        )
        self._made: dict[int, Expanded] = {}

    @cached_property
    def items(self) -> list[Expanded]:
        return [self.entry(header, "the table") for header in self.keys.keys]

    def turns(self) -> Array:
        return self._key_tuples

    @cached_property
    def _key_tuples(self) -> Array:
        names = Keyed([], self._names, has_positions=False)
        return Array([Array(list(map(names.as_value, row))) for row in self._rows])

    def entry(self, key: Key, name: str) -> Expanded:
        if (place := self.keys.place(key, f"'{name}'")) not in self._made:
            self._made[place] = self.level((), list(zip(self._rows, self._column(place))))
        return self._made[place]

    def level(self, above: Row, cells: Sequence[tuple[Row, Expanded]]) -> Expanded:
        """Of these cells, whose keys all start with those `above`."""
        if len(above) == len(self._axes):
            cure = "Add the row, or loop over those that there are: for a, b in table."
            return cells[0][1] if cells else Missing(partial(self._no_row, above), cure)
        groups: dict[Key, list[tuple[Row, Expanded]]] = {}
        for cell in cells:
            groups.setdefault(cell[0][len(above)], []).append(cell)
        entries = [self.level((*above, key), group) for key, group in groups.items()]
        return _Level(entries, Keys(list(groups)), self._axes[len(above)], self, above)

    def may_hold(self, key: Key) -> bool:
        return not isinstance(key, str) or key in self._names

    def _no_row(self, keys: Row) -> str:
        shown = (repr(key) if isinstance(key, str) else f"{float(key):g}" for key in keys)
        return f"{self._file} has no row for {', '.join(shown)}"


class _Level(Keyed):
    """The entries that there are for one key column. Any other is missing, and no mistake."""

    def __init__(
        self, entries: list[Expanded], keys: Keys, axis: Keys, table: LongTable, above: Row
    ) -> None:
        super().__init__(entries, keys, has_positions=False, is_mapping=True)
        self._axis, self._table, self._above = axis, table, above

    @property
    def possible_keys(self) -> Keys:
        return self._axis

    def entry(self, key: Key, name: str) -> Expanded:
        if key in self.keys:
            return super().entry(key, name)
        if not self._table.may_hold(key):
            self._axis.place(key, f"'{name}'")  # which says what may be meant
        return self._table.level((*self._above, key), [])

"""Arrays with entries for only some combinations of keys, as in km['length']['depot', 'farm']."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import cached_property, partial

from afm_cli.language.calendar import Calendar
from afm_cli.language.names import Key, Keyed, Keys
from afm_cli.language.values import Array, Expanded, Missing, listed

Row = tuple[Key, ...]


class KeyRows:
    """The combinations of keys that a long table has a row for."""

    def __init__(
        self, owner: str, rows: Sequence[Row], width: int, calendar: Calendar | None = None
    ) -> None:
        self.owner, self.rows, self.width = owner, rows, width
        columns = [list(dict.fromkeys(row[k] for row in rows)) for k in range(width)]
        self._axes = [Keys(keys, calendar=calendar) for keys in columns]
        # A name from any of the columns may be asked for in each, as both ends of a leg are places.
        names = dict.fromkeys(key for row in rows for key in row if isinstance(key, str))
        self._names = Keys(list(names), calendar=calendar)

    @cached_property
    def tuples(self) -> Array:
        """What a `for` takes."""
        names = Keyed([], self._names, has_positions=False)
        values = {key: names.as_value(key) for axis in self._axes for key in axis.keys}
        return Array([Array([values[key] for key in row]) for row in self.rows])

    @cached_property
    def _row_set(self) -> set[Row]:
        return set(self.rows)

    def has(self, keys: Sequence[Key]) -> bool | None:
        if len(keys) != self.width:
            return None
        pairs = list(zip(keys, self._axes))
        if not all(key in axis for key, axis in pairs):
            return False
        return tuple(axis.keys[axis.place(key, "")] for key, axis in pairs) in self._row_set

    def array(self, entries: Sequence[Expanded]) -> Expanded:
        """The array with one of these entries for each row."""
        return self.level((), list(zip(self.rows, entries)))

    def level(self, above: Row, cells: Sequence[tuple[Row, Expanded]]) -> Expanded:
        """The array of these cells, whose keys all start with those `above`."""
        if len(above) == self.width:
            cure = "Add the row, or loop over those that there are: for a, b in table."
            return cells[0][1] if cells else Missing(partial(self._no_row, above), cure)
        groups: dict[Key, list[tuple[Row, Expanded]]] = {}
        for cell in cells:
            groups.setdefault(cell[0][len(above)], []).append(cell)
        entries = [self.level((*above, key), group) for key, group in groups.items()]
        axis = self._axes[len(above)]
        return _Level(entries, Keys(list(groups), calendar=axis.calendar), axis, self, above)

    def may_hold(self, key: Key) -> bool:
        return not isinstance(key, str) or key in self._names or not self.rows

    def _no_row(self, keys: Row) -> str:
        shown = (repr(key) if isinstance(key, str) else f"{float(key):g}" for key in keys)
        return f"{self.owner} has no row for {', '.join(shown)}"


class ByKeyRows(Keyed):
    """An array over which a `for` takes each row's keys."""

    has_key_tuples = True
    key_rows: KeyRows

    def turns(self) -> Array:
        return self.key_rows.tuples

    def has_row(self, keys: Sequence[Key]) -> bool | None:
        return self.key_rows.has(keys)


class LongTable(ByKeyRows):
    """A table whose rows are named by several columns. Its first index is a column's name."""

    def __init__(
        self, key_rows: KeyRows, headers: Keys, column: Callable[[int], list[Expanded]]
    ) -> None:
        self.key_rows, self._column = key_rows, column
        self.keys, self.has_positions, self.is_bulk, self.terms = headers, False, False, None
        self.length, self.size = len(key_rows.rows), len(key_rows.rows) * len(headers.keys)
        self._made: dict[int, Expanded] = {}

    @cached_property
    def items(self) -> list[Expanded]:
        return [self.entry(header, "the table") for header in self.keys.keys]

    def columns(self) -> dict[str, Array]:
        return {str(header): listed(self.entry(header, "the table")) for header in self.keys.keys}

    def with_column(self, header: Key, column: Array) -> Array:
        table = copy(self)
        table._made = self._made | {self.keys.place(header, "the table"): column}
        vars(table).pop("items", None)
        return table

    def entry(self, key: Key, name: str) -> Expanded:
        if (place := self.keys.place(key, f"'{name}'")) not in self._made:
            self._made[place] = self.key_rows.array(self._column(place))
        return self._made[place]


class _Level(Keyed):
    """The entries that there are for one key column. Any other is missing, and no mistake."""

    is_sparse = True

    def __init__(
        self, entries: list[Expanded], keys: Keys, axis: Keys, key_rows: KeyRows, above: Row
    ) -> None:
        super().__init__(entries, keys, has_positions=False, is_mapping=True)
        self._axis, self.key_rows, self._above = axis, key_rows, above

    @property
    def possible_keys(self) -> Keys:
        return self._axis

    def entry(self, key: Key, name: str) -> Expanded:
        if key in self.keys:
            return super().entry(key, name)
        if not self.key_rows.may_hold(key):
            self._axis.place(key, f"'{name}'")  # which says what may be meant
        return self.key_rows.level((*self._above, key), [])

    def with_items(self, items: list[Expanded]) -> Array:
        same = copy(self)
        same.items = items
        vars(same).pop("terms", None)
        return same


class SparseArray(ByKeyRows, _Level):
    """An array with one entry for each row of keys, such as a variable for each lane."""

    def __init__(self, key_rows: KeyRows, entries: Sequence[Expanded]) -> None:
        top = key_rows.array(entries)
        assert isinstance(top, _Level)
        _Level.__init__(self, top.items, top.keys, top.possible_keys, key_rows, ())

"""Columns of names, numbers, dates or flags, which each file format spells in its own way."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

_CELLS_AT_ONCE = 20_000
_OUR_HEADINGS = {  # in some tables
    *("due", "lateness", "late", "job_end", "turn", "stage", "leave", "setup", "setup_start"),
    *("family", "status", "duration", "now"),
}


@dataclass(frozen=True, eq=False)
class Column:
    values: np.ndarray  # NaN, NaT or name -1 is an empty cell
    names: Sequence[str] = ()  # if there are any, the values count into them
    unit: str = ""  # for the heading, where people read it

    @property
    def has_dates(self) -> bool:
        return self.values.dtype.kind == "M"

    @property
    def has_flags(self) -> bool:
        return self.values.dtype.kind == "b"

    @property
    def has_gaps(self) -> bool:
        return self.values.dtype.kind in "fM" and bool(np.isnan(self.values).any())

    def at(self, rows: Any) -> "Column":
        return replace(self, values=self.values[rows])

    @property
    def is_empty(self) -> bool:
        if self.names:
            return not any(self.names[x] for x in np.unique(self.values).tolist() if x >= 0)
        return bool(np.isnan(self.values).all())

    def blank_where(self, is_blank: np.ndarray) -> "Column":
        blank = -1 if self.names else np.datetime64("NaT", "ms") if self.has_dates else np.nan
        return replace(self, values=np.where(is_blank, blank, self.values))

    def compacted(self) -> "Column":
        """With only the names that it uses."""
        if not self.names:
            return self
        used, values = np.unique(self.values, return_inverse=True)
        return Column(values, [self.names[x] if x >= 0 else "" for x in used.tolist()] or [""])


def column_of(cells: np.ndarray) -> Column:
    return names_column(cells) if cells.dtype == object else Column(cells)


def names_column(texts: Any) -> Column:
    names, numbers = np.unique(np.asarray(texts, str), return_inverse=True)
    return Column(numbers, names.tolist())


Table = Mapping[str, Column]
Speller = Callable[[np.ndarray], list[Any]]  # from some of a column's values to their cells


def with_carried(
    table: Table, columns: Mapping[str, np.ndarray], rows: np.ndarray
) -> dict[str, Column]:
    """With the user's own columns, under headings that none of ours has."""
    found = dict(table)
    for heading, cells in columns.items():
        while heading in found or heading in _OUR_HEADINGS:
            heading += " (input)"
        found[heading] = column_of(cells).at(rows)
    return found


def length(table: Table) -> int:
    return len(next(iter(table.values())).values)


def headings(table: Table) -> list[str]:
    return [f"{key} ({column.unit})" if column.unit else key for key, column in table.items()]


def rows(table: Table, spellers: Sequence[Speller]) -> Iterator[tuple[Any, ...]]:
    """Lazily, since there may be millions."""
    columns = list(zip(spellers, table.values(), strict=True))
    step = max(100, _CELLS_AT_ONCE // len(columns))
    for first in range(0, length(table), step):
        cells = (spell(column.values[first : first + step]) for spell, column in columns)
        yield from zip(*cells, strict=True)


def as_numbers(values: np.ndarray) -> list[Any]:
    return values.tolist()


def choosing(cells: Sequence[str]) -> Speller:
    """For names and flags, so that each is spelled only once."""
    choices = np.array(cells, object)
    return lambda values: choices.take(values).tolist()


def with_gaps(spell: Speller, empty: str) -> Speller:
    def spell_all(values: np.ndarray) -> list[Any]:
        cells = zip(spell(values), np.isnan(values).tolist(), strict=True)
        return [empty if is_gap else cell for cell, is_gap in cells]

    return spell_all


def as_arrays(table: Table) -> dict[str, np.ndarray]:
    return {
        key: np.array([*column.names, None], object)[column.values]
        if column.names
        else column.values
        for key, column in table.items()
    }

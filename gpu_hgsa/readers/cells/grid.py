"""A rectangle of cells that remembers where each one came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS, MAX_MACHINES
from gpu_hgsa.readers.cells.kinds import Cell, Kind, as_text, is_dash, kind_of
from gpu_hgsa.readers.cells.notation import Notation

MAX_CELLS = 3 * MAX_JOBS * MAX_MACHINES + 1000  # the largest instance, one operation a row

_EMPTY = "It is empty. Give one row of times for each job."

Locate = Callable[[int, int], str]


def line_and_column(line: int, column: int) -> str:
    return f"line {line}, column {column}"


def row_and_column(row: int, column: int) -> str:
    return f"row {row}, column {column}"


@dataclass(frozen=True)
class Grid:
    cells: np.ndarray  # (height, width) of Cell
    kinds: np.ndarray  # (height, width) of Kind, as int8
    rows: np.ndarray  # (height,) each row's number in the source, from 1
    columns: np.ndarray  # (width,) likewise
    locate: Locate  # words a row's and a column's number as a place in the source
    notation: Notation = field(default_factory=Notation)

    @classmethod
    def of(
        cls, rows: Sequence[Sequence[Cell]], locate: Locate, numbers: Sequence[int] = ()
    ) -> "Grid":
        """The rows without empty rows and columns."""
        return cls.untrimmed(rows, locate, numbers).trimmed()

    @classmethod
    def untrimmed(
        cls, rows: Sequence[Sequence[Cell]], locate: Locate, numbers: Sequence[int] = ()
    ) -> "Grid":
        """The rows, padded to one width. In data that a program made, an empty row is a mistake."""
        height, width = len(rows), max(map(len, rows), default=0)
        if not width:
            raise InputError(_EMPTY)
        check_cells(height * width)
        flat: list[Cell] = []
        for row in rows:
            flat += row
            flat += [""] * (width - len(row))
        cells = np.fromiter(flat, dtype=object).reshape(height, width)
        kinds = np.fromiter(map(lru_cache(2**16)(kind_of), flat), np.int8).reshape(height, width)
        row_numbers = np.array(numbers or range(1, height + 1))
        return cls(cells, kinds, row_numbers, np.arange(1, width + 1), locate)

    @classmethod
    def side_by_side(cls, first: "Grid", *others: "Grid") -> "Grid":
        """Of the same rows."""
        parts = "cells", "kinds", "columns"
        cells, kinds, columns = (
            np.hstack([vars(x)[part] for x in (first, *others)]) for part in parts
        )
        return replace(first, cells=cells, kinds=kinds, columns=columns)

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def filled(self) -> np.ndarray:
        return self.kinds != Kind.EMPTY.value

    @property
    def is_number(self) -> np.ndarray:
        return self.kinds == Kind.NUMBER.value

    @property
    def is_text(self) -> np.ndarray:
        return self.kinds == Kind.TEXT.value

    @property
    def is_dash(self) -> np.ndarray:
        found = self.kinds == Kind.PLACEHOLDER.value
        found[found] = [is_dash(cell) for cell in self.cells[found]]
        return found

    @property
    def rows_with_numbers(self) -> np.ndarray:
        return np.count_nonzero(self.is_number, axis=1) > 0

    def take(self, rows: Any = slice(None), columns: Any = slice(None)) -> "Grid":
        cells, kinds = self.cells[rows][:, columns], self.kinds[rows][:, columns]
        return Grid(
            cells, kinds, self.rows[rows], self.columns[columns], self.locate, self.notation
        )

    def with_value(self, where: np.ndarray, value: Cell) -> "Grid":
        if not where.any():
            return self
        cells, kinds = self.cells.copy(), self.kinds.copy()
        cells[where], kinds[where] = value, kind_of(value)
        return replace(self, cells=cells, kinds=kinds)

    def noting(self, **notation: Any) -> "Grid":
        return replace(self, notation=replace(self.notation, **notation))

    def in_one_column(self) -> "Grid":
        """The cells that aren't empty, row by row."""
        at, filled = np.argwhere(self.filled), self.filled
        cells, kinds = self.cells[filled][:, None], self.kinds[filled][:, None]
        rows = np.arange(len(at))
        return Grid(cells, kinds, rows, np.ones(1), lambda i, _: self.place(*at[i]), self.notation)

    def trimmed(self) -> "Grid":
        if not self.filled.any():
            raise InputError(_EMPTY)
        return self.take(self.filled.any(axis=1), self.filled.any(axis=0))

    def transposed(self) -> "Grid":
        cells, kinds = self.cells.T, self.kinds.T
        return Grid(
            cells, kinds, self.columns, self.rows, lambda r, c: self.locate(c, r), self.notation
        )

    def place(self, row: int, column: int = 0) -> str:
        return self.locate(int(self.rows[row]), int(self.columns[column]))

    def row_texts(self, row: int) -> list[str]:
        return [as_text(cell) for cell in self.cells[row]]

    def column_texts(self, column: int) -> list[str]:
        return [x if type(x) is str else as_text(x) for x in self.cells[:, column].tolist()]

    def row_summary(self, row: int) -> str:
        return " ".join(filter(None, self.row_texts(row)))


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"The table spans {count:,} cells, past the limit of {MAX_JOBS:,} jobs on "
            f"{MAX_MACHINES} machines. Delete stray cells, or split the problem."
        )

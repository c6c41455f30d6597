"""A plan as we wrote it, by name: a table of operations, and a few facts."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.readers.cells.dates import Dates
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import as_cell
from gpu_hgsa.readers.layouts.planning.timeline import read_dates
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.reading import Reading

NO_PLAN = "is no plan that gpu-hgsa wrote. Give a file that was saved with --output."
_TITLE_ROWS = 8
_UNIT = re.compile(r" \((?:working|clock) (\w+)\)$", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?")


@dataclass(frozen=True, eq=False)
class WrittenPlan:
    table: Table  # with at least the columns job and machine
    facts: Mapping[str, Any] = field(default_factory=dict)  # named as in JSON
    turns: np.ndarray | None = None  # (rows,): if the starts don't say, as after some edits
    warnings: Sequence[str] = ()

    @property
    def origin(self) -> str:
        return self.table.origin

    @property
    def is_timed(self) -> bool:
        return "start" in self.table

    @cached_property
    def has_dates(self) -> bool:
        if not self.is_timed:
            return bool(self.facts.get("begin"))
        return not self.table.cells("start").is_number.any()

    @property
    def begin(self) -> datetime | None:
        """Its first start, if it doesn't say."""
        if given := self.fact_as_date("begin"):
            return given
        return self.moments("setup_start", "start").min().item() if self.has_dates else None

    @property
    def unit(self) -> str | None:
        said = [str(self.facts.get("unit")).split(" of ")[0]]
        said += [found[1] for x in self.table.headings if (found := _UNIT.search(x))]
        return next((unit for unit in said if unit in UNIT_SECONDS), None)

    def fact_as_date(self, name: str) -> datetime | None:
        if not (text := self.facts.get(name)):
            return None
        return _dates([str(text)], [f"as its {name}"], self.table)[0].item()

    def names(self, column: str) -> list[str]:
        """Even those that look like nothing, such as n/a."""
        return (
            self.table.cells(column).column_texts(0)
            if column in self.table
            else [""] * len(self.table)
        )

    def moments(self, *columns: str) -> np.ndarray:
        """Dates or numbers, from the first of those columns that there is."""
        return moments_in(self.table, next(x for x in columns if x in self.table), self.has_dates)

    def numbers(self, column: str) -> np.ndarray:
        return numbers_in(self.table, column)


def our_table(origin: str, grid: Grid, *needed: str) -> Table:
    """Someone may have added a title, or respelt our headings."""
    for row in range(min(grid.height - 1, _TITLE_ROWS)):
        keys = [_UNIT.sub("", x) for x in grid.row_texts(row)]
        plain = [x.casefold().replace(" ", "_") for x in keys]
        # The user's own columns may differ from ours in letter case alone.
        if needed[0] in keys:
            plain = [y if "_" in y else x for x, y in zip(keys, plain, strict=True)]
        if set(needed) <= set(plain):
            columns = {key: at for at, key in reversed([*enumerate(plain)])}
            body = grid.take(slice(row + 1, None))
            return Table("", origin, grid, grid.row_texts(row), body, columns, True)
    raise InputError(f"{origin} {NO_PLAN}")


def table_of_records(origin: str, records: Sequence[Mapping[str, Any]], *needed: str) -> Table:
    keys = [*records[0]] if records else ["job"]
    rows: list[list[Any]] = [
        keys,
        *([as_cell(record.get(key)) for key in keys] for record in records),
    ]
    grid = Grid.untrimmed(rows, lambda row, key: f"operation {row - 1}, {keys[key - 1]!r}")
    return our_table(origin, grid, *needed)


def moments_in(table: Table, column: str | int, has_dates: bool) -> np.ndarray:
    texts = table.texts(column)
    table.refuse_any(np.array(texts, object) == "", column, "is empty. Give it a time.")
    if not has_dates:
        return numbers_in(table, column)
    return _dates(texts, (f"at {table.place(row, column)}" for row in range(len(table))), table)


def numbers_in(table: Table, column: str | int) -> np.ndarray:
    """NaN where there is none. As we wrote them, or else as a spreadsheet has saved them since."""
    try:
        numbers = np.array([text or "nan" for text in table.texts(column)], float)
    except ValueError:
        return table.numbers(column, np.nan, Reading())
    table.refuse_any(np.abs(numbers) > 1e300, column, "is too large. Correct it.")
    return numbers


def _dates(texts: list[str], places: Iterable[str], table: Table) -> np.ndarray:
    try:
        if all(map(_ISO.fullmatch, texts)):
            return np.array(texts, "datetime64[ms]")
    except ValueError:  # the reader below says which
        pass
    dates = Dates(date.today(), table.body.cells[table.body.is_text].tolist())
    with table.blamed():
        moments = read_dates(dates, texts, [*places], Reading())
    return np.array([moment.at(0) for moment in moments], "datetime64[ms]")

"""Schedules as CSV and JSON."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from gpu_hgsa.model.formula_guard import guarded
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import precision
from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.schedules.jobs import has_job_data, jobs
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.table import (
    Column,
    Speller,
    Table,
    as_numbers,
    choosing,
    headings,
    rows,
    with_gaps,
)

_NEEDS_QUOTES = re.compile(r'[,;"\t\n]|^\s|\s$')


@dataclass(frozen=True)
class _Spelling:
    name: Callable[[str], str]
    date: Callable[[str], str]  # from ISO 8601
    empty: str

    def rows(self, table: Table) -> Iterator[tuple[Any, ...]]:
        return rows(table, [self._speller(column) for column in table.values()])

    def _speller(self, column: Column) -> Speller:
        if column.names:
            return choosing([*map(self.name, column.names), self.empty])
        if column.has_flags:
            return choosing(["false", "true"])
        spell = self._date_speller(column) if column.has_dates else as_numbers
        return with_gaps(spell, self.empty) if column.has_gaps else spell

    def _date_speller(self, column: Column) -> Speller:
        unit: Any = "ms" if precision(column.values) == "ms" else "s"
        return lambda dates: list(map(self.date, np.datetime_as_string(dates, unit).tolist()))


def _csv_field(name: str) -> str:
    text = guarded(visible(name))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


_CSV = _Spelling(_csv_field, lambda iso: iso.replace("T", " "), "")  # with a T, Excel sees text
_JSON = _Spelling(json.dumps, '"{}"'.format, "null")


def write_csv(path: Path, schedule: Schedule) -> None:
    table = dict(operations(schedule))
    if schedule.lateness is not None:  # the file has no room for a second table
        by_job, positions = jobs(schedule), table["job"].values
        for heading, key in ("job_end", "end"), ("due", "due"), ("lateness", "lateness"):
            table[heading] = by_job[key].at(positions)
    if revision := schedule.revision:
        now = np.datetime64(revision.now.date, "ms") if revision.now.date else revision.now.time
        table["now"] = Column(np.full(len(revision.statuses), now))
    write_table(path, table)


def write_table(path: Path, table: Table) -> None:
    """As CSV."""
    line = ",".join(["%s"] * len(table)) + "\r\n"
    # Excel reads UTF-8 only after a byte order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(line % tuple(map(_csv_field, headings(table))))
        file.writelines(line % row for row in _CSV.rows(table))


def write_json(path: Path, schedule: Schedule, summary: Mapping[str, Any]) -> None:
    """One field or row a line, and never the whole text in memory."""
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("{\n")
        for key, value in summary.items():
            if key not in ("by_job", "operations"):
                file.write(f"  {json.dumps(key)}: {json.dumps(value)},\n")
        for number, (key, table) in enumerate(json_tables(schedule)):
            file.write(",\n" if number else "")
            _write_list(file, key, table)
        file.write("\n}\n")


def json_tables(schedule: Schedule) -> Iterator[tuple[str, Table]]:
    """The lists of rows that a result holds, by key."""
    if has_job_data(schedule.instance):
        yield "by_job", jobs(schedule)
    yield "operations", operations(schedule)


def records(table: Table) -> list[dict[str, Any]]:
    """As a .json file has them."""
    return [*map(json.loads, _json_lines(table))]


def _json_lines(table: Table) -> Iterator[str]:
    line = "    {" + ", ".join(json.dumps(x).replace("%", "%%") + ": %s" for x in table) + "}"
    return (line % row for row in _JSON.rows(table))


def _write_list(file: IO[str], key: str, table: Table) -> None:
    lines = _json_lines(table)
    file.write(f'  "{key}": [\n' + next(lines))
    file.writelines(",\n" + text for text in lines)
    file.write("\n  ]")

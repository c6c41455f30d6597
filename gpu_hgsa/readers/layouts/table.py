"""Read a table with a row for each job and a column for each machine, or the reverse."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS, MAX_MACHINES, check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import Kind
from gpu_hgsa.readers.cells.values import parse_times
from gpu_hgsa.readers.cells.vocabulary import words_of
from gpu_hgsa.readers.layouts.machines import (
    find_machines,
    note_left_out,
    parallel_machines,
    warn_of_doubtful,
)
from gpu_hgsa.readers.layouts.names import check_names, find_name_columns
from gpu_hgsa.readers.layouts.orientation import jobs_in_rows
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals, ends_in_total
from gpu_hgsa.readers.reading import Reading

_COUNTS = re.compile(r"((number|no|num|n) (of )?|parallel )?machines( per stage)?|machine count")


@dataclass(frozen=True)
class _Table:
    body: Grid
    headings: list[str]  # one for each column; all blank if there are none
    names: list[str]  # one for each row, likewise
    numbers: list[int]  # what --columns calls each column
    name_columns: list[int]


def read_table(headings: list[str], body: Grid, reading: Reading) -> Instance:
    body = drop_labelled_totals(body, reading)
    if not body.height:
        raise InputError("There are no jobs below the header. Give one row of times for each job.")
    for row in 0, -1:
        if _COUNTS.fullmatch(" ".join(words_of(body.row_texts(row)[0]))):
            raise parallel_machines(f"The row at {body.place(row)} counts each stage's machines")
    name_columns = find_name_columns(headings, body, reading)
    names = body.column_texts(name_columns[0]) if name_columns else [""] * body.height
    table = _Table(body, headings, names, body.columns.tolist(), name_columns)

    timed = _timed_columns(table)
    if not timed and reading.columns is None:
        raise InputError(
            "There are no processing times in it: no column holds a machine's. "
            "Add a column for each machine, or choose them with --columns."
        )
    corner = headings[name_columns[0]] if name_columns else ""
    labels, shape = [headings[column] for column in timed], (body.height, len(timed))
    if not jobs_in_rows(corner, labels, names if name_columns else [], shape, reading):
        table = _transposed(table, timed, reading)
    return _read_job_rows(table, reading)


def read_matrix(body: Grid, jobs: list[str], machines: list[str], reading: Reading) -> Instance:
    """Read jobs × machines that are known to be all times. Either list of names may be empty."""
    check_size(body.height, len(reading.columns or body.columns))
    machines = machines or [str(number + 1) for number in range(body.width)]
    chosen = reading.chosen_machines(machines)
    for column in sorted(set(range(body.width)) - set(chosen)):
        reading.ignore(f"machine {machines[column]}")
    times = parse_times(body.take(columns=chosen), reading)
    return Instance(times, tuple(jobs), tuple(machines[column] for column in chosen))


def _timed_columns(table: _Table) -> list[int]:
    return [x for x in find_machines(table.headings, table.body) if x not in table.name_columns]


def _transposed(table: _Table, timed: list[int], reading: Reading) -> _Table:
    others = sorted(set(range(table.body.width)) - {*timed, *table.name_columns[:1]})
    note_left_out(others, table.headings, table.body, reading)
    body = table.body.take(columns=timed).transposed()
    names = [table.headings[column] for column in timed]
    return _Table(body, table.names, names, list(range(1, body.width + 1)), [])


def _read_job_rows(table: _Table, reading: Reading) -> Instance:
    headings, names = table.headings, table.names
    if reading.columns is None:
        machines = _timed_columns(table)
    else:
        machines = reading.chosen_machines(headings, table.numbers)
    if not machines or not names:
        raise InputError("No machine's times were found. Check --jobs-in, or use --columns.")
    if len(names) > MAX_JOBS + 1 or len(machines) > MAX_MACHINES + 1:  # one may yet be a total
        check_size(len(names), len(machines))
    others = sorted(set(range(len(headings))) - {*machines, *table.name_columns[:1]})
    note_left_out(others, headings, table.body, reading)

    body = table.body.take(columns=machines)
    headings = [headings[column] for column in machines]
    _refuse_overlong_row(body, headings)
    times = parse_times(_with_empty_corner_filled(body), reading)
    summed = times[:, :-1] if _corner_is_empty(body) else times
    if ends_in_total(summed, names, body.place(-1), reading):
        times, names, body = times[:-1], names[:-1], body.take(slice(-1))
    if reading.columns is None and ends_in_total(times.T, headings, body.place(0, -1), reading):
        times, headings = times[:, :-1], headings[:-1]
        body = body.take(columns=slice(-1))
    if _corner_is_empty(body):
        parse_times(body, reading)  # the corner was no grand total after all

    if any(names):
        named_at = table.body.take(columns=table.name_columns[:1] or [0])
        check_names(names, named_at, "job")
    if any(headings):
        if reading.columns is not None:
            headings = [
                x or str(table.numbers[at]) for x, at in zip(headings, machines, strict=True)
            ]
        check_names(headings, body.transposed(), "machine")
    warn_of_doubtful(headings, times, body, reading)
    return Instance(times, tuple(filter(None, names)), tuple(filter(None, headings)))


def _refuse_overlong_row(body: Grid, headings: list[str]) -> None:
    filled = body.filled[:, -1]
    if not headings[-1] and 0 < 2 * filled.sum() < body.height:
        raise InputError(
            f"The cell at {body.place(int(np.argmax(filled)), -1)} is past the end of the other "
            "rows. Give every job one time for each machine: 0 skips a machine."
        )


def _corner_is_empty(body: Grid) -> bool:
    return not body.filled[-1, -1]


def _with_empty_corner_filled(body: Grid) -> Grid:
    """Totals beside and below often leave their shared corner empty."""
    if not _corner_is_empty(body) or min(body.height, body.width) < 3:
        return body
    cells, kinds = body.cells.copy(), body.kinds.copy()
    cells[-1, -1], kinds[-1, -1] = 0, Kind.NUMBER
    return replace(body, cells=cells, kinds=kinds)

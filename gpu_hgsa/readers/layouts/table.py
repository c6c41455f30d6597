"""Read a table with a row for each job and a column for each machine, or the reverse."""

from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS, MAX_MACHINES, check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import parse_counts, parse_times
from gpu_hgsa.readers.layouts.extras import is_fact, named_columns
from gpu_hgsa.readers.layouts.machines import (
    find_machines,
    note_left_out,
    offer_columns,
    warn_of_doubtful,
)
from gpu_hgsa.readers.layouts.names import check_names, find_name_columns
from gpu_hgsa.readers.layouts.orientation import is_turned, jobs_in_rows
from gpu_hgsa.readers.layouts.stages import counts_machines, staged_instance, stages_by_stem
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals, ends_in_total
from gpu_hgsa.readers.reading import Reading

_IF_OPERATIONS = " If each row is one operation, head the columns job, stage, machine and time."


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
    name_columns = find_name_columns(headings, body, reading)
    names = body.column_texts(name_columns[0]) if name_columns else [""] * body.height
    table = _Table(body, headings, names, body.columns.tolist(), name_columns)

    timed = _timed_columns(_without_job_data_rows(table, reading))
    if not timed and reading.columns is None:
        raise InputError(
            "There are no processing times in it: no column holds a machine's. "
            "Add a column for each machine, or choose them with --columns."
        )
    corner = headings[name_columns[0]] if name_columns else ""
    named = named_columns(headings, table.numbers, reading)
    labels = [headings[x] for x in timed if x not in named and not counts_machines(headings[x])]
    shape = body.height, len(labels)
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
    body, names = body.take(columns=chosen), tuple(machines[column] for column in chosen)
    reading.machines_in_source, reading.time_headings = list(machines), list(names)
    return Instance(parse_times(body, reading), tuple(jobs), names, skips=body.is_dash)


def _timed_columns(table: _Table) -> list[int]:
    return [x for x in find_machines(table.headings, table.body) if x not in table.name_columns]


def _without_job_data_rows(table: _Table, reading: Reading) -> _Table:
    """Where jobs are columns, rows of dates and families mustn't make those look like notes."""
    if reading.jobs_in == "rows" or len(table.names) > MAX_MACHINES + 20:
        return table
    if not (reading.jobs_in or is_turned(table.headings, table.names)):
        return table
    return replace(table, body=table.body.take([not is_fact(x, reading) for x in table.names]))


def _transposed(table: _Table, timed: list[int], reading: Reading) -> _Table:
    others = sorted(set(range(table.body.width)) - {*timed, *table.name_columns[:1]})
    note_left_out(others, table.headings, table.body, reading)
    body = table.body.take(columns=timed).transposed()
    names = [table.headings[column] for column in timed]
    return _Table(body, table.names, names, list(range(1, body.width + 1)), [])


def _read_job_rows(table: _Table, reading: Reading) -> Instance:
    table, counts = _without_counts(table)
    headings, names = table.headings, table.names
    named = named_columns(headings, table.numbers, reading)
    machines = [column for column in _timed_columns(table) if column not in named]
    if reading.columns is not None:
        reading.machines_in_source = [headings[x] or str(table.numbers[x]) for x in machines]
        machines = reading.chosen_machines(headings, table.numbers)
    if not machines or not names:
        raise InputError("No machine's times were found. Check --jobs-in, or use --columns.")
    if len(names) > MAX_JOBS + 1 or len(machines) > MAX_MACHINES + 1:  # one may yet be a total
        check_size(len(names), len(machines))
    others = sorted(set(range(len(headings))) - {*machines, *table.name_columns[:1]})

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

    offer_columns(
        others, table.headings, table.body.take(slice(len(names))), table.numbers, reading
    )
    if any(names):
        named_at = table.body.take(columns=table.name_columns[:1] or [0])
        check_names(names, named_at, "job", _IF_OPERATIONS * (2 * len(set(names)) <= len(names)))
    if any(headings):
        if reading.columns is not None:
            headings = [
                x or str(table.numbers[at]) for x, at in zip(headings, machines, strict=True)
            ]
        check_names(headings, body.transposed(), "machine")
    reading.time_headings, jobs = headings, tuple(filter(None, names))
    if not counts and (stages := stages_by_stem(headings, reading)):
        return staged_instance(times, body.is_dash, jobs, headings, stages)
    warn_of_doubtful(headings, times, body, reading)
    parallel = tuple(parse_counts(counts.take(columns=machines[: body.width]))) if counts else None
    names_given = tuple(filter(None, headings))
    return Instance(times, jobs, names_given, parallel=parallel, skips=body.is_dash)


def _without_counts(table: _Table) -> tuple[_Table, Grid | None]:
    """Also the row that counts each stage's machines, if there is one."""
    for row in (0, len(table.names) - 1) if table.names else ():
        if counts_machines(table.names[row]) or counts_machines(table.body.row_texts(row)[0]):
            body = table.body.take(np.arange(table.body.height) != row)
            names = table.names[:row] + table.names[row + 1 :]
            return replace(table, body=body, names=names), table.body.take([row])
    return table, None


def _refuse_overlong_row(body: Grid, headings: list[str]) -> None:
    filled = body.filled[:, -1]
    if not headings[-1] and 0 < 2 * filled.sum() < body.height:
        raise InputError(
            f"The cell at {body.place(int(np.argmax(filled)), -1)} is past the end of the other "
            "rows. Give every job one time for each machine, with - to skip one."
        )


def _corner_is_empty(body: Grid) -> bool:
    return not body.filled[-1, -1]


def _with_empty_corner_filled(body: Grid) -> Grid:
    """Totals beside and below often leave their shared corner empty."""
    if not _corner_is_empty(body) or min(body.height, body.width) < 3:
        return body
    corner = np.zeros_like(body.filled)
    corner[-1, -1] = True
    return body.with_value(corner, 0)

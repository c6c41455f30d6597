"""Read a table with a row for each job and a column for each machine, or the reverse."""

from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS, MAX_MACHINES, check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import parse_counts, parse_times, refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.headings.vocabulary import Role, role_of
from gpu_hgsa.readers.layouts.doubts import warn_of_doubtful
from gpu_hgsa.readers.layouts.extras import is_fact, named_columns
from gpu_hgsa.readers.layouts.headed_times import parse_headed_times
from gpu_hgsa.readers.layouts.left_out import column_label, note_left_out, offer_columns
from gpu_hgsa.readers.layouts.machines import (
    find_machines,
    machine_of_run,
    refuse_rates,
    setup_columns,
)
from gpu_hgsa.readers.layouts.names import check_names, find_name_columns
from gpu_hgsa.readers.layouts.orientation import is_turned, jobs_in_rows
from gpu_hgsa.readers.layouts.stages import counts_machines, staged_instance, stages_by_stem
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals, ends_in_total
from gpu_hgsa.readers.reading import LEFT_OUT, Reading

_ABOUT_JOBS = Role.DETAIL, Role.CONSTRAINT, Role.MEASURE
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
    core = _without_job_data_rows(headings, body, reading)
    name_columns = find_name_columns(headings, core, reading)
    names = body.column_texts(name_columns[0]) if name_columns else [""] * body.height
    table = _Table(body, headings, names, body.columns.tolist(), name_columns)

    timed = _timed_columns(replace(table, body=core), reading)
    if not timed and reading.columns is None:
        refuse_uncalculated(body)
        refuse_rates(headings, body)
        raise InputError(
            "There are no processing times in it: no column holds a machine's. "
            "Add a column for each machine, or choose them with --columns."
        )
    corner = headings[name_columns[0]] if name_columns else ""
    named = named_columns(headings, table.numbers, reading)
    labels = [headings[x] for x in timed if x not in named and not counts_machines(headings[x])]
    shape = body.height, len(labels)
    names = core.column_texts(name_columns[0]) if name_columns else []
    if not jobs_in_rows(corner, labels, names, shape, reading):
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


def _timed_columns(table: _Table, reading: Reading) -> list[int]:
    found = find_machines([*map(reading.with_unit, table.headings)], table.body)
    return [column for column in found if column not in table.name_columns]


def _without_job_data_rows(headings: list[str], body: Grid, reading: Reading) -> Grid:
    """Where jobs are columns, rows of dates and families mustn't make those look like notes."""
    if reading.jobs_in == "rows" or body.height > MAX_MACHINES + 20:
        return body
    labels = body.column_texts(0)
    if not (reading.jobs_in or is_turned(headings, labels)):
        return body
    are_facts = np.array([is_fact(x, reading) or role_of(x) in _ABOUT_JOBS for x in labels])
    keep = body.rows_with_numbers & ~are_facts
    return body.take(keep) if keep.any() else body


def _transposed(table: _Table, timed: list[int], reading: Reading) -> _Table:
    others = sorted(set(range(table.body.width)) - {*timed, *table.name_columns[:1]})
    note_left_out(others, table.headings, table.body, reading)
    body = table.body.take(columns=timed).transposed()
    names = [table.headings[column] for column in timed]
    return _Table(body, table.names, names, list(range(1, body.width + 1)), [])


def _read_job_rows(table: _Table, reading: Reading) -> Instance:
    table, counts = _without_counts(table)
    machines, setups = _machines_and_setups(table, reading)
    times, setup_times, body = _times_but_for_totals(table, machines, setups, reading)
    used = {*machines, *setups.values(), *table.name_columns[:1]}
    machines, names = machines[: body.width], table.names[: body.height]
    headings = [_machine_name(table, column, setups, reading) for column in machines]
    _give_account(table, machines, setups, reading)
    others = sorted(set(range(len(table.headings))) - used)
    offer_columns(
        others, table.headings, table.body.take(slice(len(names))), table.numbers, reading
    )
    if any(names):
        named_at = table.body.take(columns=table.name_columns[:1] or [0])
        check_names(names, named_at, "job", _IF_OPERATIONS * (2 * len(set(names)) <= len(names)))
    if any(headings):
        check_names(headings, body.transposed(), "machine")
    reading.time_headings = [table.headings[column] for column in [*machines, *setups.values()]]
    stages = None if counts else stages_by_stem(headings, reading)
    if not stages:
        warn_of_doubtful(headings, times, body, reading)
    parallel = tuple(parse_counts(counts.take(columns=machines))) if counts else None

    def instance_of(values: np.ndarray) -> Instance:
        jobs = tuple(filter(None, names))
        if stages:
            return staged_instance(values, body.is_dash, jobs, headings, stages)
        named = tuple(filter(None, headings))
        return Instance(values, jobs, named, parallel=parallel, skips=body.is_dash)

    reading.own_setups = instance_of(np.where(body.is_dash, 0, setup_times)) if setups else None
    return instance_of(times)


def _machines_and_setups(table: _Table, reading: Reading) -> tuple[list[int], dict[int, int]]:
    """Their columns. Those of the setups are by that of their machine."""
    headings = table.headings
    named = named_columns(headings, table.numbers, reading)
    machines = [column for column in _timed_columns(table, reading) if column not in named]
    setups = setup_columns(headings, table.body, machines)
    machines = [column for column in machines if column not in setups.values()]
    if reading.columns is not None:
        names = [_machine_name(table, x, setups, reading) for x in range(len(headings))]
        reading.machines_in_source = [names[x] or str(table.numbers[x]) for x in machines]
        is_short = not all(headed(x, headings) or x.isdecimal() for x in reading.columns)
        machines = reading.chosen_machines(names if is_short else headings, table.numbers)
    if not machines or not table.names:
        refuse_rates(headings, table.body)
        raise InputError("No machine's times were found. Check --jobs-in, or use --columns.")
    if len(table.names) > MAX_JOBS + 1 or len(machines) > MAX_MACHINES + 1:  # one may be a total
        check_size(len(table.names), len(machines))
    taken = {*machines, *named}
    return machines, {x: setups[x] for x in machines if x in setups and setups[x] not in taken}


def _machine_name(table: _Table, column: int, setups: dict[int, int], reading: Reading) -> str:
    heading = table.headings[column]
    if not heading and any(table.headings) and reading.columns is not None:
        return str(table.numbers[column])
    return machine_of_run(heading) if column in setups else heading


def _times_but_for_totals(
    table: _Table, machines: list[int], setups: dict[int, int], reading: Reading
) -> tuple[np.ndarray, np.ndarray, Grid]:
    """Also each operation's setup, and the cells of the times."""
    body, headings = table.body.take(columns=machines), [table.headings[x] for x in machines]
    _refuse_overlong_row(body, headings)
    cells = _with_empty_corner_filled(body)
    if setups:
        cells = table.body.take(columns=[*machines, *setups.values()])
        cells = cells.with_value(~cells.filled & (np.arange(cells.width) >= body.width), 0)
    of_setups = [table.headings[column] for column in setups.values()]
    values = parse_headed_times(cells, headings + of_setups, reading)
    times, setup_times = values[:, : body.width], np.zeros(body.cells.shape)
    setup_times[:, [machines.index(x) for x in setups]] = values[:, body.width :]

    summed = times[:, :-1] if _corner_is_empty(body) else times
    if ends_in_total(summed, table.names, body.place(-1), reading):
        body = body.take(slice(-1))
    times = times[: body.height]
    if reading.columns is None and ends_in_total(times.T, headings, body.place(0, -1), reading):
        body = body.take(columns=slice(-1))
    if _corner_is_empty(body):
        parse_times(body, reading)  # the corner was no grand total after all
    return times[:, : body.width], setup_times[: body.height, : body.width], body


def _give_account(
    table: _Table, machines: list[int], setups: dict[int, int], reading: Reading
) -> None:
    uses = dict.fromkeys(table.name_columns[:1], "names of the jobs")
    uses |= {column: f"times at step {step}" for step, column in enumerate(machines, 1)}
    for step, column in enumerate(machines, 1):
        uses |= {setups[column]: f"setups, added at step {step}"} if column in setups else {}
    for column in range(len(table.headings)):
        label = column_label(column, table.headings, table.body)
        reading.account.columns[label] = uses.get(column, LEFT_OUT)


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

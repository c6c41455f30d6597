"""Read a table with a row for each job and a column for each machine, or the reverse."""

from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS, MAX_MACHINES, check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import Numbers, parse_counts, parse_times, refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.headings.vocabulary import Role, role_of
from gpu_hgsa.readers.layouts.doubts import warn_of_doubtful
from gpu_hgsa.readers.layouts.extras import is_fact, named_columns
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.headed_times import found_in, parse_headed_times
from gpu_hgsa.readers.layouts.left_out import column_uses, job_extras, other_extras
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
from gpu_hgsa.readers.reading import Reading

_ABOUT_JOBS = Role.DETAIL, Role.CONSTRAINT, Role.MEASURE
_IF_OPERATIONS = " If each row is one operation, head the columns job, stage, machine and time."


@dataclass(frozen=True)
class _Table:
    body: Grid
    headings: list[str]  # one for each column; all blank if there are none
    names: list[str]  # one for each row, likewise
    numbers: list[int]  # what --columns calls each column
    name_columns: list[int]


def read_table(headings: list[str], body: Grid, reading: Reading) -> Findings:
    body = drop_labelled_totals(body, reading)
    if not body.height:
        raise InputError("There are no jobs below the header. Give one row of times for each job.")
    core = _without_job_data_rows(headings, body, reading)
    name_columns = find_name_columns(headings, core, reading)
    names = body.column_texts(name_columns[0]) if name_columns else [""] * body.height
    table = _Table(body, headings, names, body.columns.tolist(), name_columns)

    timed = _timed_columns(replace(table, body=core))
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
    if jobs_in_rows(corner, labels, names, shape, reading):
        return _read_job_rows(table, reading)
    others = sorted(set(range(body.width)) - {*timed, *name_columns[:1]})
    turned, jobs = body.take(columns=timed).transposed(), [headings[column] for column in timed]
    table = _Table(turned, table.names, jobs, list(range(1, turned.width + 1)), [])
    return _read_job_rows(table, reading).with_extras(other_extras(others, headings, body, reading))


def read_matrix(body: Grid, jobs: list[str], machines: list[str], reading: Reading) -> Findings:
    """Read jobs × machines that are known to be all times. Either list of names may be empty."""
    check_size(body.height, len(reading.columns or body.columns))
    machines = machines or [str(number + 1) for number in range(body.width)]
    chosen = reading.chosen_machines(machines)
    for column in sorted(set(range(body.width)) - set(chosen)):
        reading.ignore(f"machine {machines[column]}")
    body, names = body.take(columns=chosen), [machines[column] for column in chosen]
    times = parse_times(body, reading)
    instance = Instance(times.values, jobs, names, skips=body.is_dash)
    return replace(found_in(times, instance, names, body), machines_in_source=machines)


def _timed_columns(table: _Table) -> list[int]:
    found = find_machines([*map(table.body.notation.with_unit, table.headings)], table.body)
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


def _read_job_rows(table: _Table, reading: Reading) -> Findings:
    table, counts = _without_counts(table)
    machines, setups, in_source = _machines_and_setups(table, reading)
    times, setup_times, body = _times_but_for_totals(table, machines, setups, reading)
    used = {*machines, *setups.values(), *table.name_columns[:1]}
    machines, names = machines[: body.width], table.names[: body.height]
    headings = [_machine_name(table, column, setups, reading) for column in machines]
    if any(names):
        named_at = table.body.take(columns=table.name_columns[:1] or [0])
        check_names(names, named_at, "job", _IF_OPERATIONS * (2 * len(set(names)) <= len(names)))
    if any(headings):
        check_names(headings, body.transposed(), "machine")
    stages = None if counts else stages_by_stem(headings, reading)
    if not stages:
        warn_of_doubtful(headings, times, body, reading)
    parallel = parse_counts(counts.take(columns=machines)) if counts else None

    def instance_of(values: np.ndarray) -> Instance:
        jobs = tuple(filter(None, names))
        if stages:
            return staged_instance(values, body.is_dash, jobs, headings, stages)
        return Instance(values, jobs, filter(None, headings), parallel=parallel, skips=body.is_dash)

    timed = [table.headings[column] for column in [*machines, *setups.values()]]
    others, rows = sorted(set(range(table.body.width)) - used), table.body.take(slice(len(names)))
    return replace(
        found_in(times, instance_of(times.values), timed, body),
        own_setups=instance_of(np.where(body.is_dash, 0, setup_times)) if setups else None,
        machines_in_source=in_source,
        columns=column_uses(_uses(table, machines, setups), table.headings, table.body),
    ).with_extras(job_extras(others, table.headings, rows, table.numbers, reading))


def _machines_and_setups(
    table: _Table, reading: Reading
) -> tuple[list[int], dict[int, int], list[str]]:
    """Their columns, the setups' by their machine's, and the machines before --columns chose."""
    headings = table.headings
    named = named_columns(headings, table.numbers, reading)
    machines = [column for column in _timed_columns(table) if column not in named]
    setups = setup_columns(headings, table.body, machines)
    machines, in_source = [column for column in machines if column not in setups.values()], []
    if reading.columns is not None:
        names = [_machine_name(table, x, setups, reading) for x in range(len(headings))]
        in_source = [names[x] or str(table.numbers[x]) for x in machines]
        is_short = not all(headed(x, headings) or x.isdecimal() for x in reading.columns)
        machines = reading.chosen_machines(names if is_short else headings, table.numbers)
    if not machines or not table.names:
        refuse_rates(headings, table.body)
        raise InputError("No machine's times were found. Check --jobs-in, or use --columns.")
    if len(table.names) > MAX_JOBS + 1 or len(machines) > MAX_MACHINES + 1:  # one may be a total
        check_size(len(table.names), len(machines))
    free = {x: setup for x, setup in setups.items() if setup not in {*machines, *named}}
    return machines, {x: free[x] for x in machines if x in free}, in_source


def _machine_name(table: _Table, column: int, setups: dict[int, int], reading: Reading) -> str:
    heading = table.headings[column]
    if not heading and any(table.headings) and reading.columns is not None:
        return str(table.numbers[column])
    return machine_of_run(heading) if column in setups else heading


def _times_but_for_totals(
    table: _Table, machines: list[int], setups: dict[int, int], reading: Reading
) -> tuple[Numbers, np.ndarray, Grid]:
    """Also each operation's setup, and the cells of the times."""
    body, headings = table.body.take(columns=machines), [table.headings[x] for x in machines]
    _refuse_overlong_row(body, headings)
    cells = _with_empty_corner_filled(body)
    if setups:
        cells = table.body.take(columns=[*machines, *setups.values()])
        cells = cells.with_value(~cells.filled & (np.arange(cells.width) >= body.width), 0)
    of_setups = [table.headings[column] for column in setups.values()]
    values = (numbers := parse_headed_times(cells, headings + of_setups, reading)).values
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
    numbers = replace(numbers, values=times[:, : body.width])
    return numbers, setup_times[: body.height, : body.width], body


def _uses(table: _Table, machines: list[int], setups: dict[int, int]) -> dict[int, str]:
    steps = {column: step for step, column in enumerate(machines, 1)}
    return (
        dict.fromkeys(table.name_columns[:1], "names of the jobs")
        | {column: f"times at step {step}" for column, step in steps.items()}
        | {setups[x]: f"setups, added at step {step}" for x, step in steps.items() if x in setups}
    )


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

"""Read a list with one operation in each row: a job, a machine and a time."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import counts_up, is_date, whole_numbers
from gpu_hgsa.readers.cells.values import parse_times
from gpu_hgsa.readers.cells.vocabulary import Role, numbers_in, role_of, shared_role
from gpu_hgsa.readers.layouts.machines import (
    find_machines,
    note_left_out,
    parallel_machines,
    twins_among,
    warn_of_twins,
)
from gpu_hgsa.readers.layouts.routes import route_by_listing, route_by_steps
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class OperationColumns:
    job: int
    machine: int
    time: int
    step: int | None = None


def find_operations(headings: list[str], body: Grid, reading: Reading) -> OperationColumns | None:
    roles = [role_of(heading) for heading in headings]
    jobs, machines, steps, times = (
        [column for column, role in enumerate(roles) if role is wanted]
        for wanted in (Role.JOB, Role.MACHINE, Role.STEP, Role.TIME)
    )
    jobs = [column for column in jobs if _repeats(body, column)] or (jobs if times else [])
    if not (jobs and machines + steps):
        return _find_unlabelled(headings, body, reading)
    steps.sort(key=lambda column: bool(body.is_number[:, column].all()))  # names before numbers
    machine = (machines + steps)[0]
    numbered = [x for x in steps if x != machine and numbers_in(body.column_texts(x))]
    times = times or [x for x in find_machines(headings, body) if x not in machines + steps]
    if len(times) == 1:
        return OperationColumns(jobs[0], machine, times[0], numbered[-1] if numbered else None)
    if not _repeats(body, jobs[0]):
        return None
    found = listing([headings[column] for column in times]) or "none"
    raise InputError(
        f"A list of operations needs one column of times, but has {found}. Keep one, headed 'time'."
    )


def refuse_event_log(headings: list[str], body: Grid, reading: Reading) -> None:
    timed = [column for column, heading in enumerate(headings) if role_of(heading) is Role.TIME]
    timed += [column for column, heading in enumerate(headings) if "stamp" in heading.lower()]
    are_moments = timed and body.height and all(is_date(body.cells[0, x]) for x in timed)
    has_repeats = any(role_of(x) is Role.JOB and _repeats(body, i) for i, x in enumerate(headings))
    if are_moments and has_repeats and reading.columns is None:
        raise InputError(
            f"{headings[timed[0]]!r} holds moments, as at {body.place(0, timed[0])}, so this is a "
            "log with no processing times. Give how long each job takes on each machine."
        )


def read_operations(
    columns: OperationColumns, headings: list[str], body: Grid, reading: Reading
) -> Instance:
    reading.refuse("jobs_in", source="a list of operations")
    body = drop_labelled_totals(body, reading)
    used = {columns.job, columns.machine, columns.time, columns.step}
    note_left_out([x for x in range(body.width) if x not in used], headings, body, reading)
    jobs, job_of_row = _distinct(body, columns.job, "job")
    machines, machine_of_row = _distinct(body, columns.machine, "machine")
    check_size(len(jobs), len(machines))

    rows = np.full((len(jobs), len(machines)), -1)  # the row that holds each operation
    rows[job_of_row, machine_of_row] = np.arange(body.height)
    for row in np.flatnonzero(rows[job_of_row, machine_of_row] != np.arange(body.height))[:1]:
        job, machine = job_of_row[row], machine_of_row[row]
        raise InputError(
            f"Job {jobs[job]!r} visits {machines[machine]!r} twice, at {body.place(row)} and "
            f"{body.place(rows[job, machine])}. Keep one row: a job visits each machine once."
        )
    for job, machine in np.argwhere(rows < 0)[:1]:
        if twins := twins_among(machines):
            raise parallel_machines(f"{listing(twins, 4)} seem to be one stage")
        raise InputError(
            f"Job {jobs[job]!r}, at {body.place(rows[job].max())}, has no row for "
            f"{machines[machine]!r}. Add one: a time of 0 skips a machine."
        )

    if columns.step is not None:
        route = route_by_steps(rows, body.take(columns=[columns.step]))
    elif reading.columns is None:
        are_steps = role_of(headings[columns.machine]) is Role.STEP
        route = route_by_listing(rows, machines, are_steps, body, reading)
    else:
        route = np.argsort(numbers_in(machines) or range(len(machines))).tolist()
    route = [route[i] for i in reading.chosen_machines([machines[x] for x in route])]
    for machine in sorted(set(range(len(machines))) - set(route)):
        reading.ignore(machines[machine])
    times = parse_times(body.take(columns=[columns.time]), reading)[:, 0]
    warn_of_twins([machines[x] for x in route], reading)
    return Instance(times[rows[:, route]], tuple(jobs), tuple(machines[x] for x in route))


def _find_unlabelled(headings: list[str], body: Grid, reading: Reading) -> OperationColumns | None:
    """Three columns are a list if the first two hold (nearly) every pairing once."""
    if body.width != 3 or body.height < 4 or reading.jobs_in or shared_role(headings):
        return None
    first, second = body.column_texts(0), body.column_texts(1)
    keys = set(first), set(second)
    pairs = len(set(zip(first, second, strict=True)))
    if min(map(len, keys)) < 2 or pairs < 0.8 * max(body.height, len(keys[0]) * len(keys[1])):
        return None
    if body.is_number[:, 1].all() and not counts_up(sorted(whole_numbers(keys[1]))):
        return None
    if body.is_number.all() and body.height < 6 and pairs != len(keys[0]) * len(keys[1]):
        return None
    swapped = (
        shared_role(first) is Role.MACHINE
        or shared_role(second) is Role.JOB
        or role_of(headings[0]) in (Role.MACHINE, Role.STEP)
        or role_of(headings[1]) is Role.JOB
    )
    reading.warn(
        f"Each row was read as one operation: {'machine, job' if swapped else 'job, machine'}, "
        "time. If that is wrong, add those words as headings, or give --jobs-in."
    )
    return OperationColumns(int(swapped), int(not swapped), 2)


def _repeats(body: Grid, column: int) -> bool:
    return len(set(body.cells[:, column])) < body.height


def _distinct(body: Grid, column: int, noun: str) -> tuple[list[str], np.ndarray]:
    """A column's names in order of appearance, and each row's position among them."""
    texts = body.column_texts(column)
    if not texts:
        raise InputError("There are no operations below the header. Give one in each row.")
    if "" in texts:
        raise InputError(f"The {noun} at {body.place(texts.index(''), column)} is empty. Name it.")
    positions = {name: position for position, name in enumerate(dict.fromkeys(texts))}
    return list(positions), np.array([positions[text] for text in texts])

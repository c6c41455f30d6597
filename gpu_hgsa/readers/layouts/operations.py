"""Recognise a list with one operation in each row: a job, a machine and a time."""

from dataclasses import dataclass
from itertools import product

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import counts_up, is_date, whole_numbers
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import (
    Role,
    fact_of,
    is_id_word,
    names_stages,
    role_of,
    shared_role,
)
from gpu_hgsa.readers.layouts.extras import named_columns
from gpu_hgsa.readers.layouts.machines import find_machines, refuse_rates
from gpu_hgsa.readers.layouts.steps import holds_steps
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class OperationColumns:
    job: int
    machine: int
    time: int
    step: int | None = None  # numbers that give the route
    stage: int | None = None
    setup: int | None = None  # once for each operation


def find_operations(headings: list[str], body: Grid, reading: Reading) -> OperationColumns | None:
    named = named_columns(headings, body.columns, reading)
    roles = [None if column in named else role_of(x) for column, x in enumerate(headings)]
    jobs, machines, steps, times = (
        [column for column, role in enumerate(roles) if role is wanted]
        for wanted in (Role.JOB, Role.MACHINE, Role.STEP, Role.TIME)
    )
    repeated = [column for column in jobs if _repeats(body, column)]
    if len(times) == 1 and not (repeated and machines + steps) and not reading.jobs_in:
        free = [x for x in range(body.width) if x not in named and not fact_of(headings[x])]
        if pair := _paired(repeated, machines or steps, free, headings, body, reading):
            repeated, machines = [pair[0]], machines or [pair[1]] * (not steps)
    jobs = repeated or (jobs if times else [])
    if not (jobs and machines + steps):
        return None if named else _find_unlabelled(headings, body, reading)
    steps.sort(key=lambda column: bool(body.is_number[:, column].all()))  # names before numbers
    machine = (machines + steps)[0]
    numbered = [x for x in steps if x != machine and holds_steps(body.take(columns=[x]))]
    times = times or [
        x for x in find_machines(headings, body) if x not in {*machines, *steps, *named}
    ]
    if len(times) == 1:
        step = numbered[-1] if numbered else None
        stage = next((x for x in steps if x != machine and names_stages(headings[x])), None)
        setups = [x for x in range(body.width) if fact_of(headings[x]) == "setups"]
        setups = [x for x in setups if x not in named and not body.is_text[:, x].any()]
        setup = setups[0] if len(setups) == 1 and reading.planning.setups is None else None
        return OperationColumns(jobs[0], machine, times[0], step, stage, setup)
    if not _repeats(body, jobs[0]):
        return None
    if not times:
        refuse_rates(headings, body)
    found = listing([headings[column] for column in times]) or "none"
    raise InputError(
        f"A list of operations needs one column of times, but has {found}. Keep one, headed 'time'."
    )


def _paired(
    jobs: list[int],
    machines: list[int],
    free: list[int],
    headings: list[str],
    body: Grid,
    reading: Reading,
) -> tuple[int, int] | None:
    """The columns of jobs and machines, where a heading is unknown: they hold each pairing once."""
    if not jobs and any(role_of(x) is Role.JOB and _has_word(x, Role.JOB) for x in headings):
        return None  # each row is a job of its own
    unknown = [x for x in free if role_of(headings[x]) in (None, Role.DETAIL) and _repeats(body, x)]
    unknown.sort(key=lambda x: not _has_word(headings[x], Role.JOB))
    timed = {x for x in find_machines(headings, body) if x in free and not role_of(headings[x])}
    for job, machine in product(jobs or unknown[:8], machines or unknown[:8]):
        of_jobs, of_machines = body.column_texts(job), body.column_texts(machine)
        sizes = len(set(of_jobs)), len(set(of_machines))
        is_once = len(set(zip(of_jobs, of_machines, strict=True))) == body.height
        is_dense = 2 * body.height > sizes[0] * sizes[1]
        if is_once and is_dense and (machines or timed <= {job, machine}):
            if not (machines and _has_word(headings[job], Role.JOB)):
                reading.warn(
                    f"Each row was read as one operation, of the job in {headings[job]!r} on the "
                    f"machine in {headings[machine]!r}. If that is wrong, head the right columns "
                    "'job' and 'machine', or give --jobs-in rows."
                )
            return job, machine
    return None


def _has_word(heading: str, role: Role) -> bool:
    return any(role_of(word) is role and not is_id_word(word) for word in words_of(heading))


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

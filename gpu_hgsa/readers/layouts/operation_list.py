"""Read a list of operations, whose columns are known."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import parse_times
from gpu_hgsa.readers.cells.vocabulary import Role, numbers_in, role_of
from gpu_hgsa.readers.layouts.alternatives import (
    row_in_series,
    stages_by_name,
    stages_by_step,
    step_numbers,
)
from gpu_hgsa.readers.layouts.machines import offer_columns
from gpu_hgsa.readers.layouts.operations import OperationColumns
from gpu_hgsa.readers.layouts.routes import route_by_listing, route_by_ranks
from gpu_hgsa.readers.layouts.stages import (
    Stages,
    how_to_name_stages,
    staged_instance,
    stages_by_stem,
    twins_among,
    warn_of_twins,
)
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class _List:
    columns: OperationColumns
    body: Grid
    jobs: list[str]
    machines: list[str]
    rows: np.ndarray  # (jobs, machines): the row that holds each operation, or -1

    @property
    def steps(self) -> Grid | None:
        return None if self.columns.step is None else self.body.take(columns=[self.columns.step])


def read_operations(
    columns: OperationColumns, headings: list[str], body: Grid, reading: Reading
) -> Instance:
    reading.refuse("jobs_in", source="a list of operations")
    listed = _list_of(columns, drop_labelled_totals(body, reading))
    body, machines = listed.body, listed.machines
    stages, are_named = _stages(listed, reading)
    names, are_steps = list(stages), role_of(headings[columns.machine]) is Role.STEP
    route = [names[stage] for stage in _route(listed, stages, are_named or are_steps, reading)]
    reading.machines_in_source = [*route, *machines]
    chosen = {route[at]: stages[route[at]] for at in reading.chosen_machines(route)}
    is_hybrid = len(stages) < len(machines)

    used = {columns.job, columns.machine, columns.time, columns.step}
    others = sorted(set(range(body.width)) - used - {columns.stage if is_hybrid else None})
    numbers, jobs = body.columns.tolist(), body.column_texts(columns.job)
    offer_columns(others, headings, body, numbers, reading, jobs)
    for name in names:
        if name not in chosen:
            reading.ignore(name)
    if not is_hybrid and reading.planning.parallel is None:
        warn_of_twins(list(chosen), reading)
    cells, reading.time_headings = body.take(columns=[columns.time]), [headings[columns.time]]
    skips = (listed.rows < 0) | cells.is_dash[listed.rows, 0]
    times = np.where(skips, 0, parse_times(cells, reading)[listed.rows, 0])
    return staged_instance(times, skips, listed.jobs, machines, chosen)


def _list_of(columns: OperationColumns, body: Grid) -> _List:
    of_jobs, of_machines = (
        _names(body, columns.job, "job"),
        _names(body, columns.machine, "machine"),
    )
    if columns.stage is not None and numbers_in(of_machines):
        of_stages = body.column_texts(columns.stage)
        if _pairs_recur(of_jobs, of_machines) and _pairs_recur(of_jobs, of_stages):
            # Each stage numbers its own machines.
            of_machines = [f"{x}-{y}" for x, y in zip(of_stages, of_machines, strict=True)]
    (jobs, job_of_row), (machines, machine_of_row) = _distinct(of_jobs), _distinct(of_machines)
    check_size(len(jobs), len(machines))
    rows = np.full((len(jobs), len(machines)), -1)
    rows[job_of_row, machine_of_row] = np.arange(body.height)
    for row in np.flatnonzero(rows[job_of_row, machine_of_row] != np.arange(body.height))[:1]:
        again = rows[job_of_row[row], machine_of_row[row]]
        raise InputError(
            f"Job {of_jobs[row]!r} visits {of_machines[row]!r} twice, at {body.place(row)} and "
            f"{body.place(again)}. Keep one row or, if they are for a choice of machines, head "
            "one column 'stage' and another 'machine'."
        )
    return _List(columns, body, jobs, machines, rows)


def _stages(listed: _List, reading: Reading) -> tuple[Stages, bool]:
    """In no order. Also whether a column names them."""
    rows, machines, steps, column = listed.rows, listed.machines, listed.steps, listed.columns.stage
    named = None if column is None else stages_by_name(rows, listed.body.column_texts(column))
    if named and steps and row_in_series(rows, named, steps) is not None:
        named = None  # they are departments, whose machines a job visits in turn
    elif named and len(named) < len(machines):
        return named, True
    elif column is not None and not named and not steps:
        reading.warn("The stages were left out, as a machine has none, or several. Give each one.")
    alone = {name: [machine] for machine, name in enumerate(machines)}
    by_step = stages_by_step(rows, machines, steps) if steps else alone
    by_stem = stages_by_stem(machines, reading) if len(by_step) == len(machines) else None
    stages = by_stem or by_step
    if not (named or steps or reading.planning.skip_zeros):
        _refuse_gaps(listed, stages)
    return stages, False


def _refuse_gaps(listed: _List, stages: Stages) -> None:
    """Without steps or stages, a missing row is more likely lost than meant."""
    for job, stage in np.argwhere(_by_stage(listed.rows, stages) < 0)[:1]:
        cure = "Add one, with - as its time if the job skips that machine, or give --skip-zeros."
        if len(stages) == len(listed.machines) and (twins := twins_among(listed.machines)):
            cure += f" If {listing(twins, 3)} are one stage, {how_to_name_stages(listed.machines)}."
        raise InputError(
            f"Job {listed.jobs[job]!r}, at {listed.body.place(listed.rows[job].max())}, has no "
            f"row for {list(stages)[stage]!r}. {cure}"
        )


def _route(listed: _List, stages: Stages, are_steps: bool, reading: Reading) -> list[int]:
    rows, names = _by_stage(listed.rows, stages), list(stages)
    for job, stage in np.argwhere(rows < 0)[:1] if not reading.planning.skip_zeros else ():
        reading.warn(
            f"Job {listed.jobs[job]!r} has no row for {names[stage]!r}, and so skips it. "
            "If such gaps are meant, give --skip-zeros, or rows with - as their time."
        )
    if listed.steps:
        return route_by_ranks(step_numbers(rows, listed.steps), rows, listed.body)
    if reading.columns is None:
        return route_by_listing(rows, names, are_steps, listed.body, reading)
    return np.argsort(numbers_in(names) or range(len(names))).tolist()


def _by_stage(rows: np.ndarray, stages: Stages) -> np.ndarray:
    """(jobs, stages): one of the job's rows there, or -1."""
    return np.column_stack([rows[:, members].max(axis=1) for members in stages.values()])


def _names(body: Grid, column: int, noun: str) -> list[str]:
    texts = body.column_texts(column)
    if not texts:
        raise InputError("There are no operations below the header. Give one in each row.")
    if "" in texts:
        raise InputError(f"The {noun} at {body.place(texts.index(''), column)} is empty. Name it.")
    return texts


def _distinct(texts: list[str]) -> tuple[list[str], np.ndarray]:
    """The names in order of appearance, and each row's position among them."""
    positions = {name: position for position, name in enumerate(dict.fromkeys(texts))}
    return list(positions), np.array([positions[text] for text in texts])


def _pairs_recur(first: list[str], second: list[str]) -> bool:
    return len(set(zip(first, second, strict=True))) < len(first)

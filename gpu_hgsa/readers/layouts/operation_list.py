"""Read a list of operations, whose columns are known."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import check_size
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import refuse_uncalculated
from gpu_hgsa.readers.headings.vocabulary import Role, numbers_in, role_of
from gpu_hgsa.readers.layouts.alternatives import Operations, find_stages, step_numbers
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.headed_times import found_in, parse_headed_times
from gpu_hgsa.readers.layouts.left_out import column_uses, job_extras
from gpu_hgsa.readers.layouts.operations import OperationColumns
from gpu_hgsa.readers.layouts.routes import route_by_listing, route_by_ranks
from gpu_hgsa.readers.layouts.stages import (
    Stages,
    staged_instance,
    warn_of_twins,
)
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals
from gpu_hgsa.readers.reading import Reading


def read_operations(
    columns: OperationColumns, headings: list[str], body: Grid, reading: Reading
) -> Findings:
    reading.refuse("jobs_in", source="a list of operations")
    listed = _list_of(columns, drop_labelled_totals(body, reading))
    body, machines = listed.body, listed.machines
    stages, are_named = find_stages(listed, reading)
    names, are_steps = list(stages), role_of(headings[columns.machine]) is Role.STEP
    route = [names[stage] for stage in _route(listed, stages, are_named or are_steps, reading)]
    chosen = {route[at]: stages[route[at]] for at in reading.chosen_machines(route)}
    is_hybrid = len(stages) < len(machines)

    uses = {
        columns.step: "the order of each job's steps",
        columns.setup: "setups, added to the times",
        columns.job: "names of the jobs",
        columns.machine: "names of the machines",
        columns.time: "times",
    } | ({columns.stage: "names of the stages"} if is_hybrid else {})
    for name in names:
        if name not in chosen:
            reading.ignore(name)

    timed = [column for column in (columns.time, columns.setup) if column is not None]
    cells, of_times = body.take(columns=timed), [headings[column] for column in timed]
    cells = cells.with_value(~cells.filled & (np.array(timed) != columns.time), 0)
    skips = (listed.rows < 0) | cells.is_dash[listed.rows, 0]
    numbers = parse_headed_times(cells, of_times, reading)
    tables = [np.where(skips, 0, column[listed.rows]) for column in numbers.values.T]
    if not is_hybrid and reading.planning.parallel is None:
        warn_of_twins(list(chosen), tables[0][:, [x[0] for x in chosen.values()]], reading)
    instance, *setups = (staged_instance(x, skips, listed.jobs, machines, chosen) for x in tables)
    others, jobs = [x for x in range(body.width) if x not in uses], body.column_texts(columns.job)
    return replace(
        found_in(numbers, instance, of_times, cells),
        own_setups=setups[0] if setups else None,
        machines_in_source=[*route, *machines],
        columns=column_uses(uses, headings, body),
    ).with_extras(job_extras(others, headings, body, body.columns.tolist(), reading, jobs))


def _list_of(columns: OperationColumns, body: Grid) -> Operations:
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
    return Operations(columns, body, jobs, machines, rows)


def _route(listed: Operations, stages: Stages, are_steps: bool, reading: Reading) -> list[int]:
    rows, names = listed.by_stage(stages), list(stages)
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


def _names(body: Grid, column: int, noun: str) -> list[str]:
    refuse_uncalculated(body.take(columns=[column]))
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

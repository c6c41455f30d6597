"""Read a list of operations, whose columns are known."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_MACHINES, check_size
from gpu_hgsa.model.instance import Instance, routed_instance
from gpu_hgsa.model.named_routes import distinct, routes_of_rows
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import Numbers, refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import spelt_alike
from gpu_hgsa.readers.headings.vocabulary import Role, numbers_in, role_of
from gpu_hgsa.readers.layouts.alternatives import Operations, find_stages
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.headed_times import found_in, parse_headed_times
from gpu_hgsa.readers.layouts.left_out import column_uses, job_extras
from gpu_hgsa.readers.layouts.operations import OperationColumns
from gpu_hgsa.readers.layouts.routes import RoutesDiffer, route_by_listing, route_by_ranks
from gpu_hgsa.readers.layouts.stages import (
    Stages,
    staged_instance,
    warn_of_twins,
)
from gpu_hgsa.readers.layouts.steps import step_numbers
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals
from gpu_hgsa.readers.reading import Reading


def read_operations(
    columns: OperationColumns, headings: list[str], body: Grid, reading: Reading
) -> Findings:
    reading.refuse("jobs_in", source="a list of operations")
    body = drop_labelled_totals(body, reading)
    jobs, machines = _jobs_and_machines(columns, body, reading)
    warnings = len(reading.warnings)
    try:
        return _read_stages(_list_of(columns, body, jobs, machines), headings, jobs, reading)
    except RoutesDiffer:
        del reading.warnings[warnings:]  # they were of stages
        return _read_routes(columns, headings, body, jobs, machines, reading)


def _read_routes(
    columns: OperationColumns,
    headings: list[str],
    body: Grid,
    jobs: list[str],
    machines: list[str],
    reading: Reading,
) -> Findings:
    reading.refuse("columns", source="a list in which routes differ")
    steps = None
    if columns.step is not None:
        steps = step_numbers(body.take(columns=[columns.step]))
    else:
        reading.warn(
            "The jobs list their machines in different orders, and each was given that route. "
            "If the rows are only out of order, add a 'step' column or give --columns."
        )
    if steps is None and columns.stage is not None:  # a job's rows for one stage are a choice
        keys = list(zip(jobs, body.column_texts(columns.stage), strict=True))
        steps = np.cumsum([x != y for x, y in pairwise([None, *keys])])
    cells, of_times, numbers = _times(columns, headings, body, reading)
    kept = np.flatnonzero(~cells.is_dash[:, 0])
    for job in sorted(set(jobs) - {jobs[row] for row in kept})[:1]:
        raise InputError(f"Job {job!r} skips every step. Give it a time, or remove it.")

    def instance_of(times: np.ndarray) -> Instance:
        names = ([texts[row] for row in kept] for texts in (jobs, machines))
        routes, job_names, machine_names = routes_of_rows(
            next(names),
            None if steps is None else steps[kept],
            next(names),
            times[kept],
            lambda row: body.place(kept[row]),
        )
        return routed_instance(
            replace(routes, step_names=()) if columns.step is None else routes,
            job_names,
            machine_names,
        )

    instance, *setups = map(instance_of, numbers.values.T)
    found = found_in(numbers, instance, of_times, cells)
    return _with_the_rest(found, setups, columns, headings, body, jobs, reading)


def _times(
    columns: OperationColumns, headings: list[str], body: Grid, reading: Reading
) -> tuple[Grid, list[str], Numbers]:
    """The cells of times and of any setups, their headings, and their values."""
    timed = [column for column in (columns.time, columns.setup) if column is not None]
    cells, of_times = body.take(columns=timed), [headings[column] for column in timed]
    cells = cells.with_value(~cells.filled & (np.array(timed) != columns.time), 0)
    return cells, of_times, parse_headed_times(cells, of_times, reading)


def _with_the_rest(
    found: Findings,
    setups: list[Instance],
    columns: OperationColumns,
    headings: list[str],
    body: Grid,
    jobs: list[str],
    reading: Reading,
) -> Findings:
    uses = {
        columns.step: "the order of each job's steps",
        columns.setup: "setups, added to the times",
        columns.job: "names of the jobs",
        columns.machine: "names of the machines",
        columns.time: "times",
    }
    if found.instance.parallel or (found.instance.routes and columns.step is None):
        uses[columns.stage] = "names of the stages"
    others = [x for x in range(body.width) if x not in uses]
    found = replace(
        found, own_setups=setups[0] if setups else None, columns=column_uses(uses, headings, body)
    )
    return found.with_extras(
        job_extras(others, headings, body, body.columns.tolist(), reading, jobs)
    )


def _read_stages(
    listed: Operations, headings: list[str], jobs: list[str], reading: Reading
) -> Findings:
    columns, body, machines = listed.columns, listed.body, listed.machines
    stages, are_named = find_stages(listed, reading)
    names, are_steps = list(stages), role_of(headings[columns.machine]) is Role.STEP
    route = [names[stage] for stage in _route(listed, stages, are_named or are_steps, reading)]
    chosen = {route[at]: stages[route[at]] for at in reading.chosen_machines(route)}
    is_hybrid = len(stages) < len(machines)
    for name in names:
        if name not in chosen:
            reading.ignore(name)

    cells, of_times, numbers = _times(columns, headings, body, reading)
    skips = (listed.rows < 0) | cells.is_dash[listed.rows, 0]
    tables = [np.where(skips, 0, column[listed.rows]) for column in numbers.values.T]
    if not is_hybrid and reading.planning.parallel is None:
        warn_of_twins(list(chosen), tables[0][:, [x[0] for x in chosen.values()]], reading)
    instance, *setups = (staged_instance(x, skips, listed.jobs, machines, chosen) for x in tables)
    found = replace(
        found_in(numbers, instance, of_times, cells), machines_in_source=[*route, *machines]
    )
    return _with_the_rest(found, setups, columns, headings, body, jobs, reading)


def _jobs_and_machines(
    columns: OperationColumns, body: Grid, reading: Reading
) -> tuple[list[str], list[str]]:
    """Each row's."""
    of_jobs, of_machines = (
        _names(body, columns.job, "job"),
        _names(body, columns.machine, "machine"),
    )
    of_steps = of_machines if columns.step is None else body.column_texts(columns.step)
    of_jobs = _respelt(of_jobs, of_steps, body.take(columns=[columns.job]), reading)
    visits = of_jobs if columns.step is None else list(zip(of_jobs, of_steps, strict=True))
    of_machines = _respelt(of_machines, visits, body.take(columns=[columns.machine]), reading)
    if columns.stage is not None and numbers_in(of_machines):
        of_stages = body.column_texts(columns.stage)
        if _pairs_recur(of_jobs, of_machines) and _pairs_recur(of_jobs, of_stages):
            # Each stage numbers its own machines.
            of_machines = [f"{x}-{y}" for x, y in zip(of_stages, of_machines, strict=True)]
    return of_jobs, of_machines


def _list_of(
    columns: OperationColumns, body: Grid, of_jobs: list[str], of_machines: list[str]
) -> Operations:
    (jobs, job_of_row), (machines, machine_of_row) = distinct(of_jobs), distinct(of_machines)
    if columns.step is not None and (
        len(machines) > MAX_MACHINES or _pairs_recur(of_jobs, of_machines)
    ):
        raise RoutesDiffer
    check_size(len(jobs), len(machines))
    rows = np.full((len(jobs), len(machines)), -1)
    rows[job_of_row, machine_of_row] = np.arange(body.height)
    for row in np.flatnonzero(rows[job_of_row, machine_of_row] != np.arange(body.height))[:1]:
        again = rows[job_of_row[row], machine_of_row[row]]
        raise InputError(
            f"Job {of_jobs[row]!r} visits {of_machines[row]!r} twice, at {body.place(row)} and "
            f"{body.place(again)}. If it does, add a 'step' column. If the rows are for a choice "
            "of machines, head one column 'stage' and another 'machine'."
        )
    return Operations(columns, body, jobs, machines, rows)


def _route(listed: Operations, stages: Stages, are_steps: bool, reading: Reading) -> list[int]:
    rows, names = listed.by_stage(stages), list(stages)
    for job, stage in np.argwhere(rows < 0)[:1] if not reading.planning.skip_zeros else ():
        reading.warn(
            f"Job {listed.jobs[job]!r} has no row for {names[stage]!r}, and so skips it. "
            "If such gaps are meant, give --skip-zeros, or rows with - as their time."
        )
    if (steps := listed.steps) is not None:
        return route_by_ranks(np.column_stack([steps[:, x].max(axis=1) for x in stages.values()]))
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


def _respelt(
    names: list[str], keys: Sequence[Hashable], cells: Grid, reading: Reading
) -> list[str]:
    """With Bend and bend as one name, unless they share keys as two names would."""
    alike = spelt_alike(names)
    if alike == names:
        return names
    row = next(row for row, name in enumerate(names) if name != alike[row])
    are_one = len(set(zip(alike, keys, strict=True))) == len(set(zip(names, keys, strict=True)))
    reading.warn(
        f"{names[row]!r}, at {cells.place(row)}, was taken to be {'' if are_one else 'other than '}"
        f"{alike[row]!r}. If that is wrong, rename it."
    )
    return alike if are_one else names


def _pairs_recur(first: list[str], second: list[str]) -> bool:
    return len(set(zip(first, second, strict=True))) < len(first)

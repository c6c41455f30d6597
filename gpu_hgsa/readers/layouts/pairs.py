"""Read rows of machine number and time pairs, as in the VRF and OR-Library files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance, own_times, routed_instance
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import counts_up, whole_numbers
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.table import read_matrix
from gpu_hgsa.readers.reading import Reading


def holds_pairs_unannounced(body: Grid, reading: Reading) -> bool:
    """Whether every other column holds machine numbers, with no line of sizes to say so."""
    if reading.jobs_in or body.width % 2 or body.width < 4 or body.height < 2:
        return False
    first = _route(body, 0)
    if not first or not all(_route(body, row) for row in range(body.height)):
        return False
    same = all(_route(body, row) == first for row in range(body.height))
    return body.height * body.width >= (12 if same else 18)  # smaller ones happen by chance


def read_pairs(body: Grid, reading: Reading) -> Findings:
    if reading.jobs_in == "columns":
        reading.refuse("jobs_in", source="machine and time pairs, which have a job in each row")
    first = _route(body, 0)
    differing = (body.cells[:, ::2] != body.cells[0, ::2]).any(axis=1)
    for row in [0, *np.flatnonzero(differing).tolist()]:
        route = _route(body, row)
        if not route or sorted(route) != sorted(first):
            raise InputError(
                f"The job at {body.place(row)} doesn't list each of {body.width // 2} machines "
                "once. Give pairs of a machine number and a time, with - to skip one."
            )
    if differing.any() and any(
        _route(body, row) != first for row in np.flatnonzero(differing).tolist()
    ):
        return _read_routes(body, reading)
    # Machines are shown counting from 1, whichever way the file counts.
    machines = [str(machine + 1 - min(first)) for machine in first]
    found = read_matrix(body.take(columns=slice(1, None, 2)), [], machines, reading)
    return replace(found, machines_in_source=sorted(machines, key=int))  # as tables of setups are


def _read_routes(body: Grid, reading: Reading) -> Findings:
    reading.refuse("columns", source="a job shop")
    found = read_matrix(body.take(columns=slice(1, None, 2)), [], [], reading)
    routes = [
        [[(k, time)] for k, time in zip(_route(body, row), times, strict=True) if time < np.inf]
        for row, times in enumerate(own_times(found.instance).tolist())
    ]
    return replace(found, instance=instance_of(routes, body.width // 2, 0))


def instance_of(
    routes: Sequence[Sequence[Sequence[tuple[int, float]]]], machines: int, usual_first: int
) -> Instance:
    """From each job's steps, and each step's machines and times. Machines count from 0 or 1."""
    rows = [
        (job, step, *pair)
        for job, route in enumerate(routes)
        for step, pairs in enumerate(route)
        for pair in sorted(pairs)
    ]
    jobs, steps, numbers, times = map(np.array, zip(*rows, strict=True))
    first = 0 if numbers.min() == 0 else 1 if numbers.max() == machines else usual_first
    if numbers.max() - first >= machines:
        raise InputError(
            f"Machines go from 0 to {numbers.max()}, but the sizes say {machines}. Correct one."
        )
    for at in np.flatnonzero(np.all([np.diff(x) == 0 for x in (jobs, steps, numbers)], axis=0))[:1]:
        raise InputError(
            f"Job {jobs[at] + 1} has machine {numbers[at]} twice in step {steps[at] + 1}. Keep one."
        )
    return routed_instance(Routes.of_options(jobs, steps, numbers - first, times, machines), (), ())


def _route(body: Grid, row: int) -> list[int]:
    """A row's machine numbers if it has each once, from 0 or from 1; else nothing."""
    route = whole_numbers(body.cells[row, ::2])
    return route if counts_up(sorted(route)) and min(route) <= 1 else []

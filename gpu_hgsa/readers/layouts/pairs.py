"""Read rows of machine number and time pairs, as in the VRF and OR-Library files."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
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
        if route != first:
            raise job_shop(body.place(0), body.place(row))
    # Machines are shown counting from 1, whichever way the file counts.
    machines = [str(machine + 1 - min(first)) for machine in first]
    found = read_matrix(body.take(columns=slice(1, None, 2)), [], machines, reading)
    return replace(found, machines_in_source=sorted(machines, key=int))  # as tables of setups are


def job_shop(one: str, another: str, advice: str = "") -> InputError:
    return InputError(
        f"This is a job shop: the jobs at {one} and {another} take different routes. "
        f"In a flow shop, every job visits the machines in the same order.{advice}"
    )


def _route(body: Grid, row: int) -> list[int]:
    """A row's machine numbers if it has each once, from 0 or from 1; else nothing."""
    route = whole_numbers(body.cells[row, ::2])
    return route if counts_up(sorted(route)) and min(route) <= 1 else []

"""Find the order of the machines in a list of operations.

`rows` is (jobs, machines): the row of the list that holds each operation.
"""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import numbers_in
from gpu_hgsa.readers.layouts.machines import parallel_machines
from gpu_hgsa.readers.layouts.pairs import job_shop
from gpu_hgsa.readers.reading import Reading


def route_by_steps(rows: np.ndarray, steps: Grid) -> list[int]:
    numbers = np.array(numbers_in(steps.column_texts(0)))[rows]
    for job in np.flatnonzero((np.diff(np.sort(numbers)) == 0).any(axis=1))[:1]:
        raise parallel_machines(f"The job at {steps.place(rows[job].min())} has a step twice")
    routes = np.argsort(numbers)
    for job in np.flatnonzero((routes != routes[0]).any(axis=1))[:1]:
        raise job_shop(steps.place(rows[0].min()), steps.place(rows[job].min()))
    return routes[0].tolist()


def route_by_listing(
    rows: np.ndarray, machines: list[str], are_steps: bool, body: Grid, reading: Reading
) -> list[int]:
    """The order in which jobs list the machines or, in a shuffled list, that of their numbers."""
    routes = np.argsort(rows)
    listed = routes[0].tolist()
    by_number = np.argsort(numbers_in(machines)).tolist()
    if by_number and are_steps:
        return by_number
    advice = " If the rows are only out of order, add a 'step' column or give --columns."
    differing = np.flatnonzero((routes != routes[0]).any(axis=1))
    if not differing.size:
        route = listed
        names = [machines[machine] for machine in listed]
        alphabetical = len(names) > 2 and names == sorted(names)
        if listed == by_number or not (by_number or alphabetical):
            return route
        if by_number and alphabetical:
            route = by_number  # sorted as text: M1, M10, M2
    elif (np.ptp(rows, axis=1) == len(machines) - 1).all():  # job by job, so the order is meant
        raise job_shop(body.place(rows[0].min()), body.place(rows[differing[0]].min()), advice)
    elif by_number:
        route = by_number
    else:
        raise InputError(
            f"The jobs at {body.place(rows[0].min())} and {body.place(rows[differing[0]].min())} "
            f"list their machines in different orders, as in a job shop.{advice}"
        )
    reading.warn(
        f"The machines were taken in the order {listing([machines[x] for x in route], 8)}. "
        "For another order, use --columns."
    )
    return route

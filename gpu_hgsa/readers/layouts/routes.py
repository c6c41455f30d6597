"""Find the order of the machines or stages in a list of operations.

`rows` is (jobs, machines): the row of the list that holds each operation, or -1.
"""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.vocabulary import numbers_in
from gpu_hgsa.readers.reading import Reading


class RoutesDiffer(Exception):
    """No one order of the stages suits every job."""


def route_by_ranks(ranks: np.ndarray) -> list[int]:
    """An order that suits every job's own: that of its `ranks`, which are -1 where it skips."""
    routes = np.where(np.sort(ranks) < 0, -1, np.argsort(ranks))
    graph = TopologicalSorter[int](dict.fromkeys(range(ranks.shape[1]), ()))
    for route in routes[np.sort(np.unique(routes, axis=0, return_index=True)[1])]:
        for earlier, later in pairwise(route[route >= 0].tolist()):
            graph.add(later, earlier)
    try:
        return list(graph.static_order())
    except CycleError:
        raise RoutesDiffer from None


def route_by_listing(
    rows: np.ndarray, machines: list[str], are_steps: bool, body: Grid, reading: Reading
) -> list[int]:
    """The order in which jobs list the machines or, in a shuffled list, that of their numbers."""
    routes = np.argsort(rows)
    listed = routes[0].tolist()
    by_number = np.argsort(numbers_in(machines)).tolist()
    if by_number and are_steps:
        return by_number
    differing = np.flatnonzero((routes != routes[0]).any(axis=1))
    if (has_gaps := (rows < 0).any()) or not differing.size:
        route = listed = route_by_ranks(rows) if has_gaps else listed
        names = [machines[machine] for machine in listed]
        alphabetical = len(names) > 2 and names == sorted(names)
        if listed == by_number or not (by_number or alphabetical):
            return route
        if by_number and alphabetical:
            route = by_number  # sorted as text: M1, M10, M2
    elif (np.ptp(rows, axis=1) == len(machines) - 1).all():  # job by job, so the order is meant
        raise RoutesDiffer
    elif by_number:
        route = by_number
    else:
        raise InputError(
            f"The jobs at {body.place(rows[0].min())} and {body.place(rows[differing[0]].min())} "
            "list their machines in different orders. Add a 'step' column that gives each job's "
            "route or, if all have the same, give it with --columns."
        )
    reading.warn(
        f"The machines were taken in the order {listing([machines[x] for x in route], 8)}. "
        "For another order, use --columns."
    )
    return route

"""Relaxations of a shop in which routes differ."""

import heapq
from collections.abc import Iterator

import numpy as np

from gpu_hgsa.model.problem import Problem

_MOST_GROUPS = 200  # of several machines: where choices are more varied, few operations share one


def groups(problem: Problem) -> Iterator[tuple[int, np.ndarray]]:
    """Sets of machines: how many each has, and the operations that can run nowhere else."""
    routes = problem.routes
    firsts, counts = routes.first_options[:-1], np.diff(routes.first_options)
    yield from ((1, own) for own in _bound_to_each(problem) if own.size)
    choices = {
        tuple(routes.machines[routes.options(x)].tolist())
        for x in np.flatnonzero(counts > 1)[:2000]
    }
    for machines in {*sorted(choices)[:_MOST_GROUPS], tuple(np.unique(routes.machines).tolist())}:
        is_inside = np.logical_and.reduceat(np.isin(routes.machines, machines), firsts)
        yield len(machines), np.flatnonzero(is_inside)


def heads_and_tails(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The least time before each operation, and after it."""
    routes = problem.routes
    ends = problem.earliest + problem.times[:, 0]
    return ends[routes.job_of] - routes.work_left, routes.work_left - routes.least


def by_one_machine(problem: Problem) -> int:
    """Jackson's rule is best if work may be interrupted: the longest tail always goes first."""
    (heads, tails), times, bound = heads_and_tails(problem), problem.routes.least, 0
    for own in _bound_to_each(problem):
        arrivals = sorted(zip(*(x[own].tolist() for x in (heads, -tails, times)), strict=True))
        waiting: list[list[int]] = []
        clock = 0
        for arrival, *work in [*arrivals, (2**62, 0, 0)]:
            while waiting and clock + waiting[0][1] <= arrival:
                clock += waiting[0][1]
                bound = max(bound, clock - heapq.heappop(waiting)[0])
            if waiting:
                waiting[0][1] -= arrival - clock
            clock = arrival
            heapq.heappush(waiting, work)
    return bound


def _bound_to_each(problem: Problem) -> list[np.ndarray]:
    """For each machine, the operations that have no other."""
    routes = problem.routes
    return routes.sequences(routes.first_options[:-1][np.diff(routes.first_options) == 1])

"""Makespans of whole orders, and of orders with one job moved. Machines are the last axis."""

import numpy as np

from gpu_hgsa.backends.interface import LANES
from gpu_hgsa.model.evaluator.timing import pass_job
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_CELLS_AT_ONCE = 2**20  # keeps temporary arrays small


def heads(shop: Shop, times: np.ndarray) -> np.ndarray:
    """Row i: when the first i jobs have freed each machine. `times` is (..., jobs, machines)."""
    *batch, jobs, machines = times.shape
    table = np.zeros((*batch, jobs + 1, machines), times.dtype)
    if shop is Shop.ORDINARY and machines < jobs:  # the same recurrence, in fewer steps
        ready = table[..., 1:, 0]
        for k in range(machines):
            table[..., 1:, k] = ready = pass_job(shop, ready, times[..., k])
    else:
        for i in range(jobs):
            table[..., i + 1, :] = pass_job(shop, table[..., i, :], times[..., i, :])
    return table


def tails(shop: Shop, times: np.ndarray) -> np.ndarray:
    """Row i: the time from job i's start on each machine to the end."""
    return heads(shop, times[..., ::-1, ::-1])[..., ::-1, ::-1]


def makespans(times: np.ndarray, shop: Shop, orders: np.ndarray) -> np.ndarray:
    batches = np.array_split(orders, 1 + len(orders) * max(times.shape) // _CELLS_AT_ONCE)
    return np.concatenate([_last_ends(times, shop, batch) for batch in batches])


def _last_ends(times: np.ndarray, shop: Shop, orders: np.ndarray) -> np.ndarray:
    """As the last of `heads`, with no table kept."""
    jobs, machines = times.shape
    by_machine = shop is Shop.ORDINARY and machines < jobs
    ends = np.zeros((len(orders), jobs if by_machine else machines), times.dtype)
    for step in range(machines if by_machine else jobs):
        ends = pass_job(shop, ends, times[orders, step] if by_machine else times[orders[:, step]])
    return ends[:, -1].copy()


def insertion_makespans(problem: Problem, order: np.ndarray, job: int) -> np.ndarray:
    """The makespan with `job` at each place of a partial order."""
    if problem.shop is Shop.NO_WAIT:
        tour = np.pad(order, 1, constant_values=problem.jobs)
        gaps, new = problem.tour.between(tour[:-1], tour[1:]), np.array([job])
        return (
            gaps.sum()
            - gaps
            + problem.tour.between(tour[:-1], new)
            + problem.tour.between(new, tour[1:])
        )
    times = problem.times[order]
    freed = pass_job(problem.shop, heads(problem.shop, times), problem.times[job])
    return (freed + tails(problem.shop, times)).max(-1)


def sweep_makespans(
    problem: Problem, order: np.ndarray, first: int, reach: int, length: int
) -> np.ndarray:
    """(lanes, 2 × reach): the makespan if the run of jobs at `first + lane` moves by each offset.

    The offsets are 1 to `reach`, then −1 to −`reach`. A move off either end gets any number.
    """
    starts = np.arange(first, min(first + LANES, len(order) - length + 1))
    if problem.shop is Shop.NO_WAIT:
        return _tour_makespans(problem, order, starts[:, None], reach, length)
    shop, times = problem.shop, problem.times[order]
    before, after = heads(shop, times), tails(shop, times)
    later = _later_makespans(shop, times, before, after, starts, reach)
    mirrored = times[::-1, ::-1], after[::-1, ::-1], before[::-1, ::-1], len(order) - 1 - starts
    return np.hstack([later, _later_makespans(shop, *mirrored, reach)])


def _later_makespans(
    shop: Shop,
    times: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    starts: np.ndarray,
    reach: int,
) -> np.ndarray:
    prices = np.zeros((len(starts), reach), np.int64)
    free, own = before[starts], times[starts]
    for step in range(min(reach, len(times) - 1 - starts.min())):
        passed = np.minimum(starts + step + 1, len(times) - 1)
        free = pass_job(shop, free, times[passed])
        prices[:, step] = (pass_job(shop, free, own) + after[passed + 1]).max(-1)
    return prices


def _tour_makespans(
    problem: Problem, order: np.ndarray, starts: np.ndarray, reach: int, length: int
) -> np.ndarray:
    delay, tour = problem.tour.between, np.pad(order, 1, constant_values=problem.jobs)
    gaps = delay(tour[:-1], tour[1:]).astype(np.int64)  # [i]: in front of position i
    steps = np.arange(1, reach + 1)
    cuts = (starts + np.concatenate([steps + length, -steps])).clip(0, len(order))
    removed = gaps[starts] + gaps[starts + length] - delay(tour[starts], tour[starts + length + 1])
    added = delay(tour[cuts], tour[starts + 1]) + delay(tour[starts + length], tour[cuts + 1])
    return gaps.sum() - removed + added - gaps[cuts]


def move(order: np.ndarray, source: int, target: int, length: int = 1) -> None:
    """Moves the `length` jobs at `source` so that they start at `target`."""
    stretch = order[min(source, target) : max(source, target) + length]
    stretch[:] = np.roll(stretch, -length if source < target else length)

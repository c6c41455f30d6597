"""Makespans that no order can beat."""

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ticks import Ticks


def lower_bound(problem: Problem) -> int:
    """In ticks."""
    bound = _ordinary_bound(problem.times)
    return int(bound if problem.delays is None else max(bound, _tour_bound(problem.delays)))


def bound_in_time(instance: Instance, ticks: Ticks, bound: int) -> int | float:
    """In the user's unit. A bound on rounded times proves nothing, so it is worked out anew."""
    if ticks.exact:
        return ticks.to_time(np.array(bound)).item()
    unrounded = _ordinary_bound(instance.times)
    return unrounded if isinstance(unrounded, int) else unrounded * (1 - 1e-12)  # sums may round up


def _ordinary_bound(times: np.ndarray) -> int | float:
    """Taillard's two bounds, sharpened. They hold for all three shops."""
    totals = times.sum(axis=1)
    if len(times) == 1:
        return totals[0].item()
    # Every other job passes the first machine before this one, or the last machine after it.
    outer = np.minimum(times[:, 0], times[:, -1])
    by_job = (totals + outer.sum() - outer).max()
    # A machine waits for one job's run-up, works without pause, and waits for another's run-out.
    table = times.cumsum(axis=1)
    table -= times
    first_job, first, second = _two_least(table)
    table += times
    last_job, last, next_last = _two_least(np.subtract(totals[:, None], table, out=table))
    waits = np.where(
        first_job == last_job, np.minimum(first + next_last, second + last), first + last
    )
    return max(by_job, (times.sum(axis=0) + waits).max()).item()


def _two_least(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each column: the row of its least value, that value, and the next."""
    least = table.min(axis=0)
    place = (table == least).argmax(axis=0), np.arange(table.shape[1])
    table[place] = table.max()
    second = table.min(axis=0)
    table[place] = least
    return place[0], least, second


def _tour_bound(delays: np.ndarray) -> int:
    """Each job is followed once and follows once, so it costs at least its cheapest delays."""
    costs = delays.astype(np.int64)
    np.fill_diagonal(costs, 2**40)
    leaving = costs.min(axis=1, keepdims=True)
    return int(leaving.sum() + (costs - leaving).min(axis=0).sum())

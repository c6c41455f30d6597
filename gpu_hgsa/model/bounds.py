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
    before = times.cumsum(axis=1) - times
    after = totals[:, None] - before - times
    (first, second), (last, next_last) = (np.partition(x, 1, axis=0)[:2] for x in (before, after))
    same_job = before.argmin(axis=0) == after.argmin(axis=0)
    waits = np.where(same_job, np.minimum(first + next_last, second + last), first + last)
    return max(by_job, (times.sum(axis=0) + waits).max()).item()


def _tour_bound(delays: np.ndarray) -> int:
    """Each job is followed once and follows once, so it costs at least its cheapest delays."""
    costs = delays.astype(np.int64)
    np.fill_diagonal(costs, 2**40)
    leaving = costs.min(axis=1, keepdims=True)
    return int(leaving.sum() + (costs - leaving).min(axis=0).sum())

"""Makespans that no order can beat, where each stage is one machine."""

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop


def by_machines(problem: Problem) -> int:
    bound = int(ordinary_bound(problem.times))
    if problem.shop is not Shop.ORDINARY:  # a job that never waits never blocks
        bound = max(bound, _blocking_bound(problem.times))
    return bound if problem.delays is None else max(bound, reduced_delays(problem.delays)[0])


def ordinary_bound(times: np.ndarray) -> int | float:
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


def _blocking_bound(times: np.ndarray) -> int:
    """After Ronconi (2005). A job holds a machine until the one before it has left the next.

    That takes the longer of their two times, and pairing the sorted times gives the least sum.
    """
    if min(times.shape) < 2:
        return 0
    ranked = np.sort(times, axis=0)
    held = np.maximum(ranked[:, :-1], ranked[:, 1:]).sum(axis=0)
    before = times.cumsum(axis=1) - times
    after = times.sum(axis=1, keepdims=True) - before - times
    return int((before.min(axis=0)[:-1] + held + after.min(axis=0)[1:]).max())


def _two_least(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each column: the row of its least value, that value, and the next."""
    least = table.min(axis=0)
    place = (table == least).argmax(axis=0), np.arange(table.shape[1])
    table[place] = table.max()
    second = table.min(axis=0)
    table[place] = least
    return place[0], least, second


def reduced_delays(delays: np.ndarray) -> tuple[int, np.ndarray]:
    """No-wait: a part that every order pays, and what each delay adds to it, which is 0 or more.

    Each job is followed once and follows once, so it costs at least its cheapest delays.
    """
    # Going to a longer job is cheap and coming back is dear. Evening that out changes no tour.
    heights = (delays.mean(axis=0) - delays.mean(axis=1)).astype(np.int64) // 2
    costs = delays + heights[:, None] - heights
    np.fill_diagonal(costs, 2**40)
    costs -= (leaving := costs.min(axis=1, keepdims=True))
    costs -= (entering := costs.min(axis=0))
    return int(leaving.sum() + entering.sum()), costs

"""When each operation runs, which is as early as can be."""

from array import array
from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.plant import timed_plant
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

NO_JOB = -1  # in place of the job before the first


def pass_job(shop: Shop, free: np.ndarray, times: np.ndarray) -> np.ndarray:
    """When each machine is free again, after a job with these times. Machines are the last axis."""
    if shop is Shop.NO_WAIT:
        ends = times.cumsum(-1)
        return (free - (ends - times)).max(-1, keepdims=True) + ends
    freed = _in_sequence(free, times) + times
    if shop is Shop.BLOCKING:
        freed[..., :-1] = np.maximum(freed[..., :-1], free[..., 1:])
    return freed


def setups_between(problem: Problem, previous: np.ndarray, jobs: np.ndarray) -> Any:
    """With one more axis, for the machines."""
    return (
        problem.setups.between(previous, jobs) * (previous != NO_JOB)[..., None]
        if problem.setups
        else 0
    )


def append(
    problem: Problem, free: np.ndarray, previous: np.ndarray, jobs: np.ndarray
) -> np.ndarray:
    """When each machine is free again, after each of `jobs` has followed its `previous` one."""
    free = np.maximum(
        free + setups_between(problem, previous, jobs), problem.earliest[jobs][..., None]
    )
    return pass_job(problem.shop, free, problem.times[jobs])


def timed_plan(problem: Problem, plan: np.ndarray, holds: np.ndarray | None = None) -> np.ndarray:
    """(starts, ends, changeovers, and a plant's leaves) × operations. It may raise Unworkable."""
    if problem.is_plant:
        return timed_plant(problem, plan, holds)
    routes = problem.routes
    operations, machines = routes.operation_of[plan], routes.machines[plan]
    jobs, times, setups = (
        routes.job_of[operations],
        routes.times[plan],
        np.zeros(len(plan), np.int64),
    )
    if problem.setups:
        turns = np.argsort(machines, kind="stable")
        families, on = problem.setups.families[jobs[turns]], machines[turns]
        changes = problem.setups.tables[
            problem.setups.table_of[on[1:]], families[:-1], families[1:]
        ]
        setups[turns[1:]] = changes * (on[1:] == on[:-1])
    ready, free, ends = problem.earliest.tolist(), [0] * routes.machine_count, array("q")
    for job, machine, setup, time in zip(
        jobs.data, machines.data, setups.data, times.data, strict=True
    ):
        ready[job] = free[machine] = end = max(ready[job], free[machine] + setup) + time
        ends.append(end)
    tables = np.zeros((3, len(routes)), np.int64)
    tables[:, operations] = np.array(ends) - times, ends, setups
    return tables


def timed_order(problem: Problem, order: np.ndarray) -> np.ndarray:
    """(starts, ends, and any setups) × positions × machines, where no job overtakes."""
    times = problem.times[order]
    tables = np.empty((3 if problem.setups else 2, *times.shape), np.int64)
    setups = np.broadcast_to(0, times.shape)
    if problem.setups:
        setups = tables[2]
        setups[0], setups[1:] = 0, problem.setups.between(order[:-1], order[1:])
    _STARTS[problem.shop](times, setups, problem.earliest[order], tables[0])
    np.add(tables[0], times, out=tables[1])
    return tables


def _sums_before(times: np.ndarray) -> np.ndarray:
    """Along the last axis, the sum of all earlier entries."""
    sums = np.zeros_like(times)
    np.cumsum(times[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def _in_sequence(ready: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The starts of operations that run one after another, none before it is ready."""
    before = _sums_before(times)
    return before + np.maximum.accumulate(ready - before, axis=-1)


def _ordinary_starts(
    times: np.ndarray, setups: np.ndarray, release: np.ndarray, starts: np.ndarray
) -> None:
    jobs, machines = times.shape
    if jobs <= 10 * machines or machines >= 64:
        return _job_by_job(times, setups, release, starts, blocks=False)
    ready = release  # the same recurrence, in fewer steps
    for machine, (own, setup) in enumerate(zip(times.T, setups.T, strict=True)):
        starts[:, machine] = _in_sequence(ready - setup, setup + own) + setup
        ready = starts[:, machine] + own


def _job_by_job(
    times: np.ndarray,
    setups: np.ndarray,
    release: np.ndarray,
    starts: np.ndarray,
    blocks: bool = True,
) -> None:
    free = np.zeros_like(times[0])
    for position, row in enumerate(times):
        free += setups[position]
        free[0] = max(free[0], release[position])
        starts[position] = _in_sequence(free, row)
        free = starts[position] + row
        if blocks:
            free[:-1] = starts[position, 1:]


def _no_wait_starts(
    times: np.ndarray, setups: np.ndarray, release: np.ndarray, starts: np.ndarray
) -> None:
    offsets = _sums_before(times)
    overlaps = np.add(offsets[:-1], times[:-1], out=starts[1:])
    overlaps += setups[1:]
    overlaps -= offsets[1:]
    np.add(_in_sequence(release, np.append(overlaps.max(axis=1), 0))[:, None], offsets, out=starts)


_STARTS = {
    Shop.ORDINARY: _ordinary_starts,
    Shop.BLOCKING: _job_by_job,
    Shop.NO_WAIT: _no_wait_starts,
}

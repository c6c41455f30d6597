"""When each operation runs. Results are (starts, ends, and any setups) × positions × stages."""

from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.dispatch import dispatch
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution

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


def timed(problem: Problem, solution: Solution) -> np.ndarray:
    """Every operation as early as can be. Where jobs overtake, a skipped stage takes no time."""
    if not problem.parallel:
        return _in_order(problem, solution.order)
    sequences = solution.sequences or dispatch(problem, solution.order).sequences
    tables = np.zeros((3 if problem.setups else 2, *problem.times.shape), np.int64)
    ready = problem.earliest
    for stage in range(problem.stages):
        tables[:2, :, stage] = ready
        for machine in problem.parallel.machines(stage):
            jobs = np.array(sequences[machine], np.int64)
            tables[:, jobs, stage] = on_machine(problem, machine, jobs, ready)[: len(tables)]
        ready = tables[1, :, stage]
    return tables[:, solution.order]


def _in_order(problem: Problem, order: np.ndarray) -> np.ndarray:
    times = problem.times[order]
    tables = np.empty((3 if problem.setups else 2, *times.shape), np.int64)
    setups = np.broadcast_to(0, times.shape)
    if problem.setups:
        setups = tables[2]
        setups[0], setups[1:] = 0, problem.setups.between(order[:-1], order[1:])
    _STARTS[problem.shop](times, setups, problem.earliest[order], tables[0])
    np.add(tables[0], times, out=tables[1])
    return tables


def on_machine(problem: Problem, machine: int, jobs: np.ndarray, ready: np.ndarray) -> np.ndarray:
    assert problem.parallel is not None
    times = problem.parallel.times[jobs, machine]
    setups = problem.setups.along(machine, jobs) if problem.setups else np.zeros_like(times)
    starts = _in_sequence(ready[jobs] - setups, setups + times) + setups
    return np.array([starts, starts + times, setups])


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

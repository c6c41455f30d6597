"""When each operation runs. Results are (starts, ends, and any setups) × positions × stages."""

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.stages import Queues


def in_order(problem: Problem, order: np.ndarray) -> np.ndarray:
    times = problem.times[order]
    tables = np.empty((3 if problem.setups else 2, *times.shape), np.int64)
    setups = np.broadcast_to(0, times.shape)
    if problem.setups:
        setups = tables[2]
        setups[0], setups[1:] = 0, problem.setups.between(order[:-1], order[1:])
    _STARTS[problem.shop](times, setups, problem.earliest[order], tables[0])
    np.add(tables[0], times, out=tables[1])
    return tables


def in_queues(problem: Problem, queues: Queues) -> np.ndarray:
    assert problem.stages is not None
    tables = np.zeros((3 if problem.setups else 2, *problem.times.shape), np.int64)
    ready = problem.earliest
    for stage in range(problem.machines):
        tables[:2, :, stage] = ready
        for machine in problem.stages.machines(stage):
            jobs = np.array(queues.of_machine[machine], np.int64)
            tables[:, jobs, stage] = one_queue(problem, machine, jobs, ready)[: len(tables)]
        ready = tables[1, :, stage]
    return tables[:, list(queues.order)]


def one_queue(problem: Problem, machine: int, jobs: np.ndarray, ready: np.ndarray) -> np.ndarray:
    assert problem.stages is not None
    times = problem.stages.times[jobs, machine]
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
    return before + np.maximum.accumulate(ready - before)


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

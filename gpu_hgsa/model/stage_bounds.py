"""Bounds that look at one stage at a time. They hold for every schedule, in any kind of shop."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.stages import BARRED


@dataclass(frozen=True)
class _Stage:
    """The jobs that visit it, and the least that each needs before, in and after it."""

    machines: int
    jobs: np.ndarray
    heads: np.ndarray
    setups: np.ndarray  # unless it is a machine's first
    times: np.ndarray
    tails: np.ndarray


def least_makespan(problem: Problem) -> int:
    bound = int((problem.earliest + problem.times.sum(axis=1)).max())
    for stage in _stages(problem):
        # Each machine in use waits for one job's run-up and another's run-out.
        used = np.arange(1, stage.machines + 1)
        spared = np.sort(stage.setups)[::-1]
        waits = (np.sort(stage.heads) + np.sort(stage.tails) - spared).cumsum()[used - 1]
        work = stage.times.sum() + stage.setups.sum()
        # No job that arrives at some time or later can be worked on before it.
        latest = np.argsort(-stage.heads)
        late_work = -(-stage.times[latest].cumsum() // stage.machines)
        late_ends = stage.heads[latest] + late_work + np.minimum.accumulate(stage.tails[latest])
        bound = max(bound, int((-(-(waits + work) // used)).min()), int(late_ends.max()))
    return bound


def least_sum(problem: Problem) -> int:
    """Of weight × max(0, end − due)."""
    alone = problem.weights * (problem.earliest + problem.times.sum(axis=1) - problem.due).clip(0)
    bound = int(alone.sum())
    for stage in _stages(problem):
        weights, due = problem.weights[stage.jobs], problem.due[stage.jobs] - stage.tails
        # A first setup is spared, which is as if the machine had begun that much earlier.
        times, due = stage.times + stage.setups, due - (stage.heads.min() - stage.setups.max())
        own = max(
            _by_smith(times, weights, due, stage.machines),
            _by_rank(times, weights, due, stage.machines),
        )
        bound = max(bound, own + int(alone.sum() - alone[stage.jobs].sum()))
    return bound


def _by_smith(times: np.ndarray, weights: np.ndarray, due: np.ndarray, machines: int) -> int:
    """Least time for each weight first is best on one machine, and Eastman et al. (1964) extend
    that to several. It counts early jobs as a gain, so it serves flow time best."""
    if int(times.max()) * int(weights.max()) >= 2**51:  # floats might sort the ratios wrongly
        return 0
    order = np.argsort(times / np.maximum(weights, 2.0**-40), kind="stable")
    on_one, own = int(weights[order] @ times[order].cumsum()), int(weights @ times)
    return -(-(2 * on_one + (machines - 1) * own) // (2 * machines)) - int(weights @ due)


def _by_rank(times: np.ndarray, weights: np.ndarray, due: np.ndarray, machines: int) -> int:
    """No i-th job ends before the i shortest can, and at best it has the i-th due date."""
    counts = weights > 0
    ends = -(-np.sort(times[counts]).cumsum() // machines)
    late = int((ends - np.sort(due[counts])).clip(0).sum())
    return late and late * int(weights[counts].min())


def _stages(problem: Problem) -> Iterator[_Stage]:
    stages, heads, tails = problem.stages, problem.earliest, problem.times.sum(axis=1)
    for index, times in enumerate(problem.times.T):
        machines = stages.machines(index) if stages else range(index, index + 1)
        jobs = (
            np.flatnonzero(stages.longest[:, index] != BARRED) if stages else np.arange(len(times))
        )
        setups, tails = np.zeros_like(times), tails - times
        if problem.setups:
            setups = problem.setups.shortest[:, machines].min(axis=1)
        if jobs.size:
            own = (values[jobs] for values in (heads, setups, times, tails))
            yield _Stage(min(len(machines), len(jobs)), jobs, *own)
        heads = heads + times

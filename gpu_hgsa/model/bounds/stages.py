"""Bounds that look at one stage at a time. They hold for every schedule, in any kind of shop."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.bounds import routed
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.parallel import BARRED


@dataclass(frozen=True)
class Stage:
    """The jobs that visit it, and the least that each needs before, in and after it."""

    machines: int
    members: range  # all its machines, though it may have fewer jobs
    jobs: np.ndarray
    heads: np.ndarray
    setups: np.ndarray  # unless it is a machine's first
    times: np.ndarray
    tails: np.ndarray


def least_makespan(problem: Problem) -> int:
    bound = int((problem.earliest + problem.times.sum(axis=1)).max())
    for stage in relaxed_stages(problem):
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


def relaxed_stages(problem: Problem) -> Iterator[Stage]:
    if problem.routing:
        yield from _routed_stages(problem)
        return
    stages, heads, tails = problem.parallel, problem.earliest, problem.times.sum(axis=1)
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
            yield Stage(min(len(machines), len(jobs)), machines, jobs, *own)
        heads = heads + times


def _routed_stages(problem: Problem) -> Iterator[Stage]:
    """A job's visits to a set of machines count as one."""
    routes, (heads, tails) = problem.routes, routed.heads_and_tails(problem)
    for machines, own in routed.groups(problem):
        jobs, firsts = np.unique(routes.job_of[own], return_index=True)
        times, lasts = (
            np.add.reduceat(routes.least[own], firsts),
            np.append(firsts[1:], len(own)) - 1,
        )
        parts = jobs, heads[own[firsts]], 0 * times, times, tails[own[lasts]]
        yield Stage(min(machines, len(jobs)), range(0), *parts)

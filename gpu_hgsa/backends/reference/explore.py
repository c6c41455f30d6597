"""Exhaustive search, depth first: see kernels/shared/explore.h."""

import math

import numpy as np

from gpu_hgsa.backends.interface.walks import (
    DONE,
    JOB,
    PENDING,
    SIDE,
    Findings,
    Walks,
    as_bits,
    jobs_in,
)
from gpu_hgsa.model.evaluator.timing import pass_job
from gpu_hgsa.model.problem import Problem


def explore(problem: Problem, walks: Walks, target: int, quota: int) -> Findings:
    walkers = []
    for index in np.flatnonzero(walks.depths != DONE):
        walkers.append(_Walker(problem, walks.levels[index], walks.depths[index], target))
        walks.depths[index] = walkers[-1].walk(quota)
    best = min(walkers, key=lambda walker: walker.makespan)
    return Findings(sum(walker.visited for walker in walkers), best.order)


class _Walker:
    def __init__(self, problem: Problem, levels: np.ndarray, depth: int, target: int) -> None:
        self._problem, self._levels, self.target = problem, levels, target
        self.visited, self.makespan = 0, math.inf  # of its order
        self.order: np.ndarray | None = None
        self._path = [(np.zeros((2, problem.machines), np.int64), np.arange(problem.jobs))]
        for _ in range(depth):
            self._append()

    def walk(self, quota: int) -> int:
        """Returns the depth of the node to visit next."""
        while self._path and self.visited < quota:
            self.visited += 1
            if len(self._path) > self._problem.jobs:
                self._judge_leaf()
                self._path.pop()
            else:
                self._expand()
            while self._path and not self._level[PENDING].any():
                self._path.pop()
            if self._path:
                level, jobs = self._level, jobs_in(self._level[PENDING])
                level[JOB], level[PENDING] = jobs[0], as_bits(jobs[1:], len(level[PENDING]))
                self._append()
        return len(self._path) - 1

    @property
    def _level(self) -> np.ndarray:
        return self._levels[len(self._path) - 1]

    def _freed(self, side: int, jobs: np.ndarray) -> np.ndarray:
        """When each of `jobs`, put next at that side, frees each machine."""
        front, step = self._path[-1][0][side], -1 if side else 1
        times = self._problem.times[jobs, ::step]
        return pass_job(self._problem.shop, front[None, ::step], times)[:, ::step]

    def _append(self) -> None:
        (fronts, free), side, job = self._path[-1], self._level[SIDE], self._level[JOB]
        fronts = fronts.copy()
        fronts[side] = self._freed(side, np.array([job]))
        self._path.append((fronts, free[free != job]))

    def _expand(self) -> None:
        (fronts, free), level = self._path[-1], self._level
        others = self._problem.times[free].sum(axis=0) - self._problem.times[free]
        bounds = [
            (self._freed(side, free) + others + fronts[1 - side]).max(axis=1) for side in (0, 1)
        ]
        ranks = [((each <= self.target).sum(), -each.min()) for each in bounds]
        level[SIDE] = side = int(ranks[1] < ranks[0])
        level[PENDING] = as_bits(free[bounds[side] <= self.target], len(level[PENDING]))

    def _judge_leaf(self) -> None:
        makespan = int(self._path[-1][0].sum(axis=0).max())
        if makespan <= self.target and makespan < self.makespan:
            at_end, jobs = self._levels[:, SIDE] == 1, self._levels[:, JOB].astype(np.int32)
            self.order = np.append(jobs[~at_end], jobs[at_end][::-1])
            self.makespan, self.target = makespan, max(makespan - 1, 0)

"""Branch and bound over all orders of a few jobs, under any objective, releases and setups.

Orders are ranked as in a dictionary. Each step goes on from the first rank not yet ruled out, so
that one number says how far it has come.
"""

import math
from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.costs import job_costs
from gpu_hgsa.model.evaluator.timing import NO_JOB, append, setups_between
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.proofs.method import Method

_MOST_JOBS = 12
_CELLS_A_LAYER = 2**16
_CELL_SECONDS, _LAYER_SECONDS = 2e-8, 1e-4


class Enumeration(Method):
    @staticmethod
    def suits(problem: Problem) -> bool:
        return not problem.is_plain and problem.jobs <= _MOST_JOBS

    def _take_up(self, notes: dict[str, Any]) -> None:
        problem = self._problem
        self._orders = math.factorial(problem.jobs)
        self._rank, self._seconds = notes.get("rank", 0), notes.get("seconds", 0.0)
        setups = problem.setups.shortest if problem.setups else 0
        self._work = (problem.times + setups).astype(float)  # so that BLAS adds them up
        self._setups = np.sum(setups, axis=-1) if problem.setups else 0
        self._totals = problem.times.sum(axis=1)
        self._run_outs = (self._totals[:, None] - problem.times.cumsum(axis=1)).min(axis=0)

    def notes(self) -> dict[str, Any]:
        return {"rank": self._rank, "seconds": self._seconds}

    def seconds_to(self, goal: int) -> float:
        if self._problem.jobs <= 9:
            return 0
        return self._seconds * (self._orders - self._rank) / self._rank if self._rank else math.inf

    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        problem, jobs = self._problem, self._problem.jobs
        orders, left = np.full((1, 1), NO_JOB), np.ones((1, jobs), bool)
        ranks, sums = (
            np.zeros(1, np.int64),
            np.zeros((1, len(problem.ranking.objectives)), np.int64),
        )
        free, next_rank, estimate = np.zeros((1, problem.machines), np.int64), self._orders, 0.0
        for to_place in range(jobs, 0, -1):
            room = max(_CELLS_A_LAYER // (to_place * (problem.machines + jobs)), 1)
            next_rank = int(ranks[room]) if len(ranks) > room else next_rank
            parents, added = np.nonzero(left[:room])
            each = math.factorial(to_place - 1)  # orders that begin as a child does
            ranks = ranks[parents] + each * (np.arange(len(added)) % to_place)
            previous = orders[parents, -1]
            free = append(problem, free[parents], previous, added)
            setups = setups_between(problem, previous, added).sum(axis=1) if problem.setups else 0
            sums = sums[parents] + job_costs(problem, added, free[:, -1], setups).T
            orders, left = np.column_stack([orders[parents], added]), left[parents]
            left[np.arange(len(added)), added] = False
            estimate += _LAYER_SECONDS + _CELL_SECONDS * (free.size + left.size)
            bounds = self._bounds(free, sums, left)
            live = (bounds < self._incumbent.cost) & (ranks + each > self._rank)
            orders, left, ranks, sums, free, bounds = (
                x[live] for x in (orders, left, ranks, sums, free, bounds)
            )
        if len(orders):
            self._incumbent.offer(orders[bounds.argmin(), 1:].astype(np.int32), int(bounds.min()))
        self._rank, self._seconds = next_rank, self._seconds + estimate
        if self._rank == self._orders:
            self._incumbent.raise_bound(self._incumbent.cost)
        return estimate

    def _bounds(self, free: np.ndarray, sums: np.ndarray, left: np.ndarray) -> np.ndarray:
        problem = self._problem
        makespans = (free + (left @ self._work).astype(np.int64) + self._run_outs).max(axis=1)
        ends = np.maximum(free[:, :1], problem.earliest) + self._totals  # as if each came next
        ends = np.maximum(ends, free[:, -1:] + self._work[:, -1].astype(np.int64))
        to_come = (left * job_costs(problem, np.arange(problem.jobs), ends, self._setups)).sum(
            axis=2
        )
        parts = zip(problem.ranking.objectives, sums.T + to_come, strict=True)
        return problem.ranking.cost([makespans if each is MAKESPAN else own for each, own in parts])

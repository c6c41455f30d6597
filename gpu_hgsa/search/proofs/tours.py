"""Branch and cut on a travelling salesman problem, for shops where neighbours hinder each other.

On any machine, a job starts some least time after the one before it. Along an order, those steps
add up to a bound on the makespan, and in a no-wait shop to the makespan itself.

The open branch with the least bound goes first, so that bound holds for all orders, and it rises.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.proofs.relaxation import Relaxation
from gpu_hgsa.search.proofs.stepwise import Stepwise
from gpu_hgsa.search.proofs.subtours import order_along

_MOST_JOBS, _MOST_STEPS = 2000, 2**24
_Choice = tuple[int, int, bool]  # a job, a follower, and whether it must or must not follow


class Tours(Stepwise):
    note = "steps"

    @staticmethod
    def suits(problem: Problem) -> bool:
        if problem.shop is Shop.ORDINARY and not problem.setups:
            return False
        if problem.delays is not None:
            return problem.jobs <= _MOST_JOBS
        return problem.jobs <= _MOST_JOBS and problem.jobs**2 * problem.machines <= _MOST_STEPS

    @property
    def is_exact(self) -> bool:
        return self._problem.shop is Shop.NO_WAIT and not self._problem.earliest.any()

    @property
    def step_seconds(self) -> float:
        problem = self._problem
        tables = 1 if problem.shop is Shop.NO_WAIT else problem.machines
        return (3e-4 + 5e-6 * problem.jobs + 1e-8 * problem.jobs**2) * math.sqrt(tables)

    def bounds(self) -> Iterator[int]:
        relaxation, best, serials = Relaxation(least_steps(self._problem)), math.inf, count(-1, -1)
        branches: list[tuple[int, int, tuple[_Choice, ...]]] = [(0, 0, ())]  # the newest wins a tie
        while branches and branches[0][0] < best:
            bound, _, choices = heapq.heappop(branches)
            elsewhere, allowed = branches[0][0] if branches else best, self._allowed(choices)
            for own in relaxation.bounds(allowed):
                bound = max(bound, own)
                yield int(min(bound, elsewhere, best))
                if bound >= best:
                    break
            else:
                # In a branch with no choice left, this reads its one tour whatever the flows are.
                flows = np.where(allowed, relaxation.flows(), -np.inf)
                if (order := order_along(flows.argmax(axis=1))) is not None:
                    best = min(best, makespan := cost_of(self._problem, Solution(order)))
                    if makespan < self._incumbent.cost:
                        self._incumbent.offer(order, makespan)
                for choice in _choices(flows, allowed) if bound < best else ():
                    heapq.heappush(branches, (bound, next(serials), (*choices, choice)))
        yield int(best)

    def _allowed(self, choices: tuple[_Choice, ...]) -> np.ndarray:
        allowed = ~np.eye(self._problem.jobs + 1, dtype=bool)
        for job, follower, must in choices:
            if must:
                allowed[job] = allowed[:, follower] = False
            allowed[job, follower] = must
        return allowed


def least_steps(problem: Problem) -> np.ndarray:
    """[machine, job, follower]. The job after the last one stands for both ends of an order."""
    if problem.delays is not None:
        return problem.delays[None]
    jobs, times = np.arange(problem.jobs), problem.times.T.astype(np.int32)
    before = times.cumsum(axis=0) - times
    steps = np.zeros((problem.machines, problem.jobs + 1, problem.jobs + 1), np.int32)
    inner = steps[:, :-1, :-1]
    if problem.setups:
        inner += np.moveaxis(problem.setups.between(jobs[:, None], jobs[None]), -1, 0)
    # A blocked job frees a machine as it starts on the next, and its follower must then pass it.
    passing = inner[:-1] + times[:-1, None] if problem.shop is Shop.BLOCKING else 0
    inner += times[..., None]
    np.maximum(inner[1:], passing, out=inner[1:])
    steps[:, -1, :-1], steps[:, :-1, -1] = problem.earliest + before, times.sum(axis=0) - before
    if problem.shop is Shop.NO_WAIT:  # a start on one machine fixes those on all
        inner[0] = (inner + before[..., None] - before[:, None]).max(axis=0)
        return steps[:1].copy()
    return steps


def _choices(flows: np.ndarray, allowed: np.ndarray) -> list[_Choice]:
    """Both sides of the open arc that the relaxation is least sure of."""
    ways_out = allowed.sum(axis=1, keepdims=True)
    if ways_out.min() == 0 or ways_out.max() == 1:
        return []
    doubts = np.where(allowed & (ways_out > 1), -np.abs(flows - 0.55), -np.inf)
    job, follower = map(int, np.unravel_index(doubts.argmax(), doubts.shape))
    return [(job, follower, False), (job, follower, True)]

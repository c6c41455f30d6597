"""No-wait: branch and cut, on the asymmetric travelling salesman problem that the shop is.

The open branch with the least bound goes first, so that bound holds for all orders, and it rises.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.proofs.method import Method
from gpu_hgsa.search.proofs.relaxation import Relaxation
from gpu_hgsa.search.proofs.subtours import order_along

_Choice = tuple[int, int, bool]  # a job, a follower, and whether it must or must not follow


class Tours(Method):
    def __init__(
        self, problem: Problem, incumbent: Incumbent, pacer: Pacer, notes: dict[str, Any]
    ) -> None:
        self._problem, self._incumbent, self._pacer = problem, incumbent, pacer
        self._step_seconds = 3e-4 + 5e-6 * problem.jobs + 1e-8 * problem.jobs**2
        self._search, self._steps = self._branch_and_cut(), 0
        # The solver's state can't be saved. A run that must repeat takes the same steps again.
        self._steps_due = 0 if pacer.budget.timed else notes.get("steps", 0)

    def notes(self) -> dict[str, Any]:
        return {"steps": max(self._steps, self._steps_due)}

    def seconds_to(self, goal: int) -> float:
        return max(self._problem.jobs, 2 * self._steps, 2 * self._steps_due) * self._step_seconds

    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        while self._steps < self._steps_due:
            self._take_step()
            self._pacer.check(repeatable=False)
        if seconds_left < 10 * self._step_seconds:
            return 0
        self._take_step()
        return self._step_seconds

    def _take_step(self) -> None:
        self._steps += 1
        self._incumbent.raise_bound(next(self._search, 0))

    def _branch_and_cut(self) -> Iterator[int]:
        """Yields the bound after each short spell of work."""
        assert self._problem.delays is not None
        relaxation, best, serials = Relaxation(self._problem.delays), math.inf, count(-1, -1)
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


def _choices(flows: np.ndarray, allowed: np.ndarray) -> list[_Choice]:
    """Both sides of the open arc that the relaxation is least sure of."""
    ways_out = allowed.sum(axis=1, keepdims=True)
    if ways_out.min() == 0 or ways_out.max() == 1:
        return []
    doubts = np.where(allowed & (ways_out > 1), -np.abs(flows - 0.55), -np.inf)
    job, follower = map(int, np.unravel_index(doubts.argmax(), doubts.shape))
    return [(job, follower, False), (job, follower, True)]

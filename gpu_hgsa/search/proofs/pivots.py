"""Where some jobs are far longer than most, those decide the makespan. Call them pivots.

The makespan is the longest path through the operations. Take a path that keeps to one machine
between pivots, and moves to later machines only along a pivot. Each other job then adds at least
its time on one of those machines. A mix of such paths gives a higher bound, and a linear program
finds the best mix. It branches on the pivots' order, the longest first.
"""

import heapq
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.proofs.simplex import SCALE, Simplex, running_shares
from gpu_hgsa.search.proofs.stepwise import Stepwise

_MOST_PIVOTS = 12
_MOST_TIMES = 40_000


class Pivots(Stepwise):
    note = "pivot_steps"

    @staticmethod
    def suits(problem: Problem) -> bool:
        stands_out = problem.longest_job > 2 * problem.loads.sum() / problem.jobs
        is_uneven = stands_out or problem.scales.job_correlation > 0.15
        return is_uneven and problem.times.size <= _MOST_TIMES

    @property
    def step_seconds(self) -> float:
        return 1e-3 + 2e-6 * self._problem.times.size

    def bounds(self) -> Iterator[int]:
        problem, serials = self._problem, count(-1, -1)
        longest = np.argsort(-problem.times.sum(axis=1), kind="stable")
        paths = cache(lambda pivots: _Paths(problem, longest[pivots:], pivots))
        # The least bound goes first, so it holds for all orders. Each is first its parent's.
        branches = [(0, 0, False, longest[:1])]
        while True:
            bound, _, is_solved, pivots = heapq.heappop(branches)
            if not is_solved:
                for own in paths(len(pivots)).bounds(pivots):
                    bound = max(bound, own)
                    yield min(bound, branches[0][0]) if branches else bound
                heapq.heappush(branches, (bound, next(serials), True, pivots))
            elif len(pivots) == min(problem.jobs, _MOST_PIVOTS):
                return
            else:
                for place in range(len(pivots) + 1):
                    longer = np.insert(pivots, place, longest[len(pivots)])
                    heapq.heappush(branches, (bound, next(serials), False, longer))


class _Paths:
    """The program that shares the `others` out over the gaps around so many pivots.

    Only its limits depend on the pivots' order, so each solution starts from the last.
    """

    def __init__(self, problem: Problem, others: np.ndarray, pivots: int) -> None:
        times, machines = problem.times, problem.machines
        self._times, self._others, self._unit = times, times[others], problem.scales.mean_time
        self._heads, self._tails = problem.heads_and_tails()

        # Rows: a pivot ends after the gap before it, and after its last operation. Then choices.
        rows = np.arange((2 * pivots + 1) * machines).reshape(-1, machines)
        self._across, self._down = across, down = rows[: pivots + 1], rows[pivots + 1 :]
        counts, choices = (rows.size, len(others) + 2), rows.size + np.arange(len(others) + 2)
        self._program = program = Simplex(
            np.repeat([0.0, 1], counts), np.repeat([np.inf, 1], counts)
        )
        program.add_columns(np.ones(1), across[-1], np.ones(machines))  # the makespan
        ends = np.stack([across[:-1], across[1:], down, np.roll(down, -1, axis=1)], axis=-1)
        signs = np.tile([1.0, -1, 1, -1], (pivots, machines, 1))
        signs[:, -1, -1] = 0
        program.add_columns(np.zeros(down.size), ends.reshape(-1, 4), signs.reshape(-1, 4))
        for gap in across:
            self._add_choices(choices[2:], gap, self._others)
        self._add_choices(choices[0], across[0], self._heads)  # the order's first job
        self._add_choices(choices[1], across[-1], self._tails)

    def bounds(self, pivots: np.ndarray) -> Iterator[int]:
        """Yields 0 until it has one."""
        rows = np.append(self._across[:-1], self._down)
        least = np.tile(self._times[pivots].ravel() / self._unit, 2)
        for row, limit in zip(rows.tolist(), least.tolist(), strict=True):
            self._program.highs.changeRowBounds(row, limit, np.inf)
        while not self._program.advance():
            yield 0
        yield self._priced(self._program.prices(), pivots)

    def _priced(self, duals: np.ndarray, pivots: np.ndarray) -> int:
        # [gap, machine]: the share of paths that are on it, or on an earlier one
        up_to = np.minimum.accumulate(running_shares(duals[self._across]))
        shares = np.diff(up_to, prepend=0)
        along_pivots = (up_to[:-1] - up_to[1:] + shares[1:]) * self._times[pivots]
        ends = (self._heads @ shares[0]).min() + (self._tails @ shares[-1]).min()
        return -(
            -int(along_pivots.sum() + (self._others @ shares.T).min(axis=1).sum() + ends) // SCALE
        )

    def _add_choices(self, choices: np.ndarray, gap: np.ndarray, times: np.ndarray) -> None:
        rows = np.column_stack([np.tile(gap, (len(times), 1)), np.resize(choices, len(times))])
        entries = np.column_stack([-times / self._unit, np.ones(len(times))])
        self._program.add_columns(np.zeros(len(times)), rows, entries)

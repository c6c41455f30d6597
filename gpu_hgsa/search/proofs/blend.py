"""A bound on flow time and tardiness, from one machine that is a blend of all.

A job ends no sooner than any machine has served it and those before it, and so no sooner than a
weighted mean of those times. On that blend, Smith's rule gives the least sum of weighted ends.
Tardiness is at least any share of the lateness. Blend and shares both climb to the highest bound.
"""

import math
from collections.abc import Iterator

import numpy as np

from gpu_hgsa.model.objectives import FLOWTIME
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.proofs.stepwise import Stepwise

_MOST_CELLS = 2**22
_ROUNDS = 8  # in a step
_ROUNDING = 1e-9  # far more than floats can lose, as a share of the sums


class Blend(Stepwise):
    note = "blend_steps"

    @staticmethod
    def suits(problem: Problem) -> bool:
        return _cells(problem) <= _MOST_CELLS

    @property
    def step_seconds(self) -> float:
        return _ROUNDS * (6e-5 + 1e-7 * self._problem.jobs + 5e-9 * _cells(self._problem))

    def seconds_to(self, goal: int) -> float:
        """Tardiness stays far above its bound, and must not get the time of a near proof."""
        seconds = super().seconds_to(goal)
        return seconds if self._problem.objective is FLOWTIME else math.inf

    def bounds(self) -> Iterator[int]:
        problem = self._problem
        times, weights = problem.times.astype(float), problem.weights.astype(float)
        dates = problem.earliest if problem.objective is FLOWTIME else problem.due
        heads, tails = (table.astype(float) for table in problem.heads_and_tails())
        logits, shares = np.zeros(problem.machines), np.ones(problem.jobs)
        for round_ in range(_ROUNDS * 200):
            blend, counted = _normalised(np.exp(logits - logits.max())), weights * shares
            if round_ % _ROUNDS == 0:  # only such a round's setups must suit its blend
                setups = self._least_setups(blend)
                work, starts = times + setups, heads - setups  # the first job needs no setup
            order = np.argsort(_mean(work, blend) / (counted + 1e-100), kind="stable")
            ends = tails + starts[_mean(starts, blend).argmin()]  # [job, machine]
            ends[order] += work[order].cumsum(axis=0)
            lateness = _mean(ends, blend) - dates
            doubt = _ROUNDING * (weights * (np.abs(ends).max() + dates)).sum()
            if round_ % _ROUNDS == 0:
                yield max(math.ceil((counted * lateness).sum() - doubt), 0)

            stride = 1 / math.sqrt(1 + round_)
            logits += stride * _standardised((ends * counted[:, None]).sum(axis=0))
            if problem.objective is not FLOWTIME:
                shares += 0.3 * stride * lateness / (np.abs(lateness).mean() or 1)
                shares = shares.clip(0, 1)

    def _least_setups(self, blend: np.ndarray) -> np.ndarray:
        """(jobs, machines): after whichever other job costs the blend least."""
        if not (setups := self._problem.setups):
            return np.zeros(self._problem.times.shape)
        by_table = np.bincount(setups.table_of, blend, len(setups.tables))
        table = np.einsum("t,tab->ab", by_table, setups.tables)
        previous = np.where(setups.can_follow, table, np.inf).argmin(axis=0)[setups.families]
        return setups.tables[setups.table_of, previous[:, None], setups.families[:, None]]


def _cells(problem: Problem) -> int:
    return problem.times.size + (problem.setups.tables.size if problem.setups else 0)


def _mean(table: np.ndarray, blend: np.ndarray) -> np.ndarray:
    return np.einsum("jk,k->j", table, blend)  # BLAS would start threads


def _normalised(values: np.ndarray) -> np.ndarray:
    return values / values.sum()


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() or 1)

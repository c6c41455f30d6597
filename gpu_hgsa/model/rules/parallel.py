"""Shops with several machines in a stage, or with jobs that skip one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance, can_overtake, own_times, stage_of_machines
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.rules.rule import Rule, Worst

BARRED = -1  # in place of a time: the job can't use this machine


@dataclass(frozen=True, eq=False)
class ParallelMachines(Rule):
    name = "parallel-machines"
    label = "several machines in a stage, or with skipped stages"
    stage_of: np.ndarray  # (machines,), in rising order
    times: np.ndarray  # (jobs, machines), or BARRED

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        own = instance.parallel_times
        return {} if own is None else {"own": np.where(np.isinf(own), 0, own)}

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return can_overtake(instance) and instance.routes is None

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if not cls.is_in(instance):
            return None
        stage_of = stage_of_machines(instance)
        times = ticks["own"] if "own" in ticks else ticks["times"].take(stage_of, axis=1)
        return cls(
            stage_of, np.ascontiguousarray(np.where(np.isinf(own_times(instance)), BARRED, times))
        )

    def lengthen(self, worst: Worst) -> None:
        worst.times, worst.firsts = self.times.clip(min=0), self.firsts[:-1]

    def of_first(self, jobs: int) -> Self:
        return type(self)(self.stage_of, self.times[:jobs])

    def mirrored(self) -> Self:
        return type(self)(self.stage_of[-1] - self.stage_of[::-1], self.times[:, ::-1])

    @cached_property
    def firsts(self) -> np.ndarray:
        """Stage k has the machines from entry k up to entry k + 1."""
        return np.searchsorted(self.stage_of, np.arange(self.stage_of[-1] + 2))

    @cached_property
    def counts(self) -> np.ndarray:
        return np.diff(self.firsts)

    @cached_property
    def longest(self) -> np.ndarray:
        """(jobs, stages): the time on the slowest machine, or BARRED where the job skips."""
        return np.maximum.reduceat(self.times, self.firsts[:-1], axis=1)

    @cached_property
    def routes(self) -> Routes:
        jobs, machines = np.nonzero(self.times != BARRED)
        return Routes.of_options(
            jobs, self.stage_of[machines], machines, self.times[jobs, machines], len(self.stage_of)
        )

    def machines(self, stage: int) -> range:
        return range(self.firsts[stage], self.firsts[stage + 1])

    @cached_property
    def tie_ranks(self) -> np.ndarray | None:
        """(stages, jobs): of jobs that leave a stage together, the one with most work left leads.

        That is for stages of like machines which every job needs. Otherwise ties keep their order.
        """
        if self.times.min() <= 0 or not np.array_equal(self.times, self.longest[:, self.stage_of]):
            return None
        work_left = self.longest.sum(axis=1) - self.longest.T.cumsum(axis=0)
        return np.argsort(-work_left, kind="stable").argsort()

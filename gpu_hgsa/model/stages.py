"""Shops with several machines in a stage, or with jobs that skip one."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

BARRED = -1  # in place of a time: the job can't use this machine


@dataclass(frozen=True, eq=False)
class Stages:
    of_machine: np.ndarray  # (single machines,): its stage, in rising order
    times: np.ndarray  # (jobs, single machines) int64 ticks, or BARRED

    @cached_property
    def firsts(self) -> np.ndarray:
        """Stage k has the machines from entry k up to entry k + 1."""
        return np.searchsorted(self.of_machine, np.arange(self.of_machine[-1] + 2))

    @cached_property
    def counts(self) -> np.ndarray:
        return np.diff(self.firsts)

    @cached_property
    def longest(self) -> np.ndarray:
        """(jobs, stages): the time on the slowest machine, or BARRED where the job skips."""
        return np.maximum.reduceat(self.times, self.firsts[:-1], axis=1)

    def machines(self, stage: int) -> range:
        return range(self.firsts[stage], self.firsts[stage + 1])

    def mirrored(self) -> "Stages":
        return Stages(self.of_machine[-1] - self.of_machine[::-1], self.times[:, ::-1])


@dataclass(frozen=True)
class Queues:
    """Such a shop's whole schedule, but for its times: each single machine's jobs, in turn."""

    order: tuple[int, ...]  # of all jobs: only how they are listed
    of_machine: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, of_machine: Iterable[Iterable[int]]) -> "Queues":
        queues = tuple(tuple(map(int, jobs)) for jobs in of_machine)
        return cls(tuple(sorted(set().union(*queues))), queues)

    def mirrored(self) -> "Queues":
        return Queues(self.order[::-1], tuple(jobs[::-1] for jobs in self.of_machine[::-1]))

    def suit(self, stages: Stages) -> bool:
        """Whether each job is once in each stage that it visits, on a machine that it can use."""
        if len(self.of_machine) != len(stages.of_machine):
            return False
        found = np.zeros(stages.times.shape, np.int64)
        for machine, jobs in enumerate(self.of_machine):
            found[:, machine] = np.bincount(np.array(jobs, np.int64), minlength=len(found))
        visits = np.add.reduceat(found, stages.firsts[:-1], axis=1)
        is_whole = (visits == (stages.longest != BARRED)).all()
        return bool(is_whole and not found[stages.times == BARRED].any())

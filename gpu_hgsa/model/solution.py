"""A plan, but for its times."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.rules.parallel import BARRED, ParallelMachines

Sequences = tuple[tuple[int, ...], ...]  # each machine's jobs, in turn


@dataclass(frozen=True, eq=False)
class Solution:
    order: np.ndarray  # of all jobs; with sequences, only how they are listed
    sequences: Sequences = ()  # where jobs can overtake. Without them, the order is dispatched.

    @classmethod
    def of(cls, sequences: Iterable[Iterable[int]]) -> "Solution":
        own = tuple(tuple(map(int, jobs)) for jobs in sequences)
        return cls(np.array(sorted(set().union(*own)), np.int32), own)

    @property
    def of_machine(self) -> Sequences:
        """As programs may ask a schedule's `queues` for them."""
        return self.sequences

    def mirrored(self) -> "Solution":
        return Solution(self.order[::-1], tuple(jobs[::-1] for jobs in self.sequences[::-1]))

    def suits(self, parallel: ParallelMachines) -> bool:
        """Whether each job is once in each stage that it visits, on a machine that it can use."""
        if len(self.sequences) != len(parallel.stage_of):
            return False
        found = np.zeros(parallel.times.shape, np.int64)
        for machine, jobs in enumerate(self.sequences):
            found[:, machine] = np.bincount(np.array(jobs, np.int64), minlength=len(found))
        visits = np.add.reduceat(found, parallel.firsts[:-1], axis=1)
        is_whole = (visits == (parallel.longest != BARRED)).all()
        return bool(is_whole and not found[parallel.times == BARRED].any())

"""Setup times that depend on the previous job."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Setups:
    tables: np.ndarray  # (tables, families, families) int64 ticks, by previous and next
    table_of: np.ndarray  # (single machines,)
    families: np.ndarray  # (jobs,)

    def between(self, previous: np.ndarray | int, jobs: np.ndarray | int) -> np.ndarray:
        """With one more axis, for the machines."""
        before, after = self.families[previous][..., None], self.families[jobs][..., None]
        return self.tables[self.table_of, before, after]

    def along(self, machine: int, queue: np.ndarray) -> np.ndarray:
        """What each job of a machine's queue needs. The first needs none."""
        families, times = self.families[queue], np.zeros(len(queue), np.int64)
        times[1:] = self.tables[self.table_of[machine], families[:-1], families[1:]]
        return times

    @cached_property
    def longest(self) -> np.ndarray:
        """(jobs, single machines): the most that each can need."""
        return self.tables.max(axis=1)[self.table_of][:, self.families].T

    @cached_property
    def shortest(self) -> np.ndarray:
        """(jobs, single machines): the least that each needs after another job."""
        sizes = np.bincount(self.families, minlength=self.tables.shape[1])
        can_follow = sizes[:, None] > np.eye(len(sizes), dtype=np.int64)
        least = self.tables.min(axis=1, where=can_follow, initial=self.tables.max())
        return least[self.table_of][:, self.families].T

    @cached_property
    def spread(self) -> float:
        """How much they differ between pairs of jobs."""
        jobs = np.arange(len(self.families))
        previous, following = jobs[:, None], (jobs[:, None] + 1 + jobs[:8] ** 2) % len(jobs)
        some = slice(None, None, 1 + len(jobs) // 200)
        sample = np.minimum(self.between(previous[some], following[some]), self._usual_most)
        return float(sample.std(axis=(0, 1)).mean())

    @cached_property
    def _usual_most(self) -> int:
        """Longer ones stand for "never", and must not set the search's scale."""
        sample = self.tables[:, :200, :200]
        return 50 * int(np.median(sample[sample > 0])) if sample.any() else int(self.tables.max())

    @cached_property
    def remoteness(self) -> np.ndarray:
        """For each job, the mean setup to and from the families nearest to its own."""
        mean = self.tables.mean(axis=0)
        np.fill_diagonal(mean, mean.max())
        nearest = np.sort(mean, axis=0)[:4].mean(axis=0) + np.sort(mean, axis=1)[:, :4].mean(axis=1)
        return nearest[self.families]

    def mirrored(self) -> "Setups":
        return Setups(self.tables.transpose(0, 2, 1), self.table_of[::-1], self.families)

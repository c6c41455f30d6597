"""Setup times that depend on the previous job."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance, tables_of_machines
from gpu_hgsa.model.rules.rule import Rule, Worst


@dataclass(frozen=True, eq=False)
class Setups(Rule):
    name, label = "setup-times", "setups"
    tables: np.ndarray  # (tables, families, families), by previous and next
    table_of: np.ndarray  # (machines,)
    families: np.ndarray  # (jobs,)

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        return {} if instance.setups is None else {"setups": instance.setups}

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if "setups" not in ticks:
            return None
        tables = ticks["setups"].reshape(-1, *ticks["setups"].shape[-2:])
        families = np.arange(instance.jobs) if instance.families is None else instance.families
        return cls(tables, tables_of_machines(instance, len(tables)), families)

    def lengthen(self, worst: Worst) -> None:
        worst.added += self.tables.max(axis=1)[self.table_of][:, self.families].T

    def of_first(self, jobs: int) -> Self:
        used, families = np.unique(self.families[:jobs], return_inverse=True)
        return type(self)(self.tables[:, used[:, None], used], self.table_of, families)

    def mirrored(self) -> Self:
        return type(self)(self.tables.transpose(0, 2, 1), self.table_of[::-1], self.families)

    def between(self, previous: np.ndarray | int, jobs: np.ndarray | int) -> np.ndarray:
        """With one more axis, for the machines."""
        before, after = self.families[previous][..., None], self.families[jobs][..., None]
        return self.tables[self.table_of, before, after]

    @cached_property
    def can_follow(self) -> np.ndarray:
        """By previous family and next."""
        sizes = np.bincount(self.families, minlength=self.tables.shape[1])
        return sizes[:, None] > np.eye(len(sizes), dtype=np.int64)

    @cached_property
    def shortest(self) -> np.ndarray:
        """(jobs, machines): the least that each needs after another job."""
        least = self.tables.min(axis=1, where=self.can_follow, initial=self.tables.max())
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

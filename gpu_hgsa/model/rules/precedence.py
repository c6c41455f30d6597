"""Some jobs start only once others have ended."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule


@dataclass(frozen=True, eq=False)
class Precedence(Rule):
    name, label = "precedence", "orders that follow others"
    pairs: np.ndarray  # (pairs, 2): the earlier job and the later

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.plant.after is not None

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return None if instance.plant.after is None else cls(instance.plant.after)

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        """Of each job that has any. A job comes after its own."""
        found: dict[int, list[int]] = {}
        for earlier, later in self.pairs.tolist():
            found.setdefault(later, []).append(earlier)
        return {job: found[job] for job in TopologicalSorter(found).static_order() if job in found}

    def obeyed(self, orders: np.ndarray) -> np.ndarray:
        """Each of these with a job moved forward to stand before any that follows it."""
        ranks = orders.argsort(axis=1).T * (len(self.pairs) + 1)
        for later, earlier in reversed(self.predecessors.items()):
            ranks[earlier] = np.minimum(ranks[earlier], ranks[later] - 1)
        return ranks.T.argsort(axis=1, kind="stable").astype(np.int32)

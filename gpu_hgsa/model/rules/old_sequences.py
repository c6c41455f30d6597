"""An operation that leaves its old machine or its old neighbour is a change, which has a price."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule

# In place of the old operation that an option must follow on its machine, to be no change:
FIRST, ALWAYS_A_CHANGE, NOT_OLD = -1, -2, -3


@dataclass(frozen=True, eq=False)
class OldSequences(Rule):
    name, label = "old-sequences", "--stability"
    follows: np.ndarray  # (options,)

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.plant.stability is not None

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return None if (given := instance.plant.stability) is None else cls(given.follows)

    def changes(self, plan: np.ndarray, machines: np.ndarray, operations: np.ndarray) -> int:
        """`machines` and `operations` are each option's."""
        old = plan[self.follows[plan] != NOT_OLD]
        old = old[machines[old].argsort(kind="stable")]
        is_first = np.diff(machines[old], prepend=-1) != 0
        before = np.where(is_first, FIRST, np.roll(operations[old], 1))
        return int((before != self.follows[old]).sum())

"""A setup for each operation, whatever came before it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule, Worst


@dataclass(frozen=True, eq=False)
class OwnSetups(Rule):
    name, label = "own-setups", "a setup for each order"
    times: np.ndarray  # (options,)

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        return {} if instance.plant.setups is None else {"own setups": instance.plant.setups}

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return cls(ticks["own setups"]) if "own setups" in ticks else None

    def lengthen(self, worst: Worst) -> None:
        worst.once += int(self.times.sum())

"""The least and the most clock time from one step's end to the next one's start."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import UNLIMITED, Rule, Worst


@dataclass(frozen=True, eq=False)
class Waits(Rule):
    name, label = "waits", "waits"
    times: np.ndarray  # (options,)

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        return {} if instance.plant.waits is None else {"waits": instance.plant.waits}

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return cls(ticks["waits"]) if "waits" in ticks else None

    def lengthen(self, worst: Worst) -> None:
        worst.once += int(self.times.sum())


@dataclass(frozen=True, eq=False)
class LongestWaits(Rule):
    name, label = "longest-waits", "longest waits"
    times: np.ndarray  # (options,), or UNLIMITED

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        given = instance.plant.longest_waits
        return {} if given is None else {"longest waits": np.nan_to_num(given, posinf=0)}

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if (given := instance.plant.longest_waits) is None:
            return None
        return cls(np.where(np.isinf(given), UNLIMITED, ticks["longest waits"]))

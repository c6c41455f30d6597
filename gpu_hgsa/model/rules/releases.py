"""No job starts before its release date."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule, Worst


@dataclass(frozen=True, eq=False)
class Releases(Rule):
    name, label = "release-dates", "releases"
    dates: np.ndarray  # (jobs,)

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        return {} if instance.release is None else {"release": instance.release}

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return cls(ticks["release"]) if "release" in ticks and ticks["release"].any() else None

    def lengthen(self, worst: Worst) -> None:
        worst.start = max(worst.start, int(self.dates.max()))

    def of_first(self, jobs: int) -> Self:
        return type(self)(self.dates[:jobs])

"""An operation may have several options on one machine, each with its own time and power."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule


@dataclass(frozen=True, eq=False)
class SpeedLevels(Rule):
    name, label = "speed-levels", "speed levels"

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.routes is not None and instance.routes.has_levels

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return cls() if cls.is_in(instance) else None

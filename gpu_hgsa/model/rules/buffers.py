"""Only so many jobs may wait before a stage. While it is full, a finished job holds its machine."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance, stage_of_machines
from gpu_hgsa.model.rules.rule import UNLIMITED, Rule


@dataclass(frozen=True, eq=False)
class Buffers(Rule):
    name, label = "buffers", "buffers"
    stage_of: np.ndarray  # (machines,)
    sizes: np.ndarray  # (stages,), or UNLIMITED

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.plant.buffers is not None

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if (given := instance.plant.buffers) is None:
            return None
        return cls(
            stage_of_machines(instance), np.where(np.isinf(given), UNLIMITED, given).astype(int)
        )

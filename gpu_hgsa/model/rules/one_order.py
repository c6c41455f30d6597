"""A flow shop that is searched as lists: all machines still take the jobs in one order."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule


@dataclass(frozen=True, eq=False)
class OneOrder(Rule):
    name, label = "one-order", "one order on all machines"

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.plant.keeps_one_order

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return cls() if cls.is_in(instance) else None

"""Work may be held back, so that it starts later than it could."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule, Worst


@dataclass(frozen=True, eq=False)
class Holds(Rule):
    name, label = "holds", "--deadline, or an objective that gains by waiting"
    until: np.ndarray  # a plan's own holds, or the latest moment for which a search may wait

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        return None  # objectives bring it, and no instance

    def lengthen(self, worst: Worst) -> None:
        worst.start = max(worst.start, int(self.until.max()))

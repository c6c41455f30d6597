"""The shop doesn't start empty: see `ShopState`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import UNLIMITED, Rule, Worst


@dataclass(frozen=True, eq=False)
class State(Rule):
    name, label = "state", "--now"
    free: np.ndarray  # (machines,)
    places: np.ndarray  # (places,): UNLIMITED for one that a job holds
    is_in_buffer: np.ndarray  # (jobs,)

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        if (state := instance.plant.state) is None:
            return {}
        return {"free": state.free, "places": np.nan_to_num(state.places, posinf=0)}

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if (state := instance.plant.state) is None:
            return None
        places = np.where(np.isinf(state.places), UNLIMITED, ticks["places"])
        return cls(ticks["free"], places, state.is_in_buffer)

    def lengthen(self, worst: Worst) -> None:
        worst.start = max(worst.start, int(self.free.max()), int(self.places.max(initial=0)))

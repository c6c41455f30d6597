"""A job's family may differ from step to step, and a machine may start set up for one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.rules.rule import Rule, Worst


@dataclass(frozen=True, eq=False)
class StepFamilies(Rule):
    name, label = "step-families", "families by step or at the start"
    of_operations: np.ndarray
    of_machines: np.ndarray  # or NO_FAMILY
    longest_setup: np.ndarray  # one number

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return not (instance.plant.families is None and instance.plant.first_families is None)

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        plant, routes = instance.plant, instance.routes
        if not cls.is_in(instance) or routes is None or instance.families is None:
            return None
        own, firsts = plant.families, plant.first_families
        return cls(
            instance.families[routes.job_of] if own is None else own,
            np.full(routes.machine_count, NO_FAMILY) if firsts is None else firsts,
            np.array(ticks["setups"].max()),
        )

    def lengthen(self, worst: Worst) -> None:
        worst.added = np.full_like(worst.added, self.longest_setup)

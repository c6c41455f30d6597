"""Each job has a route of its own, which may return to a machine."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.rules.rule import Rule, Worst


@dataclass(frozen=True, eq=False)
class Routing(Rule):
    name, label = "routes", "routes that differ"
    routes: Routes

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.routes is not None

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if instance.routes is None:
            return None
        return cls(replace(instance.routes, times=ticks["times"]))

    def lengthen(self, worst: Worst) -> None:
        worst.times, worst.firsts = self.routes.by_job(self.routes.longest)[:, None], np.array([0])
        worst.added = worst.added * np.diff(self.routes.firsts)[:, None]

    def of_first(self, jobs: int) -> Self:
        return type(self)(self.routes.of_first(jobs))

    def arrays(self) -> list[np.ndarray]:
        routes = self.routes
        return [routes.firsts, routes.first_options, routes.machines, routes.times]

"""Taillard's instances with made-up powers, and made-up plants, to be solved in the same way."""

from dataclasses import dataclass
from random import Random
from typing import Any

import pandas as pd

import gpu_hgsa
from benchmarks.tables import ours, rivals
from benchmarks.tables.made_up import BEGIN, DAY, MadeUpPlant
from benchmarks.tables.powered import DAY_AND_NIGHT, powered_shop


@dataclass(frozen=True)
class Powered:
    name: str
    instance: gpu_hgsa.Instance
    plant: MadeUpPlant | None = None  # by which each plan is checked

    @classmethod
    def named(cls, name: str) -> "Powered":
        """Such as "ta041", or "120/3" for a plant of 120 orders from seed 3."""
        if "/" in name:
            orders, seed = map(int, name.split("/"))
            return cls(name, ours.read(plant := powered_shop(seed, orders)), plant)
        draw, count = Random(name), gpu_hgsa.read(name).machines
        working = [draw.randint(20, 100) for _ in range(count)]
        idle = [round(x * draw.uniform(0.2, 0.5)) for x in working]
        machines = pd.DataFrame(
            {"machine": range(1, count + 1), "working kW": working, "idle kW": idle}
        )
        tariff = pd.DataFrame(
            MadeUpPlant([], {}, [], daily_prices=DAY_AND_NIGHT).tables()["Tariff"]
        )
        return cls(
            name,
            gpu_hgsa.read(name, machines=machines, tariff=tariff, begin=BEGIN, time_unit="min"),
        )

    def solved(self, seconds: float, **options: Any) -> gpu_hgsa.Result:
        return self.checked(gpu_hgsa.solve(self.instance, seconds, threads=1, **options))

    def shifted(self, plan: gpu_hgsa.Result, **options: Any) -> gpu_hgsa.Result:
        return self.checked(gpu_hgsa.evaluate(self.instance, plan, **options))

    def checked(self, result: gpu_hgsa.Result) -> gpu_hgsa.Result:
        return ours.checked(self.plant, result) if self.plant else result

    def for_rival(self, plan: gpu_hgsa.Result, deadline: int) -> dict[str, Any]:
        """As the scripts in benchmarks/rivals take it."""
        if self.plant:
            return rivals.spelt_out(self.plant, deadline + 4 * DAY) | {
                "deadline": deadline,
                "workers": 8,
            }
        power = self.instance.plant.power
        assert power is not None
        return {
            "times": self.instance.times[plan.order].tolist(),
            "working": power.working.astype(int).tolist(),
            "idle": power.idle.astype(int).tolist(),
            "prices": MadeUpPlant([], {}, [], daily_prices=DAY_AND_NIGHT).prices(deadline),
            "deadline": deadline,
        }

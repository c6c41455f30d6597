"""What a schedule draws, and what that costs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.energy.meter import Meter, Readings, Runs
from gpu_hgsa.model.energy.supply import meter_of, unit_hours, unpriced
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.own_hours import working_times

_DIGITS = 12  # beyond which sums of floats are noise


@dataclass(frozen=True, eq=False)
class EnergyUse:
    instance: Instance
    meter: Meter
    entries: np.ndarray  # where each of the `runs` is among the operations
    runs: Runs
    readings: Readings

    @classmethod
    def of(
        cls,
        instance: Instance,
        entries: np.ndarray,
        machines: np.ndarray,
        powers: np.ndarray,
        times: np.ndarray,
    ) -> "EnergyUse":
        """`times` are (setups, starts, ends) × operations, which `entries` list by machine."""
        (setups, starts, ends), machines = times[:, entries].astype(float), machines[entries]
        meter = meter_of(instance, (starts - setups).min().clip(max=0), ends.max())
        begins, ends = (working_times(instance, machines, x) for x in (starts, ends))
        runs = Runs(machines, powers[entries], setups, begins, ends)
        return cls(instance, meter, entries, runs, meter.read(runs))

    @cached_property
    def kwh(self) -> float:
        return self._total(self.readings.energy)

    @cached_property
    def cost(self) -> float | None:
        """None with no tariff, or with one that leaves out some of the hours."""
        return self._total(self.readings.cost) if self.meter.prices and not self.fault else None

    @cached_property
    def fault(self) -> InputError | None:
        """Of such a tariff."""
        for machine in np.unique(self.runs.machines).tolist() if self.meter.prices else ():
            own = self.runs.machines == machine
            span = self.readings.since[own].min(), self.runs.ends[own].max() - 1e-9
            if (time := self.meter.prices[machine].first_unknown(*span)) is not None:
                return unpriced(self.instance, machine, time)
        return None

    def by_machine(self, readings: np.ndarray) -> np.ndarray:
        """(PARTS, machines), in kWh or in money."""
        sums = [np.bincount(self.runs.machines, x, len(self.meter.idle)) for x in readings]
        return (np.array(sums) * unit_hours(self.instance)).round(9)

    def drawn_by(self, times: np.ndarray) -> np.ndarray:
        """By all machines up to each of the instance's times, in kW × its unit. No restarts."""
        runs, (work, setups, idling, _), found = (
            self.runs,
            self.readings.energy,
            np.zeros(len(times)),
        )
        moments = np.column_stack(
            [self.readings.since, runs.begins - runs.setups, runs.begins, runs.ends]
        )
        amounts = np.column_stack([0 * work, idling, setups, work])
        for machine in np.unique(runs.machines):
            own, worked = (
                runs.machines == machine,
                working_times(self.instance, np.full(len(times), machine), times),
            )
            found += np.interp(
                worked, np.maximum.accumulate(moments[own].ravel()), amounts[own].cumsum()
            )
        return found

    def _total(self, readings: np.ndarray) -> float:
        total = math.fsum(readings.sum(axis=0).tolist()) * unit_hours(self.instance)
        return float(f"{round(total, 9):.{_DIGITS}g}") + 0.0

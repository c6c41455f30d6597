"""What each machine draws, and when to switch it off."""

import numpy as np

from gpu_hgsa.model.energy.meter import PARTS
from gpu_hgsa.model.energy.supply import unit_hours
from gpu_hgsa.model.energy.use import EnergyUse
from gpu_hgsa.model.instance import single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import shown
from gpu_hgsa.writers.schedules.table import Column, Table


def energy_by_machine(use: EnergyUse) -> Table:
    names, parts = single_machine_names(use.instance), use.by_machine(use.readings.energy)
    table = {"machine": Column(np.arange(len(names)), names)}
    table |= {name: Column(own, unit="kWh") for name, own in zip(PARTS, parts, strict=True)}
    table["energy"] = Column(parts.sum(axis=0).round(9), unit="kWh")
    if use.cost is not None:
        table["cost"] = Column(use.by_machine(use.readings.cost).sum(axis=0).round(4))
    return table


def switch_offs(schedule: Schedule, use: EnergyUse) -> Table:
    """The gaps between a machine's operations in which a restart takes less than idling."""
    instance, each, runs = schedule.instance, schedule.operations, use.runs
    rows = np.flatnonzero(use.readings.is_off)
    before, after, machines = use.entries[rows - 1], use.entries[rows], runs.machines[rows]
    resumes = each.start if each.setup_start is None else each.setup_start
    gaps = (runs.begins - runs.setups - use.readings.since)[rows]
    saved = (use.meter.idle[machines] * gaps - use.meter.restart[machines]) * unit_hours(instance)
    return {
        "machine": Column(machines, single_machine_names(instance)),
        "off": Column(shown(instance, each.end[before])),
        "on": Column(shown(instance, resumes[after], starts=True)),
        "after job": Column(each.position[before], schedule.job_names),
        "for job": Column(each.position[after], schedule.job_names),
        "saved": Column(saved.round(9), unit="kWh"),
    }

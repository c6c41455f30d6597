"""A plant's setups, waits, buffers and links between orders, without any that could never bind."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.model.plant import Plant
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.machines import Machines
from gpu_hgsa.readers.plant.orders import Orders
from gpu_hgsa.readers.plant.routings import Joined
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.reading import Reading


def rules_of(
    routings: Table,
    steps: Joined,
    orders: Orders,
    machines: Machines,
    units: Units,
    reading: Reading,
) -> Plant:
    setups = routings.numbers("setup", 0.0, reading, units)[steps.rows]
    waits, longest = _waits(routings, steps, units, reading)
    buffers = _buffers(machines, steps, reading)
    return Plant(
        setups=setups if setups.any() else None,
        waits=waits if waits.any() else None,
        longest_waits=longest if np.isfinite(longest).any() else None,
        buffers=buffers if np.isfinite(buffers).any() else None,
        after=orders.pairs(),
    )


def _waits(
    routings: Table, steps: Joined, units: Units, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most, after each option."""
    by_clock = replace(reading, planning=replace(reading.planning, shifts=None))  # a day is a day
    least = routings.numbers("wait", 0.0, by_clock, units)
    most = routings.numbers("longest wait", np.inf, by_clock, units)
    cure = "Allow at least that, or leave it blank."
    routings.refuse_any(most < least, "longest wait", f"is below the row's wait. {cure}")
    rows, goes_on = steps.rows, steps.routes.goes_on
    for row in np.setdiff1d(rows[least[rows] > 0], rows[goes_on])[:1]:
        cure = "To count it, add a step with a run of 0."
        reading.warn(
            routings.about(row, "wait", f"follows a last step, and delays nothing. {cure}")
        )
    return least[rows] * goes_on, np.where(goes_on, most[rows], np.inf)


def _buffers(machines: Machines, steps: Joined, reading: Reading) -> np.ndarray:
    routes, buffers = steps.routes, machines.buffers(reading)
    is_later = routes.step_of[routes.operation_of] > 0
    jobs, stages = routes.job_of[routes.operation_of], machines.stage_of[routes.machines]
    arrivals = np.unique(np.column_stack([jobs, stages])[is_later], axis=0)[:, 1]
    return np.where(buffers < np.bincount(arrivals, minlength=len(buffers)), buffers, np.inf)

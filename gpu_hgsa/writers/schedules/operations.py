"""A schedule with a row for each operation: the table that every file format holds."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.model.instance import is_hybrid, single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import exact_difference
from gpu_hgsa.writers.dates import shown, shown_spans, working_unit
from gpu_hgsa.writers.machines import turns
from gpu_hgsa.writers.schedules.table import Column, Table

_FOR_OPERATORS = "machine", "stage", "turn", "job", "setup_start", "start", "end"


def operations(schedule: Schedule) -> Table:
    """Job by job. A job's number is its position in the order."""
    grids, skips = _grids(schedule), schedule.instance.skips
    if skips is None:  # which spares a copy
        return {key: replace(grid, values=grid.values.ravel()) for key, grid in grids.items()}
    return {key: grid.at(~skips[schedule.order]) for key, grid in grids.items()}


def queues(schedule: Schedule) -> Table:
    """The same operations machine by machine."""
    places = list(turns(schedule))
    counts = [len(positions) for positions, _ in places]
    positions = np.concatenate([positions for positions, _ in places])
    stages = np.repeat([stage for _, stage in places], counts)
    table = {key: column.at((positions, stages)) for key, column in _grids(schedule).items()}
    table["turn"] = Column(np.concatenate([np.arange(count) + 1 for count in counts]))
    return {key: table[key] for key in _FOR_OPERATORS if key in table}


def _grids(schedule: Schedule) -> Table:
    """Each column as jobs × stages. Those that only some shops have come last."""
    instance, shape = schedule.instance, schedule.starts.shape
    positions, stages = np.broadcast_arrays(*np.indices(shape, np.int32, sparse=True))
    starts, ends = shown_spans(schedule, schedule.starts, schedule.ends)
    grids = {
        "job": Column(positions, schedule.job_names),
        "machine": Column(schedule.single_machines, single_machine_names(instance)),
        "start": Column(starts),
        "end": Column(ends),
    }
    if schedule.shop is Shop.BLOCKING:
        grids["leave"] = Column(np.maximum(shown(instance, schedule.leaves), ends))
    if is_hybrid(instance):
        grids["stage"] = Column(stages, instance.machine_names)
    if schedule.setups is not None:
        begun = shown(instance, exact_difference(schedule.starts, schedule.setups), starts=True)
        grids["setup"] = Column(schedule.setups, unit=working_unit(instance.calendar))
        grids["setup_start"] = Column(np.minimum(begun, starts))
    return grids

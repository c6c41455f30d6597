"""A schedule with a row for each operation: the table that every file format holds."""

import numpy as np

from gpu_hgsa.model.instance import single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import exact_difference
from gpu_hgsa.writers.dates import shown, shown_spans, working_unit
from gpu_hgsa.writers.schedules.table import Column, Table

_FOR_OPERATORS = "machine", "stage", "turn", "job", "step", "setup_start", "start", "end"


def operations(schedule: Schedule) -> Table:
    """Job by job. A job's number is its position in the order. Rarer columns come last."""
    instance, each = schedule.instance, schedule.operations
    starts, ends = shown_spans(schedule, each.start, each.end, each.position)
    table = {
        "job": Column(each.position, schedule.job_names),
        "machine": Column(each.machine, single_machine_names(instance)),
        "start": Column(starts),
        "end": Column(ends),
    }
    if schedule.shop is Shop.BLOCKING:
        table["leave"] = Column(np.maximum(shown(instance, each.leave), ends))
    if routes := instance.routes:
        numbers = np.array(routes.step_names or routes.step_of + 1, float)[each.numbers]
        table["step"] = Column(numbers if (numbers % 1).any() else numbers.astype(np.int64))
    if instance.parallel or instance.skips is not None:
        table["stage"] = Column(each.stage, instance.machine_names)
    if each.setup is not None:
        begun = shown(instance, exact_difference(each.start, each.setup), starts=True)
        table["setup"] = Column(each.setup, unit=working_unit(instance.calendar))
        table["setup_start"] = Column(np.minimum(begun, starts))
    return table


def queues(schedule: Schedule) -> Table:
    """The same operations machine by machine."""
    entries = schedule.turns
    table = {key: x.at(np.concatenate(entries)) for key, x in operations(schedule).items()}
    table["turn"] = Column(np.concatenate([np.arange(len(own)) + 1 for own in entries]))
    return {key: table[key] for key in _FOR_OPERATORS if key in table}

"""A schedule with a row for each operation: the table that every file format holds."""

import numpy as np

from gpu_hgsa.model.instance import single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import length_unit, shown, shown_spans
from gpu_hgsa.writers.schedules.table import Column, Table, with_carried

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
    if schedule.can_block:
        table["leave"] = Column(np.maximum(shown(instance, each.leave), ends))
    if routes := instance.routes:
        table["step"] = Column(routes.step_numbers[each.numbers])
    if instance.parallel or instance.skips is not None:
        table["stage"] = Column(each.stage, instance.machine_names)
    if each.setup is not None and each.setup_start is not None:
        begun = shown(instance, each.setup_start, starts=True)
        unit = length_unit(instance).replace("clock", "working")
        table["setup"] = Column(each.setup, unit=unit)
        table["setup_start"] = Column(np.minimum(begun, starts))
    jobs = schedule.order[each.position]
    options = jobs * instance.machines + each.step if each.options is None else each.options
    table = with_carried(table, instance.plant.job_columns, jobs)
    return with_carried(table, instance.plant.option_columns, options)


def queues(schedule: Schedule) -> Table:
    """The same operations machine by machine."""
    entries = schedule.turns
    table = {key: x.at(np.concatenate(entries)) for key, x in operations(schedule).items()}
    table["turn"] = Column(np.concatenate([np.arange(len(own)) + 1 for own in entries]))
    return {key: table[key] for key in _FOR_OPERATORS if key in table}

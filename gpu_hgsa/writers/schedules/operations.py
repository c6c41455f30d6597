"""A schedule with a row for each operation: the table that every file format holds."""

import numpy as np

from gpu_hgsa.model.instance import single_machine_names, tables_of_machines
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.revision import LEAVE, SETUP_START
from gpu_hgsa.model.schedule import Schedule, options_of, ranks_of
from gpu_hgsa.writers.dates import as_written, length_unit, shown, shown_operations
from gpu_hgsa.writers.schedules.table import Column, Table, with_carried

_FOR_OPERATORS = (
    "machine",
    "stage",
    "turn",
    "job",
    "step",
    "setup_start",
    "start",
    "end",
    "kW",
    "status",
)


def operations(schedule: Schedule, *, with_job_columns: bool = True) -> Table:
    """Job by job. A job's number is its position in the order. Rarer columns come last."""
    instance, each = schedule.instance, schedule.operations
    starts, ends = shown_operations(schedule)
    table = {
        "job": Column(each.position, schedule.job_names),
        "machine": Column(each.machine, single_machine_names(instance)),
        "start": Column(starts),
        "end": Column(ends),
    }
    if schedule.can_block:
        table["leave"] = Column(
            np.maximum(as_written(schedule, LEAVE, shown(instance, each.leave)), ends)
        )
    if routes := instance.routes:
        table["step"] = Column(routes.step_numbers[each.numbers])
    if instance.parallel or instance.skips is not None:
        table["stage"] = Column(each.stage, instance.machine_names)
    unit, jobs = length_unit(instance).replace("clock", "working"), schedule.order[each.position]
    if each.setup is not None and each.setup_start is not None:
        begun = as_written(schedule, SETUP_START, shown(instance, each.setup_start, starts=True))
        table["setup"] = Column(each.setup, unit=unit)
        table["setup_start"] = Column(np.minimum(begun, starts))
    if names := instance.plant.family_names:
        table["family"] = Column(families_of(schedule), names)
    if instance.plant.buffers is not None:
        table["buffer_rank"] = Column(ranks_of(schedule))
    if (power := instance.plant.power) and power.own is not None:
        table["kW"] = Column(power.at_work(each.machine, options_of(schedule)))
    if revision := schedule.revision:
        table["status"] = Column(revision.statuses, [x.name.lower() for x in Status])
        table["duration"] = Column(revision.durations, unit=unit)
    table = with_carried(table, instance.plant.job_columns if with_job_columns else {}, jobs)
    return with_carried(table, instance.plant.option_columns, options_of(schedule))


def families_of(schedule: Schedule) -> np.ndarray:
    """None on a machine that has no changeovers."""
    instance, each, own = schedule.instance, schedule.operations, schedule.instance.plant.families
    assert instance.setups is not None and instance.families is not None
    jobs = schedule.order[each.position]
    has_any = np.atleast_1d(instance.setups.any(axis=(-2, -1)))
    is_needed = has_any[tables_of_machines(instance, len(has_any))][each.machine]
    return np.where(is_needed, instance.families[jobs] if own is None else own[each.numbers], -1)


def queues(schedule: Schedule) -> Table:
    """The same operations machine by machine."""
    entries = schedule.turns
    table = {key: x.at(np.concatenate(entries)) for key, x in operations(schedule).items()}
    table["turn"] = Column(np.concatenate([np.arange(len(own)) + 1 for own in entries]))
    return {key: table[key] for key in _FOR_OPERATORS if key in table}

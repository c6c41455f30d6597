"""A schedule with a row for each job: when it ends, and whether that is in time."""

import numpy as np

from gpu_hgsa.model.instance import Instance, single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import length_unit, shown, shown_due, shown_job_spans
from gpu_hgsa.writers.schedules.table import Column, Table, with_carried


def has_job_data(instance: Instance) -> bool:
    given = instance.due, instance.release, instance.weights, instance.calendar
    return any(each is not None for each in given) or bool(instance.plant.job_columns)


def jobs(schedule: Schedule) -> Table:
    """In order."""
    instance, order = schedule.instance, schedule.order
    starts, ends = shown_job_spans(schedule)
    table = {
        "job": Column(np.arange(instance.jobs), schedule.job_names),
        "start": Column(starts),
        "end": Column(ends),
    }
    if (lateness := schedule.lateness) is not None:
        if np.isinf(lateness).any():
            lateness = np.where(np.isinf(lateness), np.nan, lateness)
        table["due"] = Column(shown_due(instance)[order])
        table["lateness"] = Column(lateness, unit=length_unit(instance))
        table["late"] = Column(schedule.outcome.is_late)
    if instance.release is not None:
        table["release"] = Column(shown(instance, instance.release[order], starts=True))
    if instance.weights is not None:
        table["weight"] = Column(instance.weights[order])
    if instance.due is not None:
        causes, unit = schedule.causes, instance.calendar.unit if instance.calendar else ""
        table |= {name: Column(lengths, unit=unit) for name, lengths in causes.parts.items()}
        table["longest_queue"] = Column(causes.longest_queues, single_machine_names(instance))
    return with_carried(table, instance.plant.job_columns, order)

"""A schedule with a row for each job: when it ends, and whether that is in time."""

import numpy as np

from gpu_hgsa.model.instance import Instance, single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import length_unit, shown, shown_due, shown_job_spans
from gpu_hgsa.writers.schedules.table import Column, Table, column_of, with_carried

LATE = "LATE"  # a word as well as a colour, for filters and for grey printers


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


def own_columns(instance: Instance) -> dict[str, np.ndarray]:
    return {**instance.plant.job_columns, **instance.plant.job_notes}


def with_own_columns(table: Table, instance: Instance, rows: np.ndarray) -> dict[str, Column]:
    """Those that it lacks, for people to read."""
    lacking = {key: cells for key, cells in own_columns(instance).items() if key not in table}
    return {**table} | {
        key: column_of(cells).at(rows)
        for key, cells in lacking.items()
        if f"{key} (input)" not in table
    }


def for_planners(by_job: Table) -> Table:
    table = dict(by_job)
    if "late" in table:
        table["late"] = Column(np.where(table["late"].values, 0, -1), [LATE])
    if "due" in table and table["due"].has_dates:
        # Whoever wrote "3 May" would take 4 May 00:00 for a mistake.
        due = table["due"].values
        is_midnight = due == due.astype("datetime64[D]")
        table["due"] = Column(np.where(is_midnight, due - np.timedelta64(1, "s"), due))
    return table

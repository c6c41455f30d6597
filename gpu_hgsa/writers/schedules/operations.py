"""A schedule as rows, one an operation: the table that every file format holds."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any

import numpy as np

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop


def column_names(schedule: Schedule) -> list[str]:
    return ["job", "machine", *time_columns(schedule)]


def operations(schedule: Schedule, encode: Callable[[str], str]) -> Iterator[tuple[Any, ...]]:
    """Job by job and lazily, since there may be millions. `encode` sees each name only once."""
    instance, tables = schedule.instance, time_columns(schedule).values()
    machines = [encode(name) for name in instance.machine_names]
    for position, job in enumerate(schedule.order):
        times = [table[position].tolist() for table in tables]
        yield from zip(repeat(encode(instance.job_names[job])), machines, *times)


def as_columns(schedule: Schedule) -> dict[str, np.ndarray]:
    """The same rows, all at once."""
    jobs, machines = schedule.starts.shape
    return {
        "job": np.array(schedule.job_names, object).repeat(machines),
        "machine": np.tile(np.array(schedule.instance.machine_names, object), jobs),
        **{name: table.ravel() for name, table in time_columns(schedule).items()},
    }


def time_columns(schedule: Schedule) -> dict[str, np.ndarray]:
    columns = {"start": schedule.starts, "end": schedule.ends}
    if schedule.shop is Shop.BLOCKING:
        columns["leave"] = schedule.leaves
    return columns

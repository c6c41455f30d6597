"""A schedule as rows, one an operation: the table that every file format holds."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import Any

import numpy as np

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop


def column_names(schedule: Schedule) -> list[str]:
    return ["job", "machine", *_time_columns(schedule)]


def operations(schedule: Schedule, encode: Callable[[str], str]) -> Iterator[tuple[Any, ...]]:
    """Job by job and lazily, since there may be millions. `encode` sees each name only once."""
    instance, tables = schedule.instance, _time_columns(schedule).values()
    machines = [encode(name) for name in instance.machine_names]
    for position, job in enumerate(schedule.order):
        times = [table[position].tolist() for table in tables]
        yield from zip(repeat(encode(instance.job_names[job])), machines, *times)


def _time_columns(schedule: Schedule) -> dict[str, np.ndarray]:
    columns = {"start": schedule.starts, "end": schedule.ends}
    if schedule.shop is Shop.BLOCKING:
        columns["leave"] = schedule.leaves
    return columns

"""How a schedule stands to the plan that it replaces, and to the moment at which it does."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from gpu_hgsa.model.objectives import Objective

SETUP_START, START, END, LEAVE = range(4)  # the rows of an operation's moments
NEW, GONE = -1, -2  # in place of its old machine: it wasn't planned, or that machine is no more


class Instant(NamedTuple):
    time: float
    date: datetime | None = None  # with a calendar, since a break has no working time


@dataclass(frozen=True, eq=False)
class Revision:
    """Operations and jobs are in the schedule's order. NaN and NaT stand for none."""

    now: Instant
    frozen_until: Instant | None  # its time is infinite if all is frozen
    stability: float
    statuses: np.ndarray  # (operations,)
    durations: np.ndarray  # (operations,): in working time, which reports may have changed
    past_dates: np.ndarray | None  # (4, operations): of what has happened, as it was written
    turns: list[np.ndarray]  # as in `Schedule`
    ranks: np.ndarray  # see `ranks_of`

    has_previous: bool
    old_machines: np.ndarray  # (operations,)
    old_times: np.ndarray  # (4, operations): numbers, or with a calendar dates
    is_changed: np.ndarray  # (operations,)
    is_new: np.ndarray  # (jobs,)
    was_late: np.ndarray  # (jobs,)
    gone: tuple[str, ...]  # jobs that were planned, and are no longer in the input
    old_values: dict[Objective, int | float]  # of the jobs that still are, by today's dates

    @property
    def changes(self) -> int:
        return int(self.is_changed.sum())

"""An earlier plan, by the operations of today's instance and in its numbers."""

from dataclasses import dataclass, field

import numpy as np

from gpu_hgsa.model.revision import NEW, START, Instant


@dataclass(frozen=True)
class Stranger:
    """An operation of the plan that the instance no longer has."""

    machine: int
    start: Instant
    family: int  # NO_FAMILY if no job of today's is known to have it
    following: int | None  # the operation that was planned next on its machine, unless that is gone


@dataclass(frozen=True, eq=False)
class Previous:
    """NaN and NaT stand for none."""

    origin: str  # for messages
    machines: np.ndarray  # (operations,)
    turns: np.ndarray  # (operations,): they rise along each machine
    times: np.ndarray  # (4, operations)
    dates: np.ndarray | None  # the same as written, if there is a calendar
    setups: np.ndarray  # (operations,)
    durations: np.ndarray  # (operations,): of those that were running
    ranks: np.ndarray  # (operations,): see `ranks_of`
    levels: np.ndarray  # (operations,): see `Routes.levels`
    was_late: np.ndarray | None = None  # (jobs,), if it says
    now: Instant | None = None  # if it was a replan
    strangers: list[Stranger] = field(default_factory=list)
    gone: tuple[str, ...] = ()

    @classmethod
    def empty(cls, operations: int, *, has_dates: bool) -> "Previous":
        times, (setups, durations, ranks) = (np.full((x, operations), np.nan) for x in (4, 3))
        dates = times.astype("datetime64[ms]") if has_dates else None
        machines, turns = np.full(operations, NEW), np.arange(operations)
        return cls("", machines, turns, times, dates, setups, durations, ranks, 0 * turns)

    @property
    def is_old(self) -> np.ndarray:
        return self.machines != NEW

    def ranks_with(self, leaves: list[int], old_leaves: np.ndarray) -> np.ndarray:
        """New operations rank among those that were to leave when they do."""
        if not (is_known := self.ranks >= 0).any():
            return np.array(leaves, float)
        near = np.interp(leaves, np.sort(old_leaves[is_known]), np.sort(self.ranks[is_known]))
        return np.where(is_known, self.ranks, near)

    def is_before(self, instant: Instant) -> np.ndarray:
        """(4, operations): an end may fall on it, but no start."""
        moments = self.times if self.dates is None else self.dates
        limit = np.array(instant.date or instant.time, moments.dtype)
        found = moments < limit
        found[START + 1 :] = (moments[START + 1 :] <= limit) & found[START]
        return found

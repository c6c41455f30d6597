"""An order as start and end times, in the user's own numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_hgsa.model.instance import Instance, size_of
from gpu_hgsa.model.orders import checked_order
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import exact_ticks, finest_ticks
from gpu_hgsa.model.wording import shorten


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Each table is (jobs, machines), and its row i is the i-th job of `order`."""

    instance: Instance
    shop: Shop
    order: np.ndarray
    starts: np.ndarray
    ends: np.ndarray
    leaves: np.ndarray  # when the job frees the machine: after its end only if blocked

    def __repr__(self) -> str:
        names, jobs = self.job_names, self.instance.jobs
        rows = [
            f"  {shorten(names[i], 30)}: {self.starts[i, 0]} to {self.ends[i, -1]}"
            for i in (range(jobs) if jobs <= 5 else (0, 1, 2, -1))
        ]
        rows[-1:-1] = [f"  … {jobs - 4:,} more"] if jobs > 5 else []
        title = f"Schedule: {size_of(self.instance)}, {self.shop} shop, makespan {self.makespan}"
        return "\n".join([title, *rows])

    @property
    def job_names(self) -> list[str]:
        """In order."""
        return [self.instance.job_names[job] for job in self.order.tolist()]

    @property
    def makespan(self) -> int | float:
        return self.ends[-1, -1].item()

    @property
    def utilisation(self) -> np.ndarray:
        """The share of the makespan for which each machine works."""
        return self.instance.times.sum(axis=0) / (self.makespan or 1)


def build_schedule(instance: Instance, order: Any, shop: Shop = Shop.ORDINARY) -> Schedule:
    """Starts every operation as early as the order and the shop allow."""
    order, shop = checked_order(order, instance.jobs), Shop(shop)
    ticks = exact_ticks(instance.times) or finest_ticks(instance.times)
    times = ticks.counts[order]
    both = np.empty((2, *times.shape), times.dtype)  # so that starts and ends get one type
    _STARTS[shop](times, both[0])
    np.add(both[0], times, out=both[1])
    starts, ends = ticks.to_time(both)
    leaves = np.hstack([starts[:, 1:], ends[:, -1:]]) if shop is Shop.BLOCKING else ends
    return Schedule(instance, shop, order, starts, ends, leaves)


def _sums_before(times: np.ndarray) -> np.ndarray:
    """Along the last axis, the sum of all earlier entries."""
    sums = np.zeros_like(times)
    np.cumsum(times[..., :-1], axis=-1, out=sums[..., 1:])
    return sums


def _in_sequence(ready: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The starts of operations that run one after another, none before it is ready."""
    before = _sums_before(times)
    return before + np.maximum.accumulate(ready - before)


def _ordinary_starts(times: np.ndarray, starts: np.ndarray) -> None:
    free = np.zeros_like(times[0])
    if len(times) > 10 * len(free) and len(free) < 64:  # the same recurrence, in fewer steps
        return _ordinary_starts(times.T, starts.T)
    for position, row in enumerate(times):
        starts[position] = _in_sequence(free, row)
        free = starts[position] + row


def _blocking_starts(times: np.ndarray, starts: np.ndarray) -> None:
    free = np.zeros_like(times[0])
    for position, row in enumerate(times):
        starts[position] = _in_sequence(free, row)
        free[:-1], free[-1] = starts[position, 1:], starts[position, -1] + row[-1]


def _no_wait_starts(times: np.ndarray, starts: np.ndarray) -> None:
    offsets = _sums_before(times)
    overlaps = np.add(offsets[:-1], times[:-1], out=starts[1:])
    overlaps -= offsets[1:]
    np.add(np.concatenate([[0], overlaps.max(axis=1).cumsum()])[:, None], offsets, out=starts)


_STARTS = {
    Shop.ORDINARY: _ordinary_starts,
    Shop.BLOCKING: _blocking_starts,
    Shop.NO_WAIT: _no_wait_starts,
}

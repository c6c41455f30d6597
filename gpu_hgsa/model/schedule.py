"""An order as start and end times, in the user's own numbers."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpu_hgsa.model.conversion import exact_problem
from gpu_hgsa.model.dispatch import dispatch
from gpu_hgsa.model.instance import Instance, size_of, stage_of_machines
from gpu_hgsa.model.objective import Objective
from gpu_hgsa.model.orders import checked_order
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.stages import Queues
from gpu_hgsa.model.ticks import exact_difference, exact_sum
from gpu_hgsa.model.timetable import in_order, in_queues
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
    setups: np.ndarray | None = None  # how long the machine is set up, just before the start
    queues: Queues | None = None  # where jobs can overtake. A skipped stage passes in no time.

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
        return self.ends[:, -1].max().item()

    @property
    def flowtime(self) -> int | float:
        ends, release = self.ends[:, -1], self.instance.release
        return self._weighted(
            ends if release is None else exact_difference(ends, release[self.order])
        )

    @cached_property
    def lateness(self) -> np.ndarray | None:
        """Each job's end less its due date, in working time: -inf for a job that has none."""
        if self.instance.due is None:
            return None
        due = self.instance.due[self.order]
        lateness = exact_difference(self.ends[:, -1], np.where(np.isinf(due), 0, due))
        return np.where(np.isinf(due), -np.inf, lateness) if np.isinf(due).any() else lateness

    @property
    def tardiness(self) -> int | float | None:
        if self.lateness is None:
            return None
        late = self.lateness.clip(min=0)
        is_whole = self.ends.dtype.kind == "i" and late.max() < 2**62 and (late % 1 == 0).all()
        return self._weighted(late.astype(np.int64) if is_whole else late)

    @property
    def late_jobs(self) -> list[str]:
        """Their names, in order."""
        return [self.instance.job_names[job] for job in self.order[self.is_late].tolist()]

    @cached_property
    def is_late(self) -> np.ndarray:
        """A job with no work that can't start by its date is late too, by no working time."""
        instance = self.instance
        if self.lateness is None:
            return np.zeros(instance.jobs, bool)
        if not (instance.calendar and instance.due_dates and instance.release is not None):
            return self.lateness > 0
        earliest = instance.calendar.moments(instance.release, starts=True)
        is_too_late = earliest > np.array(instance.due_dates, "datetime64[ms]")
        return (self.lateness > 0) | is_too_late[self.order]

    @cached_property
    def single_machines(self) -> np.ndarray:
        """Which machine does each operation, counted over all stages, or -1 where a job skips."""
        instance = self.instance
        if self.queues is None:
            return np.broadcast_to(np.arange(instance.machines), self.starts.shape)
        machines = np.full(self.starts.shape, -1)
        for machine, stage in enumerate(stage_of_machines(instance)):
            machines[list(self.queues.of_machine[machine]), stage] = machine
        return machines[self.order]

    @cached_property
    def durations(self) -> np.ndarray:
        instance, machines = self.instance, self.single_machines
        if instance.parallel_times is None:
            return instance.times[self.order]
        return np.where(machines < 0, 0, instance.parallel_times[self.order[:, None], machines])

    @property
    def utilisation(self) -> np.ndarray:
        """The share of the makespan for which each machine works, or a stage's on average."""
        instance = self.instance
        times = instance.times if instance.parallel_times is None else self.durations
        return times.sum(axis=0) / np.array(instance.parallel or 1) / (self.makespan or 1)

    def value(self, objective: Objective) -> int | float:
        return getattr(self, objective.value)

    def _weighted(self, values: np.ndarray) -> int | float:
        weights = self.instance.weights
        return exact_sum(
            np.ones_like(self.order) if weights is None else weights[self.order], values
        )


def build_schedule(instance: Instance, order: Any, shop: Shop = Shop.ORDINARY) -> Schedule:
    """Starts every operation as early as the shop allows, and the order or the `Queues`."""
    queues = order if isinstance(order, Queues) else None
    order, shop = checked_order(queues.order if queues else order, instance.jobs), Shop(shop)
    problem, ticks = exact_problem(instance, shop)
    if problem.stages:
        queues = queues or dispatch(problem, order)
    # In one array, so that starts, ends and setups get one type.
    tables = ticks.to_time(in_queues(problem, queues) if queues else in_order(problem, order))
    starts, ends, setups = tables[0], tables[1], tables[2] if problem.setups else None
    leaves = np.hstack([starts[:, 1:], ends[:, -1:]]) if shop is Shop.BLOCKING else ends
    return Schedule(instance, shop, order, starts, ends, leaves, setups, queues)

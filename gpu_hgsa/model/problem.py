"""An instance as the search sees it: whole ticks, a kind of shop, an objective, and no names."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gpu_hgsa.model.objective import Objective
from gpu_hgsa.model.setups import Setups
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.stages import Stages
from gpu_hgsa.model.ticks import longest_makespan

_MAX_TABLE_WORK = 10**8  # jobs² × machines: about a tenth of a second
_MAX_TABLE_JOBS = 3000
_SAMPLE_JOBS = 2000
_COST_BITS = 62


@dataclass(frozen=True, eq=False)
class Problem:
    """A search makes an order's cost least: the objective's value, with ties in its low bits."""

    times: np.ndarray  # (jobs, machines) int64 ticks; with `stages`, the least in each
    shop: Shop = Shop.ORDINARY
    objective: Objective = Objective.MAKESPAN
    release: np.ndarray | None = None  # (jobs,)
    setups: Setups | None = None
    stages: Stages | None = None
    # Both sums are of weight × max(0, end − due): flow time's jobs are due as they are released.
    due: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # (jobs,), from 0 up
    weights: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # (jobs,)

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        return self.times.shape[1]

    @property
    def is_sum(self) -> bool:
        return self.objective is not Objective.MAKESPAN

    @property
    def is_plain(self) -> bool:
        """Whether it is the textbook problem, for which there are kernels of its own."""
        return not (self.is_sum or self.setups or self.stages) and self.release is None

    @property
    def kind(self) -> str:
        """Which kernels serve it."""
        return "plain" if self.is_plain else "staged" if self.stages else "general"

    @property
    def is_tour(self) -> bool:
        """Whether a cost is a sum of delays between neighbours."""
        return self.is_plain and self.shop is Shop.NO_WAIT

    @cached_property
    def earliest(self) -> np.ndarray:
        """Each job's release, or 0."""
        return np.zeros(self.jobs, np.int64) if self.release is None else self.release

    @cached_property
    def tie_bits(self) -> int:
        """How many of a cost's low bits hold the makespan, or as much of it as fits."""
        if self.objective is not Objective.TARDINESS:
            return 0
        room = _COST_BITS - (int(self.weights.sum()) * self.highest).bit_length()
        return min(self.highest.bit_length(), room)

    @property
    def tie_shift(self) -> int:
        return self.highest.bit_length() - self.tie_bits

    @property
    def tick_cost(self) -> float:
        """About what it costs if the last job ends a tick later."""
        return (float(self.weights.mean()) or 1) * 2**self.tie_bits if self.is_sum else 1

    def cost(self, total: Any, makespan: Any) -> Any:
        """Of schedules with that weighted sum and makespan."""
        return total << self.tie_bits | makespan >> self.tie_shift if self.is_sum else makespan

    @cached_property
    def longest_job(self) -> int:
        return int(self.times.sum(axis=1).max())

    @cached_property
    def loads(self) -> np.ndarray:
        """Each machine's total time."""
        return self.times.sum(axis=0)

    @cached_property
    def mean_time(self) -> float:
        return float(self.loads.sum() / self.times.size) or 1.0

    @cached_property
    def highest(self) -> int:
        """No order's makespan exceeds this."""
        if not (self.setups or self.stages):
            return int(longest_makespan(self.times, self.shop)) + int(self.earliest.max())
        times = self.stages.times.clip(min=0) if self.stages else self.times
        times = times + self.setups.longest if self.setups else times
        if self.stages:  # at worst, one operation runs at a time
            total = np.maximum.reduceat(times, self.stages.firsts[:-1], axis=1).sum()
            return int(total + self.earliest.max())
        return int(longest_makespan(times, self.shop)) + int(self.earliest.max())

    @cached_property
    def _sample(self) -> np.ndarray:
        """Enough jobs for statistics, spaced by the golden ratio to miss any pattern."""
        if self.jobs <= _SAMPLE_JOBS:
            return self.times
        return self.times[(np.arange(_SAMPLE_JOBS) * 0.6180339887 % 1 * self.jobs).astype(int)]

    @cached_property
    def spread(self) -> float:
        """How much swapping two neighbours disturbs a machine: the scale of all temperatures."""
        worked = np.sort(self._sample[self._sample > 0])
        usual = 3 * worked[len(worked) * 19 // 20] if worked.size else 0  # no outlier may set it
        return float(np.minimum(self._sample, usual).std(axis=0).mean()) or 1.0

    @cached_property
    def noise(self) -> float:
        """As `spread`, with the setups too."""
        return math.hypot(self.spread, self.setups.spread if self.setups else 0)

    @cached_property
    def tie_ranks(self) -> np.ndarray | None:
        """(stages, jobs): of jobs that leave a stage together, the one with most work left leads.

        That is for stages of like machines which every job needs. Otherwise ties keep their order.
        """
        stages = self.stages
        if not stages or self.setups or self.times.min() == 0:
            return None
        if not np.array_equal(stages.times, self.times[:, stages.of_machine]):
            return None
        work_left = self.times.sum(axis=1) - self.times.T.cumsum(axis=0)
        return np.argsort(-work_left, kind="stable").argsort()

    @cached_property
    def mirrored(self) -> "Problem":
        """With time running backwards, and no releases. A reversed order has the same makespan."""
        setups = self.setups and self.setups.mirrored()
        stages = self.stages and self.stages.mirrored()
        return Problem(self.times[:, ::-1], self.shop, setups=setups, stages=stages)

    @cached_property
    def job_correlation(self) -> float:
        """How far a job that is long on one machine is long on all: from 0, as by chance, to 1."""
        between_jobs, overall = self._sample.mean(axis=1).var(), self._sample.var()
        return float(max(between_jobs / (overall or 1) - 1 / self.machines, 0))

    @cached_property
    def delays(self) -> np.ndarray | None:
        """No-wait: every `delay` as a (jobs + 1, jobs + 1) table, unless that is too large."""
        work = self.jobs**2 * self.machines
        if not self.is_tour or work > _MAX_TABLE_WORK or self.jobs > _MAX_TABLE_JOBS:
            return None
        jobs = np.arange(self.jobs + 1)
        return self.delay(jobs[:, None], jobs[None, :])

    def delay(self, jobs: np.ndarray, followers: np.ndarray) -> np.ndarray:
        """No-wait: the least time between the starts of each job and its follower.

        Job number `self.jobs` stands for both ends of an order.
        """
        ends = self._ends
        delays = ends[1][jobs] - ends[0][followers]
        for machine in range(1, self.machines):
            np.maximum(delays, ends[machine + 1][jobs] - ends[machine][followers], out=delays)
        return delays

    @cached_property
    def _ends(self) -> np.ndarray:
        """(machines + 1, jobs + 1): each job's time on the first k machines."""
        return np.pad(self.times.T.cumsum(axis=0), ((1, 0), (0, 1))).astype(np.int32)

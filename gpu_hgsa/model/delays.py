"""In a no-wait shop, a makespan is a sum of delays between neighbours."""

from functools import cached_property

import numpy as np

_MAX_TABLE_WORK = 10**8  # jobs² × machines: about a tenth of a second
_MAX_TABLE_JOBS = 3000


class Delays:
    """The job after the last one stands for both ends of an order."""

    def __init__(self, times: np.ndarray) -> None:
        self._jobs, self._machines = times.shape
        # [k, job]: its time on the first k machines
        self._ends = np.pad(times.T.cumsum(axis=0), ((1, 0), (0, 1))).astype(np.int32)

    def between(self, jobs: np.ndarray, followers: np.ndarray) -> np.ndarray:
        """The least time from each job's start to its follower's."""
        ends = self._ends
        delays = ends[1][jobs] - ends[0][followers]
        for machine in range(1, self._machines):
            np.maximum(delays, ends[machine + 1][jobs] - ends[machine][followers], out=delays)
        return delays

    @cached_property
    def table(self) -> np.ndarray | None:
        """(jobs + 1, jobs + 1), unless that is too large."""
        if self._jobs**2 * self._machines > _MAX_TABLE_WORK or self._jobs > _MAX_TABLE_JOBS:
            return None
        jobs = np.arange(self._jobs + 1)
        return self.between(jobs[:, None], jobs[None, :])

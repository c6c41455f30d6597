"""The usual sizes of a problem's times, by which a search sets its temperatures and guides."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_hgsa.model.rules.setups import Setups

_SAMPLE_JOBS = 2000


@dataclass(frozen=True, eq=False)
class Scales:
    times: np.ndarray
    setups: Setups | None

    @cached_property
    def mean_time(self) -> float:
        return float(self.times.sum() / self.times.size) or 1.0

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
    def job_correlation(self) -> float:
        """How far a job that is long on one machine is long on all: from 0, as by chance, to 1."""
        between_jobs, overall = self._sample.mean(axis=1).var(), self._sample.var()
        return float(max(between_jobs / (overall or 1) - 1 / self.times.shape[1], 0))

    @cached_property
    def _sample(self) -> np.ndarray:
        """Enough jobs for statistics, spaced by the golden ratio to miss any pattern."""
        if (jobs := len(self.times)) <= _SAMPLE_JOBS:
            return self.times
        return self.times[(np.arange(_SAMPLE_JOBS) * 0.6180339887 % 1 * jobs).astype(int)]

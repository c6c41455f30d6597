"""From a few parameters to the weights by which a beam ranks nodes: kernels/shared/beam/guide.h."""

from collections.abc import Sequence
from types import SimpleNamespace

import numpy as np

from gpu_hgsa.backends.interface.beams import FREE_PRICE, BeamTask, Guides
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.beams.parameters import NAMES

_UNIFORM_SPREAD = 28.6  # of times from 1 to 99
_PRICE_STEPS = 128  # in a tick, for such times
_LONGEST_FITTED = 800  # jobs


class GuideMaker:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._unit = problem, problem.scales.spread / _UNIFORM_SPREAD
        # Loads count against their chance spread, or their real one if machines truly differ.
        scale = max(problem.scales.spread * np.sqrt(problem.jobs), problem.loads.std())
        self._busy = np.clip((problem.loads - problem.loads.mean()) / scale, -4, 4)
        self._along = np.linspace(-1, 1, problem.machines)  # the route, as a side sees it
        self._outer = self._along**2 - 1 / 3
        self._features = self._job_features()

    def guides(self, parameters: np.ndarray, tasks: Sequence[BeamTask], best: int) -> Guides:
        """One for each task and row of `parameters`, for a makespan near `best`."""
        free_jobs = len(tasks[0].window)
        columns = SimpleNamespace(**dict(zip(NAMES, parameters.T[..., None], strict=True)))
        return Guides(
            self._depth_weights(columns, best, free_jobs),
            self._machine_weights(columns),
            self._job_prices(columns),
        )

    def _depth_weights(self, p: SimpleNamespace, best: int, free_jobs: int) -> np.ndarray:
        jobs, unit, to_place = self._problem.jobs, self._unit, np.arange(free_jobs, 0, -1)
        # A window of a very long order is weighed as one of the longest that were fitted.
        like = min(jobs, max(_LONGEST_FITTED, free_jobs))
        grown, left = np.log((like - to_place + 10) / 50), np.log((to_place - 0.5) / like)
        excess = np.clip(0.25 + 0.4 * p.excess, 0, 1)
        below_best = 75 * np.exp(p.threshold_first) * to_place**0.5 - 300 * p.threshold_last
        share = p.share + p.share_growth * grown + p.share_fade / 2 * left
        crowding = p.crowding - 2 * p.gap + p.crowding_growth * grown + (1 + p.crowding_fade) * left
        # The constants put each parameter's usual value near 0.
        fields = {
            "bound": (1 - excess) * np.exp(p.bound_fade * to_place / like),
            "excess": excess,
            "threshold": np.maximum(best - unit * below_best, 0),
            "bend": -20 * unit * to_place**0.5,
            "share": 135 * unit * np.exp(share),
            "idle": 0.1 * np.exp((0.5 + p.idle_fade) * left),
            "crowding": 15 / 150**2 / unit * np.exp(crowding),
            "price": unit / _PRICE_STEPS * np.exp((0.5 + p.price_fade) * left),
        }
        weights = np.empty((len(excess), free_jobs, len(fields)), np.float32)
        for index, field in enumerate(fields.values()):  # in the order of `Weights`
            weights[..., index] = field
        return weights

    def _machine_weights(self, p: SimpleNamespace) -> np.ndarray:
        problem, outer = self._problem, self._outer
        weights = np.empty((len(p.gap), 7, problem.machines), np.float32)
        for side, along in enumerate([self._along, -self._along]):
            share = p.share_busy / 2 * self._busy - p.share_along * along + p.share_outer * outer
            gap = 150 * np.exp(p.gap + p.gap_along / 2 * along + p.gap_outer / 2 * outer) - 50
            weights[:, side] = np.minimum(np.exp(share), 50)
            weights[:, 2 + side] = p.idle + p.idle_along * along
            weights[:, 4 + side] = np.maximum(problem.scales.mean_time + self._unit * gap, 0)
            weights[:, 4 + side, -side] = 0  # the first machine follows none
        weights[:, 6] = p.threshold_outer * outer
        return weights

    def _job_prices(self, p: SimpleNamespace) -> np.ndarray:
        """In steps. A job that a side should take early gets a low price there."""
        length, variety, walk, slope, steepness, hollow, busy = self._features
        both = p.length * length + p.variety * variety + p.walk * walk
        both += p.steepness * steepness + p.hollow * hollow + p.busy * busy
        merits = np.stack([both + p.slope * slope, both - p.slope * slope], axis=1)
        return (FREE_PRICE - 10 * _PRICE_STEPS * merits).clip(0, 0xFFFF).astype(np.uint16)

    def _job_features(self) -> np.ndarray:
        """(7, jobs), in standard deviations: see the prices in parameters.py."""
        problem = self._problem
        parts = np.array_split(problem.times, 1 + problem.times.size // 2**16)  # that fit a cache
        features = np.hstack([self._raw_features(part) for part in parts])
        features -= features.mean(axis=1, keepdims=True)
        deviations = features.std(axis=1, keepdims=True) + 1e-6 * problem.scales.spread
        return (features / deviations).clip(-4, 4).round(4)  # the same on any processor

    def _raw_features(self, times: np.ndarray) -> np.ndarray:
        times = times - self._problem.loads / self._problem.jobs
        length = times.mean(axis=1)
        times -= length[:, None]
        slope, hollow, busy = (
            np.einsum("jk,k->j", times, shape) for shape in (self._along, self._outer, self._busy)
        )
        variety, walk = times.std(axis=1), times.cumsum(axis=1).std(axis=1)
        return np.array([length, variety, walk, slope, np.abs(slope), hollow, busy])

"""The two kinds of beam. Each chooses a batch's tasks and width, and learns from its results."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface.beams import BeamResult, BeamTask
from gpu_hgsa.backends.randomness.rng import draw_below, happens, odds
from gpu_hgsa.search.beams.sizing import Sizing
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.tuning import Tuning

_MOST_ROUNDS = 16  # of beams on one core, in a batch
_NARROWEST = 8  # rather than go below this width, batches and windows shrink
_SMALL_WINDOW = 64  # jobs: it shrinks no further


@dataclass(frozen=True)
class Batch:
    tasks: list[BeamTask]  # on one order, with windows of one size
    width: int

    @property
    def layers(self) -> int:
        return len(self.tasks[0].window)


@dataclass(frozen=True)
class Kind(ABC):
    name: str  # its key in a checkpoint's notes
    share: float  # of the beams' time
    sizing: Sizing
    tuning: Tuning

    @abstractmethod
    def batch(self, notes: dict[str, Any], best: Incumbent, key: int, age: float) -> Batch:
        """`age` is how many seconds the search has run. Beams grow with it."""

    def learn(  # noqa: B027
        self, notes: dict[str, Any], results: Sequence[BeamResult], departures: np.ndarray
    ) -> None:
        """`departures` are the beams' parameters less the usual ones."""

    def _count(self, notes: dict[str, Any], beam_seconds: float, age: float) -> tuple[int, float]:
        """How many beams keep every core busy for a batch, and its seconds if none is pruned."""
        sizing, tuning, fullness = self.sizing, self.tuning, notes["fullness"][self.name]
        # The time that pruning saves goes half to more beams, and half to wider ones.
        beam_seconds /= math.sqrt(fullness)
        wanted = min(tuning.batch_length * age, tuning.batch_seconds) / fullness
        side_by_side = min(math.ceil(sizing.cores / tuning.cores_a_beam), sizing.most_beams)
        narrowest = sizing.seconds(min(sizing.jobs, _SMALL_WINDOW), _NARROWEST, side_by_side)
        room = sizing.within_budget(min(wanted, age)) / max(beam_seconds, narrowest)
        rounds = min(max(math.ceil(room), 1), _MOST_ROUNDS, sizing.most_beams // side_by_side)
        return side_by_side * rounds, beam_seconds * rounds


class Race(Kind):
    """Tries other guides on the whole order."""

    _LEADERS = 4

    def batch(self, notes: dict[str, Any], best: Incumbent, key: int, age: float) -> Batch:
        tuning = self.tuning
        count, seconds = self._count(notes, tuning.race_length * age, age)
        count = min(count, self.sizing.guided(self.sizing.jobs, seconds))
        # Loosely pruned, so that even a loser tells how good its guide is.
        task = BeamTask(
            best.order, range(self.sizing.jobs), best.cost + 1 + best.cost // tuning.race_slack
        )
        return Batch([task] * count, self.sizing.width(self.sizing.jobs, seconds, count))

    def learn(
        self, notes: dict[str, Any], results: Sequence[BeamResult], departures: np.ndarray
    ) -> None:
        tried = zip(results, departures.tolist(), strict=True)
        runners = [[result.cost, departure] for result, departure in tried]
        leaders = notes["leaders"]  # changed in place, since a partner shares the list
        leaders[:] = sorted(leaders + runners)[: self._LEADERS]


class Repair(Kind):
    """Large neighbourhood search: frees a window of the best order, and fills it again."""

    def batch(self, notes: dict[str, Any], best: Incumbent, key: int, age: float) -> Batch:
        tuning = self.tuning
        length = max(tuning.repair_length * age, 12 * self.sizing.root_seconds())
        count, seconds = self._count(notes, length, age)
        longest = self.sizing.longest_window
        least, most = (min(int(share * longest), longest - 1) for share in tuning.windows)
        size = 1 + least + draw_below(key, 0, most - least)
        count = min(count, self.sizing.guided(size, seconds))
        while size > _SMALL_WINDOW and self.sizing.affordable(size, seconds, count) < _NARROWEST:
            size //= 2
        counters = 1 + 2 * np.arange(count)
        firsts = self._places(notes, size, key, counters).tolist()
        # An equal makespan moves the next repair on. A strict bound forces other ends.
        bounds = best.cost + 1 - happens(key, counters + 1, odds(tuning.strict_rate))
        tasks = [
            BeamTask(best.order, range(first, first + size), bound)
            for first, bound in zip(firsts, bounds.tolist(), strict=True)
        ]
        return Batch(tasks, self.sizing.width(size, seconds, count))

    def _places(
        self, notes: dict[str, Any], size: int, key: int, counters: np.ndarray
    ) -> np.ndarray:
        """Where windows start: anywhere, and at either end more often."""
        jobs = self.sizing.jobs
        overhang = jobs // 6
        aims = draw_below(key, counters, jobs - size + 1 + 2 * overhang) - overhang
        if 4 * size < jobs:  # small ones between the ends follow each other along the order
            inner = np.flatnonzero((aims > 0) & (aims < jobs - size))
            aims[inner] = (notes["next_window"] + size * np.arange(len(inner))) % jobs
            notes["next_window"] = (notes["next_window"] + size * len(inner)) % jobs
        return aims.clip(0, jobs - size)

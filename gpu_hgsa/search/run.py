"""One search under way: its clock, its best order, and those who watch it."""

import math
import time
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpu_hgsa.backends.base import Array, Backend, Population
from gpu_hgsa.backends.reference.pricing import makespans
from gpu_hgsa.dice import draw
from gpu_hgsa.search.settings import Settings

_LAUNCH_SECONDS = 0.04  # keeps the deadline, Ctrl-C and a GPU's display alive
_MAX_STEPS = 2**30


class Finished(Exception):
    """Ends a search from wherever it is. Its argument is the reason."""


class Watcher:
    """Whatever follows a search without being part of it: progress, checkpoints, islands."""

    def on_launch(self, run: "Run") -> None:
        """Called between kernel launches. May raise Finished."""

    def on_generation(self, run: "Run") -> None:
        """Called between generations. May add to `run.newcomers`."""

    def on_finish(self, run: "Run") -> None:
        """Called once, when `run.reason` is known."""


@dataclass(frozen=True)
class Milestone:
    """All that decides how a search goes on from between two generations."""

    generation: int
    population: Population
    best_order: np.ndarray
    notes: dict[str, Any]  # the recipe's own, ready for JSON


@dataclass
class Pace:
    """How long one unit of some work took when last measured."""

    seconds: float
    fewest: int = 1  # units in a launch
    measured: bool = False


@dataclass(eq=False)
class Run:
    backend: Backend
    settings: Settings
    watchers: Sequence[Watcher] = ()
    island: int = 0
    began: float = field(default_factory=time.perf_counter)

    def __post_init__(self) -> None:
        self.problem = self.backend.problem
        self.generation = 0
        self.milestone: Milestone | None = None
        self.newcomers: list[np.ndarray] = []  # orders that wait to join the population
        self.best_order = np.arange(self.problem.jobs, dtype=np.int32)
        self.best_span = self.span_of(self.best_order)
        self.history = [(0.0, self.best_span)]  # (seconds, makespan) at each improvement
        # A better order that must not steer the search: another island's, or a checkpoint's.
        self.reserve = self.best_span, self.best_order
        self.proved = False
        self.reason = ""  # why it ended
        self.fault = ""  # what went wrong, if that was why
        self.move_counters: Array | None = None  # of moves priced by annealing, on the device
        self.annealing_seconds = 0.0
        self.moves = 0
        self.warnings: list[str] = []
        seed = self.settings.seed
        self._stream = draw(draw(seed & 0xFFFFFFFF, seed >> 32), self.island)

    @property
    def timed(self) -> bool:
        """Whether the clock shares out the work. If not, a seed always gives the same order."""
        return self.settings.generations is None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        return (self.settings.time_limit or math.inf) - self.seconds

    @property
    def progress(self) -> float:
        if self.settings.generations is None:
            return min(self.seconds / (self.settings.time_limit or math.inf), 1.0)
        return min(self.generation / max(self.settings.generations, 1), 1.0)

    @property
    def optimal(self) -> bool:
        return self.proved or self.best_span <= self.problem.lower_bound

    def key(self, *purpose: int) -> int:
        """Names a stream of random numbers that no other generation or purpose shares."""
        key = draw(self._stream, self.generation)
        for part in purpose:
            key = draw(key, part)
        return key

    def span_of(self, order: np.ndarray) -> int:
        return int(makespans(self.problem.times, self.problem.shop, order[None])[0])

    def offer(self, order: np.ndarray, span: int) -> None:
        if span < self.best_span:
            self.history.append((self.seconds, span))
        if span <= self.best_span:
            self.best_order, self.best_span = order, span

    def offer_fittest(self, population: Population) -> None:
        span, member = self.backend.fittest(population)
        if span < self.best_span:
            self.offer(self.backend.download(population.orders[member]), span)

    def hold_in_reserve(self, order: np.ndarray, span: int) -> None:
        if span < self.reserve[0]:
            self.reserve = span, order

    def answer(self) -> tuple[int, np.ndarray]:
        """The best makespan and order known anywhere."""
        return (
            self.reserve if self.reserve[0] < self.best_span else (self.best_span, self.best_order)
        )

    def welcome(self, order: np.ndarray, span: int) -> None:
        """Takes an order from outside into the search."""
        if span < self.best_span:
            self.offer(order, span)
        self.newcomers.append(order)

    def check(self, repeatable: bool = True) -> None:
        """Raises Finished if the search should end now.

        Where launches are cut depends on the clock, so a run that must repeat doesn't end there.
        """
        if self.optimal and (repeatable or self.timed):
            raise Finished("optimal")
        if self.seconds_left <= 0:
            raise Finished("time")
        for watcher in self.watchers:
            watcher.on_launch(self)

    def generations(self) -> Iterator[int]:
        while self.generation < (math.inf if self.timed else self.settings.generations or 0):
            self.check()
            yield self.generation

    def reach(self, generation: int, population: Population, notes: dict[str, Any]) -> None:
        self.generation = generation
        self.milestone = Milestone(generation, population, self.best_order, deepcopy(notes))
        for watcher in self.watchers:
            watcher.on_generation(self)

    def launches(
        self, pace: Pace, first: int = 0, last: int = _MAX_STEPS, seconds: float = math.inf
    ) -> Iterator[range]:
        """Cuts units of work into short launches, until all are done or `seconds` have passed."""
        deadline = self.seconds + seconds
        while first < last:
            began = self.seconds
            allowed = min(_LAUNCH_SECONDS, deadline - began, self.seconds_left)
            # A guess may be far out, so the first launch is cautious.
            count = max(int(allowed / pace.seconds / (1 if pace.measured else 4)), pace.fewest)
            units = range(first, min(first + count, last))
            yield units
            self.backend.wait()
            first, now = units.stop, self.seconds
            if len(units) == count:
                pace.seconds, pace.measured = max((now - began) / count, pace.seconds / 4), True
            self.check(repeatable=False)
            if deadline - now < seconds / 8 and math.isfinite(seconds):
                return

"""A model of a GPU: the real search, with the GPU's launches done by the CPU's kernels.

Each launch is charged to a virtual clock, as if the card were worth so many cores. That shows what
the GPU's way of spending work gains. It says nothing of any real card's speed.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

import numpy as np

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda.capacity import GpuCapacity
from gpu_hgsa.backends.cuda.gpu import Gpu
from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface.beams import BeamResult, Beams, BeamTask, ForwardGuides, Guides
from gpu_hgsa.backends.interface.walks import DONE, Findings, Walks
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.runtime.hardware.devices import Choice

_V100 = Gpu(None, 0, "a modelled card", 80, 96 * 1024, 96 * 1024, {})
_MEMORY = 2**32
_ALONE = 0.55  # of its time on a full card, which a warp takes on an empty one: as simulated
_CALL_SECONDS = 1e-5  # for a launch or a copy, by estimate
_LAYER_SECONDS = 3e-5  # for a layer's three launches, and the one warp that opens the next
_SLACK = 1e-3  # seconds by which one thread may run ahead


class Clock:
    """One for the search's thread and one for the card's. Only the one that is behind runs."""

    def __init__(self) -> None:
        self.spent: dict[str, float] = defaultdict(float)  # the card's, by kernel, and in "Python"
        self._cpu = threading.current_thread()
        self._times = {self._cpu: time.perf_counter()}
        self._read, self._turn = threading.local(), threading.Condition()
        self._read.at, self._is_over = time.thread_time(), False

    def __call__(self) -> float:
        thread, at = threading.current_thread(), time.thread_time()
        with self._turn:
            if thread not in self._times:
                return self._times[self._cpu]
            worked = at - self._read.at
            self._times[thread] += worked
            if thread is not self._cpu:  # its Python takes the one core from the search
                self._times[self._cpu] += worked
                self.spent["Python"] += worked
            if self._is_ahead(thread):
                self._turn.notify_all()
                self._turn.wait_for(lambda: not self._is_ahead(thread, slack=0))
        self._read.at = time.thread_time()
        return self._times[thread]

    @contextmanager
    def stopped(self) -> Iterator[list[float]]:
        """The list then holds the seconds that this thread worked meanwhile."""
        self()
        began = time.thread_time()
        yield (seconds := list[float]())
        self._read.at = time.thread_time()
        seconds.append(self._read.at - began)

    def charge(self, kernel: str, seconds: float) -> None:
        with self._turn:
            if threading.current_thread() in self._times:
                self._times[threading.current_thread()] += seconds
                self.spent[kernel] += seconds

    def join(self) -> None:
        """The calling thread is the card's, from now on."""
        with self._turn:
            self._times[threading.current_thread()] = self._times[self._cpu]
        self._read.at = time.thread_time()

    def end(self) -> None:
        with self._turn:
            self._is_over = True
            self._turn.notify_all()

    def _is_ahead(self, thread: threading.Thread, slack: float = _SLACK) -> bool:
        return not self._is_over and self._times[thread] > min(self._times.values()) + slack


class ModelledCard(GpuCapacity, CpuBackend):
    def __init__(self, problem: Problem, worth: float, clock: Clock) -> None:
        self.gpu, self._worth, self._clock = _V100, worth, clock
        super().__init__(problem, 1)
        self._host = CpuBackend(problem, 1)
        self.size_up(_MEMORY)

    @property
    def host(self) -> CpuBackend:
        return self._host

    def copy(self, array: Any) -> Any:
        with self._clock.stopped():
            duplicate = super().copy(array)
        self._clock.charge("Copies", _CALL_SECONDS)
        return duplicate

    def empty(self, shape: int | tuple[int, ...], dtype: type) -> np.ndarray:
        with self._clock.stopped():  # a card's memory costs nothing to touch for the first time
            return np.full(shape, 0, dtype)

    def launch(
        self, kernel: str, packed: np.ndarray, items: range, scratch: int, work: int
    ) -> None:
        self._last_seconds = 0.0
        super().launch(kernel, packed, items, scratch, work)
        if not kernel.startswith(("Grow", "Explore")):
            warps = self.chains if kernel == "Tabu" else self.narrowest_layer
            self.charge(kernel, len(items) / warps, _CALL_SECONDS)

    def entry(self, kernel: str) -> Callable[..., None]:
        def timed(*arguments: Any) -> None:
            with self._clock.stopped() as seconds:
                run(*arguments)
            self._last_seconds = seconds[0]

        run = super().entry(kernel)
        return timed

    def charge(self, kernel: str, fullness: float, more: float) -> None:
        """For the last launch, which filled that share of the card's warps."""
        waste = max((_ALONE + (1 - _ALONE) * fullness) / max(fullness, 1e-4), 1)
        self._clock.charge(kernel, self._last_seconds * waste / self._worth + more)

    def download(self, array: Any) -> np.ndarray:
        self._clock.charge("Copies", _CALL_SECONDS)
        return super().download(array)

    def explore(self, walks: Walks, target: int, quota: int) -> Findings:
        most = quota * self.narrowest_layer if (walks.depths != DONE).any() else 1
        found = super().explore(walks, target, quota)
        self.charge("Explore", found.nodes / most, _CALL_SECONDS)
        return found

    def start_beams(
        self, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
    ) -> Beams:
        return _ChargedBeams(super().start_beams(tasks, guides, width), self)

    def aligned_bytes(self, size: int) -> np.ndarray:
        with self._clock.stopped():
            (room := super().aligned_bytes(size)).fill(0)
        return room


@dataclass
class _ChargedBeams(Beams):
    own: Any
    card: ModelledCard
    nodes: int = 0

    def grow(self, depths: range) -> bool:
        lives, before = self.own.grow(depths), self.nodes
        self.nodes = int(self.own.batch.states()["expanded"].sum())
        fullness = max((self.nodes - before) / len(depths), 1) / self.card.narrowest_layer
        self.card.charge("Beams", fullness, len(depths) * _LAYER_SECONDS)
        return lives

    def results(self) -> list[BeamResult]:
        return self.own.results()


@contextmanager
def plugged_in(worth: float) -> Iterator[Clock]:
    """Within this, one timed search has a card beside its one thread."""
    clock, threads = Clock(), []

    class Thread(GpuThread):
        def submit(self, job: Any) -> Any:
            def on_the_clock(card: Any) -> None:
                clock.join()
                try:
                    job(card)
                finally:
                    clock.end()

            return super().submit(on_the_clock)

        def close(self) -> None:
            super().close()
            clock.end()

    def choose(problem: Problem, *_: Any) -> Choice:
        card: Any = ModelledCard(problem, worth, clock)
        threads.append(Thread(lambda _: card, lambda *_: None))
        return Choice(CpuBackend(problem, 1), beside=threads[0])

    with patch("time.perf_counter", clock), patch("gpu_hgsa.runtime.solver.choose_backend", choose):
        yield clock
        threads[0].join()

"""The CPU and a GPU as one back end. The GPU takes some of each launch's chains and beams.

Who does an item never changes its result, so the CPU redoes whatever the GPU is late with.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend, Chains, Population, Task
from gpu_hgsa.backends.interface.beams import BeamResult, Beams, BeamTask, ForwardGuides, Guides
from gpu_hgsa.model.problem import Problem

_LAYERS_AT_ONCE = 16


@dataclass
class Deal:
    """One launch's items. In a trial the GPU repeats the CPU's own, only to be timed."""

    own: range
    given: range
    gpu: GpuThread | None = None
    future: Future[Any] = field(default_factory=Future)
    began: float = field(default_factory=time.perf_counter)
    cpu_seconds: float = 0
    gpu_seconds: float = 0

    def collect(self) -> Any:
        """Call it when the CPU's own are done. None means that it must do those given, too."""
        self.cpu_seconds = time.perf_counter() - self.began
        if not (self.gpu and self.given):
            return None
        redoing = self.cpu_seconds * len(self.given) / len(self.own)
        if not wait([self.future], redoing).done or self.future.result() is None:
            return None
        self.gpu.took_part = True
        return self.future.result()


class Dealer:
    """Splits one kind of work by the speeds that it has measured, so that both end together."""

    def __init__(self, gpu: GpuThread, task: Task) -> None:
        self._gpu, self._task = gpu, task
        self._share = 0.0  # the GPU's
        self._next_trial = 0.0
        self._last: Deal | None = None

    def deal(self, count: int, make_job: Callable[[range], Callable[[CudaBackend], Any]]) -> Deal:
        self._learn()
        own = count - min(int(self._share * count), count - 1)
        if not self._gpu.is_idle(self._task) or (
            own == count and time.perf_counter() < self._next_trial
        ):
            return Deal(range(count), range(0))
        deal = self._last = Deal(range(own), range(own, count), self._gpu)
        job = make_job(deal.given or deal.own)

        def timed(backend: CudaBackend) -> Any:
            result = job(backend)
            deal.gpu_seconds = time.perf_counter() - deal.began
            return result

        deal.future = self._gpu.submit(timed)
        return deal

    def _learn(self) -> None:
        deal = self._last
        if deal and deal.gpu_seconds and deal.cpu_seconds:
            gpu_speed = len(deal.given or deal.own) / deal.gpu_seconds
            share = gpu_speed / (gpu_speed + len(deal.own) / deal.cpu_seconds)
            self._share = (self._share + share) / 2 if deal.given else share
            self._next_trial = time.perf_counter() + 20 * deal.gpu_seconds
            self._last = None


class SplitBackend(CpuBackend):
    def __init__(self, problem: Problem, threads: int | None, gpu: GpuThread) -> None:
        super().__init__(problem, threads)
        self._dealers = {task: Dealer(gpu, task) for task in Task}

    def run_chains(self, kernel: str, chains: Chains, chosen: range, **arguments: Any) -> None:
        def make_job(given: range) -> Callable[[CudaBackend], list[np.ndarray]]:
            return partial(_run_copies, kernel, deepcopy(chains), given, arguments)

        task = Task.METROPOLIS if kernel == "Metropolis" else Task.ANNEALING
        deal = self._dealers[task].deal(len(chosen), make_job)
        super().run_chains(kernel, chains, deal.own, **arguments)
        if (rows := deal.collect()) is None:
            super().run_chains(kernel, chains, deal.given, **arguments)
        else:
            for array, new in zip(_changing(chains), rows, strict=True):
                array[deal.given.start :] = new

    def start_beams(
        self, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
    ) -> Beams:
        def start(backend: Backend, part: range) -> Beams:
            rows = slice(part.start, part.stop)
            begin = (
                super(SplitBackend, self).start_beams if backend is self else backend.start_beams
            )
            return begin(tasks[rows], guides[rows], width)

        def grow_whole(part: range, backend: Backend) -> list[BeamResult]:
            beams, depths = start(backend, part), range(guides.depths)
            all(beams.grow(depths[at : at + _LAYERS_AT_ONCE]) for at in depths[::_LAYERS_AT_ONCE])
            return beams.results()

        deal = self._dealers[Task.BEAMS].deal(len(tasks), lambda given: partial(grow_whole, given))
        return _SplitBeams(start(self, deal.own), deal, partial(grow_whole, deal.given, self))


@dataclass(frozen=True)
class _SplitBeams(Beams):
    own: Beams
    deal: Deal
    redo: Callable[[], list[BeamResult]]

    def grow(self, depths: range) -> bool:
        return self.own.grow(depths)

    def results(self) -> list[BeamResult]:
        own, given = self.own.results(), self.deal.collect()
        return own + (given or self.redo() if self.deal.given else [])


def _changing(chains: Chains) -> list[Any]:
    return [chains.current, chains.best.orders, chains.best.costs, chains.moves]


def _run_copies(
    kernel: str, chains: Chains, chosen: range, arguments: dict[str, Any], gpu: CudaBackend
) -> list[np.ndarray]:
    current, orders, costs, moves = map(gpu.upload, _changing(chains))
    chains = Chains(current, Population(orders, costs), None, moves)
    tables = {name: gpu.upload(x) for name, x in arguments.items() if isinstance(x, np.ndarray)}
    gpu.run_chains(kernel, chains, chosen, **arguments | tables)
    return [gpu.download(array[chosen.start :]) for array in _changing(chains)]

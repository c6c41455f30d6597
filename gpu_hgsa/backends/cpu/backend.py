"""The `cpu` back end: the kernels as SIMD code on threads, called through ctypes."""

import ctypes
import os
import weakref
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.beam import PackedBeams
from gpu_hgsa.backends.compiled.forward import pack_beams
from gpu_hgsa.backends.compiled.sources import pack, stated
from gpu_hgsa.backends.cpu import library
from gpu_hgsa.backends.cpu.cores import available_cores
from gpu_hgsa.backends.cpu.threads import ThreadPool
from gpu_hgsa.backends.interface import LANES, round_up
from gpu_hgsa.backends.interface.beams import BeamResult, Beams, BeamTask, ForwardGuides, Guides
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_WORK_FOR_A_THREAD = 20_000  # cells: less is done before another thread has heard of it
_MAX_SCRATCH = 2**30
_PAGE = 4096
_FEWEST_ACROSS = 4  # fewer orders are scored sooner one by one


class CpuBackend(CompiledBackend):
    name = "cpu"
    fraction = np.dtype(np.uint16)

    def __init__(
        self, problem: Problem, threads: int | None = None, instruction_set: str | None = None
    ) -> None:
        usable, runnable = library.instruction_sets(), library.runnable_sets()
        wanted = instruction_set or os.environ.get("GPU_HGSA_SIMD") or usable[0]
        if wanted not in runnable:
            raise BackendError(
                f"GPU_HGSA_SIMD={wanted} can't run here. Use one of: {', '.join(usable)}."
            )
        super().__init__(problem)
        self._set = wanted if wanted in usable else usable[0]
        library.load(f"{self._set}-*")
        self._scratch = np.empty(0, np.uint8)
        self._pool = ThreadPool(library.host())
        weakref.finalize(self, self._pool.close)
        self.threads = self.chains = self.cores = threads or available_cores()
        self.detail = f"{self._set}, {self.chains} thread{'s' * (self.chains > 1)}"
        self.detail += f"; {wanted} was not built" * (wanted != self._set)

    def close(self) -> None:
        self._pool.close()
        self._workspace = self.empty(0, np.uint8)

    def launch(
        self, kernel: str, packed: np.ndarray, items: range, scratch: int, work: int
    ) -> None:
        if not items:
            return
        scratch = round_up(scratch, _PAGE)  # threads share no page, so no cache line either
        worth_waking = 1 + len(items) * work // _WORK_FOR_A_THREAD
        threads = min(self.threads, len(items), worth_waking, 1 + _MAX_SCRATCH // (scratch + 1))
        threads = self._pool.wake(threads)
        if self._scratch.size < threads * scratch:
            self._scratch = self.aligned_bytes(threads * scratch)
        self.entry(kernel)(
            ctypes.c_void_p(packed.ctypes.data),
            self.shop_number,
            items.start,
            items.stop,
            self._pool.memory,
            threads,
            ctypes.c_void_p(self._scratch.ctypes.data),
            ctypes.c_int64(scratch),
        )

    def entry(self, kernel: str) -> Callable[..., None]:
        return library.kernel(self._set, kernel)

    def aligned_bytes(self, size: int) -> np.ndarray:
        room = np.zeros(size + _PAGE, np.uint8)
        return room[-room.ctypes.data % _PAGE :][:size]

    def costs(self, orders: np.ndarray) -> np.ndarray:
        members = len(orders)
        has_delays = self.problem.delays is not None  # a look-up a job is less work
        if members < _FEWEST_ACROSS or has_delays or not self.problem.is_plain:
            return super().costs(orders)
        costs, work = np.empty(members, np.int64), 4 * self.problem.times.size
        arguments = {"orders": orders, "costs": costs, "members": members}
        self.run("MakespansAcross", -(-members // LANES), 0, work, **arguments, **self._padded)
        return costs

    @cached_property
    def _padded(self) -> dict[str, Any]:
        """The times as `MakespansAcross` takes them."""
        problem = self.problem
        stride = round_up(problem.machines + (problem.shop is Shop.BLOCKING), 8)
        wide = np.zeros((problem.jobs, stride), np.uint32)
        wide[:, : problem.machines] = problem.times
        least = problem.longest_job  # that the sums will reach
        if problem.shop is not Shop.NO_WAIT:
            least = max(least, problem.loads.max())
        narrow = wide.astype(np.uint16) if least < 60_000 else None
        return {"narrow_times": narrow, "wide_times": wide, "stride": stride}

    def start_beams(
        self, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
    ) -> Beams:
        return _CpuBeams(pack_beams(self, tasks, guides, width))

    def for_problem(self, problem: Problem) -> "CpuBackend":
        other = CpuBackend(problem, self.threads, self._set)
        other._pool = self._pool
        return other

    def beam_node_bytes(self, free_jobs: int) -> int:
        return super().beam_node_bytes(free_jobs) + 24 * self.threads  # each thread's shortlist


class _CpuBeams(Beams):
    def __init__(self, batch: PackedBeams) -> None:
        self.batch, self._schedules = batch, batch.backend.aligned_bytes(128 * batch.count)

    def grow(self, depths: range) -> bool:
        batch, kernel = self.batch, self.batch.kernels[1]
        growth = {"schedules": self._schedules, "count": batch.count, "last_depth": depths.stop}
        shortlist_bytes, in_task = (
            stated("shortlist_bytes", batch.width, batch.slots),
            stated("kNodesInTask"),
        )
        node_work = batch.slots * batch.backend.problem.machines
        batch.backend.launch(
            kernel,
            pack(kernel, {"beams": batch.packed, "growth": pack("Growth", growth)}),
            range(batch.count * -(-batch.width // in_task)),
            max(stated("kNodesAtOnce") * batch.scratch_bytes, shortlist_bytes),
            len(depths) * min(batch.width, in_task) * node_work,
        )
        return bool(len(batch.living()))

    def results(self) -> list[BeamResult]:
        return self.batch.results()

"""The `cpu` back end: the kernels as SIMD code on threads, called through ctypes."""

import ctypes
import os
import weakref
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from gpu_hgsa.backends.beams import BeamResult, Beams, BeamTask, Forecasts, Guides
from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.beam import PackedBeams
from gpu_hgsa.backends.compiled.forward import pack_beams
from gpu_hgsa.backends.compiled.sources import pack
from gpu_hgsa.backends.cpu import library
from gpu_hgsa.backends.cpu.cores import available_cores
from gpu_hgsa.backends.cpu.threads import ThreadPool
from gpu_hgsa.backends.interface import LANES, round_up
from gpu_hgsa.backends.polishing import TRIES, Polishing
from gpu_hgsa.backends.walks import Findings, Walks
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_WORK_FOR_A_THREAD = 20_000  # cells: less is done before another thread has heard of it
_MAX_SCRATCH = 2**30
_PAGE = 4096
_FEWEST_ACROSS = 4  # fewer orders are scored sooner one by one
_NODES_AT_ONCE, _NODES_IN_TASK = 8, 32  # as in kernels/cpu/beam.h


class CpuBackend(CompiledBackend):
    name = "cpu"

    def __init__(
        self, problem: Problem, threads: int | None = None, instruction_set: str | None = None
    ) -> None:
        usable = library.instruction_sets()
        instruction_set = instruction_set or os.environ.get("GPU_HGSA_SIMD") or usable[0]
        if instruction_set not in usable:
            raise BackendError(
                f"GPU_HGSA_SIMD={instruction_set} can't run here. Use one of: {', '.join(usable)}."
            )
        super().__init__(problem)
        self._library = library.load(instruction_set)
        self._scratch = np.empty(0, np.uint8)
        self._pool = ThreadPool(self._library)
        weakref.finalize(self, self._pool.close)
        self.chains = self.cores = threads or available_cores()
        self.detail = f"{instruction_set}, {self.chains} thread{'s' * (self.chains > 1)}"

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
        threads = min(self.chains, len(items), worth_waking, 1 + _MAX_SCRATCH // (scratch + 1))
        threads = self._pool.wake(threads)
        if self._scratch.size < threads * scratch:
            self._scratch = self.aligned_bytes(threads * scratch)
        getattr(self._library, f"run_{kernel}")(
            ctypes.c_void_p(packed.ctypes.data),
            self.shop_number,
            items.start,
            items.stop,
            self._pool.memory,
            threads,
            ctypes.c_void_p(self._scratch.ctypes.data),
            ctypes.c_int64(scratch),
        )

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
        self, tasks: Sequence[BeamTask], guides: Guides | Forecasts, width: int
    ) -> Beams:
        return _CpuBeams(pack_beams(self, tasks, guides, width))

    def explore(self, walks: Walks, target: int, quota: int) -> Findings:
        problem, (walkers, jobs, words) = self.problem, walks.levels.shape
        is_narrow = walks.ceiling + 2 * problem.longest_job < 2**16 - 1
        visited, makespans = np.empty((2, walkers), np.uint32)
        orders = np.empty((walkers, jobs), np.int32)
        self.run(
            "Explore",
            walkers,
            8 * words + 16 * (jobs + 1) * problem.machines,
            quota * LANES * problem.machines,
            narrow_times=self._narrow_blocks if is_narrow else None,
            wide_times=self._blocks,
            levels=walks.levels,
            depths=walks.depths,
            visited=visited,
            makespans=makespans,
            orders=orders,
            target=target,
            quota=quota,
        )
        best = makespans.argmin()
        return Findings(int(visited.sum()), orders[best] if makespans[best] <= target else None)

    def polish(self, walkers: Polishing, key: int, visits: range, allowances: np.ndarray) -> None:
        self.run(
            "Polish",
            len(walkers.costs),
            4 * (2 * self.problem.machines + 4) * (self.problem.jobs + 1),
            len(visits) * TRIES * 4 * self.problem.jobs,
            terms=self.general.terms,
            allowances=allowances,
            key=key,
            first_visit=visits.start,
            last_visit=visits.stop,
            tries=TRIES,
            **vars(walkers),
        )

    @cached_property
    def _blocks(self) -> np.ndarray:
        """The times as `Explore` takes them."""
        times = np.pad(self._times, ((0, -self.problem.jobs % LANES), (0, 0)))
        return times.reshape(-1, LANES, self.problem.machines).transpose(0, 2, 1).copy()

    @cached_property
    def _narrow_blocks(self) -> np.ndarray:
        return self._blocks.astype(np.uint16)

    def beam_node_bytes(self, free_jobs: int) -> int:
        return super().beam_node_bytes(free_jobs) + 24 * self.chains  # each thread's shortlist


class _CpuBeams(Beams):
    def __init__(self, batch: PackedBeams) -> None:
        self._batch, self._schedules = batch, batch.backend.aligned_bytes(128 * batch.count)

    def grow(self, depths: range) -> bool:
        batch, kernel = self._batch, self._batch.kernels[1]
        growth = {"schedules": self._schedules, "count": batch.count, "last_depth": depths.stop}
        shortlist_bytes = 8 * (3 * batch.width + 64 + batch.slots)
        node_work = batch.slots * batch.backend.problem.machines
        batch.backend.launch(
            kernel,
            pack(kernel, {"beams": batch.packed, "growth": pack("Growth", growth)}),
            range(batch.count * -(-batch.width // _NODES_IN_TASK)),
            max(_NODES_AT_ONCE * batch.scratch_bytes, shortlist_bytes),
            len(depths) * min(batch.width, _NODES_IN_TASK) * node_work,
        )
        return batch.any_alive()

    def results(self) -> list[BeamResult]:
        return self._batch.results()

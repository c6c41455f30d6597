"""The `cpu` back end: the kernels as SIMD code on threads, called through ctypes."""

import ctypes
import os
from functools import cache
from pathlib import Path

import numpy as np

from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.beam import CompiledBeam
from gpu_hgsa.backends.interface import Beam, BeamPlan
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.problem import Problem

_LIBRARIES = Path(__file__).parent / "lib"
_REGISTER_BYTES = {"avx512": 64, "avx2": 32, "portable": 16}
_WORK_FOR_A_THREAD = 200_000  # cells: less is done before a thread has started
_LAYER_WORK_FOR_A_THREAD = 20_000  # cells: less isn't worth a barrier
_MAX_SCRATCH = 2**30
_CURE = "Install a C++ compiler, such as g++ or clang++, and install gpu-hgsa again."


@cache
def _library(instruction_set: str) -> ctypes.CDLL:
    path = next(_LIBRARIES.glob(f"kernels-{instruction_set}.*"), None)
    if path is None:
        raise BackendError(f"The CPU kernels were not compiled in this install. {_CURE}")
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise BackendError(f"The CPU kernels don't load ({error}). {_CURE}") from None


def instruction_sets() -> list[str]:
    """Those that were built and that this processor runs, fastest first."""
    widest = _library("portable").widest_registers()
    built = {path.stem.removeprefix("kernels-") for path in _LIBRARIES.iterdir()}
    return [name for name, size in _REGISTER_BYTES.items() if size <= widest and name in built]


@cache
def available_cores() -> int:
    """The cores that this process may use, within any container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, -(-int(quota) // int(period)))
    except (OSError, ValueError):  # no such file, or the quota "max"
        return cores or 1


class CpuBackend(CompiledBackend):
    name = "cpu"

    def __init__(
        self, problem: Problem, threads: int | None = None, instruction_set: str | None = None
    ) -> None:
        usable = instruction_sets()
        instruction_set = instruction_set or os.environ.get("GPU_HGSA_SIMD") or usable[0]
        if instruction_set not in usable:
            raise BackendError(
                f"GPU_HGSA_SIMD={instruction_set} can't run here. Use one of: {', '.join(usable)}."
            )
        super().__init__(problem)
        self._library = _library(instruction_set)
        self._scratch = np.empty(0, np.uint8)
        self.chains = threads or available_cores()
        self.detail = f"{instruction_set}, {self.chains} thread{'s' * (self.chains > 1)}"

    def launch(self, kernel: str, packed: np.ndarray, items: int, scratch: int, work: int) -> None:
        if not items:
            return
        scratch = -(-scratch // 4096) * 4096  # threads share no page, so no cache line either
        worth_starting = 1 + items * work // _WORK_FOR_A_THREAD
        threads = min(self.chains, items, worth_starting, 1 + _MAX_SCRATCH // (scratch + 1))
        if self._scratch.size < threads * scratch + 4096:
            self._scratch = np.zeros(threads * scratch + 4096, np.uint8)
        getattr(self._library, f"run_{kernel}")(
            ctypes.c_void_p(packed.ctypes.data),
            self.shop_number,
            items,
            threads,
            ctypes.c_void_p(-(-self._scratch.ctypes.data // 4096) * 4096),
            ctypes.c_int64(scratch),
        )

    def start_beam(self, order: np.ndarray, plan: BeamPlan) -> Beam:
        return _CpuBeam(self, order, plan)

    def beam_node_bytes(self, free_jobs: int) -> int:
        return super().beam_node_bytes(free_jobs) + 48 * self.chains


class _CpuBeam(CompiledBeam):
    def grow(self, depths: range) -> bool:
        plan = self.plan
        layer_work = plan.width * (plan.free_jobs - depths.start) * self.backend.problem.machines
        # Threads that wait for each other must all be running.
        team = min(1 + layer_work // _LAYER_WORK_FOR_A_THREAD, plan.width, available_cores())
        self.run(
            "GrowBeam",
            team,
            self.scratch_bytes,
            len(depths) * layer_work // team,
            first_depth=depths.start,
            last_depth=depths.stop,
        )
        return self.alive_at(depths.stop)

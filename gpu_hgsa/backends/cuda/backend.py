"""The `cuda` back end: the kernels as CuPy raw kernels. Populations stay on the GPU."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np

from gpu_hgsa.backends.beams import Beams, BeamTask, Guides
from gpu_hgsa.backends.compiled.backend import CompiledBackend
from gpu_hgsa.backends.compiled.sources import joined, pack
from gpu_hgsa.backends.cuda.beam import CudaBeams
from gpu_hgsa.backends.cuda.gpu import Gpu, compiled
from gpu_hgsa.backends.interface import LANES, Array
from gpu_hgsa.model.problem import Problem

WARPS = 4  # in a block
_BLOCKS = 4  # on a multiprocessor at once, as registers allow: see docs/cuda.md
_LAUNCH_WORK = 10**8  # cells for each multiprocessor: some tens of milliseconds, by estimate
_FREE_SHARED = 48 * 1024  # a kernel must ask before it takes more


@cache
def _lane_kernels() -> list[str]:
    return re.findall(r"^ON_LANES\((\w+)\)", joined("cuda/module.h"), re.MULTILINE)


class CudaBackend(CompiledBackend):
    name = "cuda"
    slowness = 30

    def __init__(self, problem: Problem, gpu: Gpu) -> None:
        self.gpu, self.detail = gpu, gpu.name
        with gpu.active():
            super().__init__(problem, padding=1 - problem.machines % 2)
            self.memory = gpu.cupy.cuda.runtime.memGetInfo()[0] // 4
            self._scratch = self.empty(0, np.uint8)
        self._module = compiled(gpu, problem.machines, self.shop_number)
        self._functions: dict[str, Any] = {}
        self.resident_warps = gpu.multiprocessors * _BLOCKS * WARPS
        self.chains = max(1, min(self.resident_warps, self.memory // self.chain_bytes))
        self.cores, self.narrowest_layer = gpu.multiprocessors, self.resident_warps

    def active(self) -> AbstractContextManager[None]:
        return self.gpu.active()

    def upload(self, array: np.ndarray) -> Array:
        return self.gpu.cupy.asarray(np.ascontiguousarray(array))

    def download(self, array: Array) -> np.ndarray:
        return self.gpu.cupy.asnumpy(array)

    def empty(self, shape: int | tuple[int, ...], dtype: type) -> Array:
        return self.gpu.cupy.empty(shape, dtype)

    def put(self, orders: Array, member: int, order: np.ndarray) -> None:
        orders[member].set(np.ascontiguousarray(order, np.int32))

    def wait(self) -> None:
        self.gpu.cupy.cuda.runtime.deviceSynchronize()

    def shared_bytes(self, kernel: str, scratch: int) -> int:
        """What a block of this kernel takes of shared memory: nothing, if it wouldn't fit."""
        wanted = self._times.nbytes if kernel == "Makespans" else WARPS * scratch
        return wanted if wanted <= self.gpu.shared_bytes else 0

    def launch(self, kernel: str, packed: np.ndarray, items: int, scratch: int, work: int) -> None:
        shared = self.shared_bytes(kernel, scratch)
        function = self._function(f"run_{kernel}_shared" if shared else f"run_{kernel}", shared)
        warps, blocks = WARPS, self.resident_warps // WARPS
        if scratch and not shared:
            room = max(1, self.memory // scratch)
            warps = min(WARPS, room)
            blocks = min(blocks, room // warps, -(-items // warps))
            if self._scratch.nbytes < blocks * warps * scratch:
                self._scratch = self.empty(blocks * warps * scratch, np.uint8)
        per_block = warps * LANES if kernel in _lane_kernels() else warps
        # A GPU that drives a display kills long kernels, so much work goes in several launches.
        fewest = per_block * min(blocks, self.gpu.multiprocessors)
        batch = max(fewest, _LAUNCH_WORK * self.gpu.multiprocessors // max(work, 1))
        for first in range(0, items, batch):
            count = min(batch, items - first)
            where = {"scratch": self._scratch, "scratch_bytes": scratch}
            launch = pack("Launch", where | {"first_item": first, "last_item": first + count})
            grid = min(blocks, -(-count // per_block))
            function((grid,), (warps * LANES,), (packed, launch), shared_mem=shared)

    def _function(self, name: str, shared: int) -> Any:
        if name not in self._functions:
            self._functions[name] = self._module.get_function(name)
        function = self._functions[name]
        if shared > _FREE_SHARED:
            function.max_dynamic_shared_size_bytes = shared
        return function

    def start_beams(self, tasks: Sequence[BeamTask], guides: Guides, width: int) -> Beams:
        return CudaBeams(self, tasks, guides, width, self.resident_warps)

"""The `cuda` back end: the kernels as CuPy raw kernels. Populations stay on the GPU."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any

import numpy as np

from gpu_hgsa.backends.compiled.forward import pack_beams
from gpu_hgsa.backends.compiled.routes import near_graph_bytes
from gpu_hgsa.backends.compiled.sources import pack, stated
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda.beam import CudaBeams
from gpu_hgsa.backends.cuda.capacity import BLOCKS, WARP_WORK, WARPS, GpuCapacity
from gpu_hgsa.backends.cuda.compiler import Build, compiled, entries
from gpu_hgsa.backends.cuda.gpu import Gpu
from gpu_hgsa.backends.interface import LANES, Array, Backend, Task, round_up
from gpu_hgsa.backends.interface.beams import Beams, BeamTask, ForwardGuides, Guides
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.problem import Problem

_FREE_SHARED = 48 * 1024  # a kernel must ask before it takes more
_COMPILERS = 6  # threads, for the most kernels that one task needs


class CudaBackend(GpuCapacity):
    fraction = np.dtype(np.float32)

    def __init__(
        self, problem: Problem, gpu: Gpu, cancelled: threading.Event | None = None
    ) -> None:
        """Once `cancelled` is set, the next launch raises CancelledError."""
        self.gpu, self.detail = gpu, gpu.name
        self._cancelled = cancelled or threading.Event()
        self.on_compiled: Callable[[float], None] = lambda seconds: None
        self._build = Build.of(problem, gpu.facts["architecture"])
        with gpu.active():
            self._pool = gpu.cupy.cuda.MemoryPool()  # our own, so that we can empty it
            self._done = gpu.cupy.cuda.Event(block=True, disable_timing=True)  # waits asleep
        with self.active():
            super().__init__(problem, padding=1 - problem.stages % 2)
            self.size_up(gpu.cupy.cuda.runtime.memGetInfo()[0] // 4)

    @contextmanager
    def active(self) -> Iterator[None]:
        with self.gpu.active(), self.gpu.cupy.cuda.using_allocator(self._pool.malloc):
            yield

    def close(self) -> None:
        with self.active():
            self._workspace = self.aligned_bytes(0)
            self._pool.free_all_blocks()

    def aligned_bytes(self, size: int) -> Array:
        self._pool.free_all_blocks()  # or the pool would keep every outgrown workspace
        return super().aligned_bytes(size)

    def upload(self, array: np.ndarray) -> Array:
        return self.gpu.cupy.asarray(np.ascontiguousarray(array))

    def download(self, array: Array) -> np.ndarray:
        self.wait()  # a copy would spin on a core meanwhile
        return self.gpu.cupy.asnumpy(array)

    def empty(self, shape: int | tuple[int, ...], dtype: type) -> Array:
        return self.gpu.cupy.empty(shape, dtype)

    def copy(self, array: Array) -> Array:
        """CuPy's own `copy` would first compile a kernel for each type, within the time limit."""
        duplicate = self.empty(array.shape, array.dtype)
        duplicate.data.copy_from_device_async(array.data, array.nbytes)
        return duplicate

    def put(self, orders: Array, member: int, order: np.ndarray) -> None:
        orders[member].set(np.ascontiguousarray(order, np.int32))

    def wait(self) -> None:
        self._done.record()
        self._done.synchronize()

    @cached_property
    def host(self) -> Backend:
        try:
            return CpuBackend(self.problem, threads=1)
        except BackendError:
            return NumpyBackend(self.problem)

    def start_beams(
        self, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
    ) -> Beams:
        return CudaBeams(pack_beams(self, tasks, guides, width), self.prepared)

    def compile_kernels(self, wanted: Iterable[str] = ()) -> dict[str, Any]:
        """Side by side: by default, all that may suit the problem. Others wait for a launch."""

        def load(name: str) -> Any:
            with self.gpu.active():
                return self._kernel(name)

        kernels = (name.removesuffix("_shared") for name in wanted or entries(self.problem.kernels))
        names = list(dict.fromkeys(self._form(kernel, 0)[0] for kernel in kernels))
        with ThreadPoolExecutor(_COMPILERS) as threads:
            return dict(zip(names, threads.map(load, names), strict=True))

    def compile_for(self, task: Task) -> None:
        problem = self.problem
        work = problem.method("moves") if problem.by_operations else task.name.lower()
        self.compile_kernels(entries(problem.kernels, work))

    def launch(
        self, kernel: str, packed: np.ndarray, items: range, scratch: int, work: int
    ) -> None:
        name, shared = self._form(kernel, scratch)
        warps, blocks, room = WARPS, self.gpu.multiprocessors * BLOCKS, None
        if scratch and not shared:
            if kernel == "Tabu" and (shared := near_graph_bytes(self.problem)):
                warps, blocks = 1, self.chains
            elif kernel == "Explore":
                row = round_up(self.problem.stages, LANES)
                shared = WARPS * stated("near_walker_bytes", self.problem.jobs, row)
            fitting = max(1, self.memory // scratch)
            warps = min(warps, fitting)
            blocks = min(blocks, fitting // warps, -(-len(items) // warps))
            room = self.workspace(room=(blocks * warps * scratch, np.uint8))["room"]
        per_block = warps * LANES if entries()[name].startswith("ON_LANES") else warps
        batch = per_block * blocks * max(WARP_WORK // max(work, 1), 1)
        for first in range(0, len(items), batch):
            part = items[first : first + batch]
            grid = min(blocks, -(-len(part) // per_block))
            self.prepared(name, packed, part, (grid, warps, shared), scratch, room)()

    def prepared(
        self,
        name: str,
        packed: np.ndarray,
        items: range,
        shape: tuple[int, int, int],
        scratch: int = 0,
        room: Array = None,
    ) -> Callable[[], None]:
        """A launch to make once or often. Its `shape` is blocks, their warps and shared bytes."""
        kernel, (blocks, warps, shared) = self._kernel(name), shape
        if shared > _FREE_SHARED:
            kernel.max_dynamic_shared_size_bytes = self.gpu.block_shared_bytes
        where = {"scratch": room, "scratch_bytes": scratch}
        launch = pack("Launch", where | {"first_item": items.start, "last_item": items.stop})
        arguments = self._by_value(packed), self._by_value(launch)
        return partial(kernel, (blocks,), (warps * LANES,), arguments, shared_mem=shared)

    def _by_value(self, struct: np.ndarray) -> Any:
        """Wrapped once. CuPy would otherwise have NumPy describe each field at every launch."""
        wrap = getattr(self.gpu.cupy.cuda.function, "CNumpyArray", np.asarray)  # undocumented
        return wrap(struct.view(f"S{struct.itemsize}"))

    def _form(self, kernel: str, scratch: int) -> tuple[str, int]:
        """The entry point that suits, and the shared memory that each of its blocks takes."""
        if kernel == "Makespans" and self._times.nbytes <= self.gpu.block_shared_bytes:
            return "Makespans_shared", self._times.nbytes
        return (kernel, 0) if kernel in entries() else (f"{kernel}_shared", WARPS * scratch)

    def _kernel(self, name: str) -> Any:
        if self._cancelled.is_set():
            raise CancelledError
        began, kernel = time.perf_counter(), compiled(self.gpu, name, self._build)
        self.on_compiled(time.perf_counter() - began)
        return kernel

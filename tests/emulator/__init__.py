"""A stand-in for CuPy that runs the CUDA form of each kernel on the CPU.

The `cuda` back end's own Python drives it, and it is as strict as CUDA is about launches.
"""

import ctypes
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from gpu_hgsa.backends.cuda.gpu import Gpu

LANE_ORDERS = ("forward", "reversed", "shuffled")
COMPILER = shutil.which("g++")
needs_emulator = pytest.mark.skipif(not COMPILER, reason="the CUDA emulator needs g++")

_HEADER = Path(__file__).with_name("cuda_on_cpu.h")
_CACHE = Path(__file__).parents[2] / ".pytest_cache" / "emulator"
_FAULTS = {
    -1: "the arguments are not those that the kernel declares",
    1: "the lanes of a warp wait for different things",
    2: "a block wrote past the end of its shared memory",
}


class DeviceArray:
    """Like a CuPy array, it can't be read or written as if it were on the host."""

    def __init__(self, memory):
        self._memory = memory
        self.shape, self.dtype, self.nbytes = memory.shape, memory.dtype, memory.nbytes
        self.flags, self.data = memory.flags, SimpleNamespace(ptr=memory.ctypes.data)

    def __len__(self):
        return len(self._memory)

    def __getitem__(self, rows):
        return DeviceArray(self._memory[rows])

    def __array__(self, *_, **__):
        raise TypeError("implicit conversion to a NumPy array is not allowed")

    def copy(self):
        return DeviceArray(self._memory.copy())

    def view(self, dtype):
        return DeviceArray(self._memory.view(dtype))

    def set(self, arr):
        assert isinstance(arr, np.ndarray) and (arr.shape, arr.dtype) == (self.shape, self.dtype)
        self._memory[...] = arr


class EmulatedCupy:
    def __init__(self, lane_order, shared_bytes, free_bytes, edit):
        self.lane_order, self.shared_bytes, self.edit = lane_order, shared_bytes, edit
        self.launches = []  # (name, grid, block, shared bytes)
        self.downloaded = 0  # bytes
        self.fails_after = None  # launches
        runtime = SimpleNamespace(
            memGetInfo=lambda: (free_bytes, free_bytes), deviceSynchronize=lambda: None
        )
        self.cuda = SimpleNamespace(runtime=runtime, Device=lambda device: nullcontext())

    def asarray(self, a):
        return DeviceArray(np.array(a))

    def asnumpy(self, a):
        self.downloaded += a.nbytes
        return a._memory.copy()

    def empty(self, shape, dtype):
        memory = np.empty(shape, dtype)
        memory.view(np.uint8).fill(0xA7)
        return DeviceArray(memory)

    def RawModule(self, *, code, options):
        library = _build(self.edit(code), options)
        return SimpleNamespace(get_function=lambda name: _Kernel(self, library, name))


class _Kernel:
    def __init__(self, cupy, library, name):
        self._cupy, self._name, self._call = cupy, name, getattr(library, f"emulate_{name}")
        self.max_dynamic_shared_size_bytes = 48 * 1024

    def __call__(self, grid, block, args, *, shared_mem=0):
        cupy, (blocks,), (threads,) = self._cupy, grid, block
        assert type(blocks) is type(threads) is int and blocks > 0 and threads in (32, 64, 96, 128)
        assert all(isinstance(arg, np.ndarray) and arg.size == 1 for arg in args)  # by value
        if shared_mem > min(self.max_dynamic_shared_size_bytes, cupy.shared_bytes):
            raise RuntimeError("CUDA_ERROR_INVALID_VALUE: invalid argument")
        if cupy.fails_after is not None and len(cupy.launches) >= cupy.fails_after:
            raise RuntimeError("CUDA_ERROR_ILLEGAL_ADDRESS: an illegal memory access")
        cupy.launches.append((self._name, blocks, threads, shared_mem))
        pointers = (ctypes.c_void_p * 2)(*(arg.ctypes.data for arg in args))
        sizes = (ctypes.c_int * 2)(*(arg.nbytes for arg in args))
        order = LANE_ORDERS.index(cupy.lane_order)
        if fault := self._call(pointers, sizes, blocks, threads, shared_mem, order):
            raise RuntimeError(f"{self._name}: {_FAULTS[fault]}")


def _build(code, options):
    names = re.findall(r"^ON_\w+\((\w+)\)", code, re.MULTILINE)
    twins = [*re.findall(r"^ON_WARPS_WITH_SCRATCH\((\w+)\)", code, re.MULTILINE), "Makespans"]
    entries = [f"EMULATE(run_{name})" for name in names + [f"{twin}_shared" for twin in twins]]
    source = "\n".join([_HEADER.read_text().replace("#pragma once", ""), code, *entries])
    flags = [option.replace("--fmad=false", "-ffp-contract=off") for option in options]
    flags += [
        "-O1",
        "-fno-strict-aliasing",
        "-shared",
        "-fPIC",
        "-Wl,-Bsymbolic",
        "-fno-gnu-unique",
    ]
    if "libasan" in os.environ.get("LD_PRELOAD", ""):
        flags.append("-fsanitize=address")
    path = _CACHE / f"{hashlib.sha256(f'{flags}{source}'.encode()).hexdigest()[:20]}.so"
    if not path.exists():
        _CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_CACHE) as folder:
            command = [COMPILER, *flags, "-x", "c++", "-", "-o", f"{folder}/built"]
            environment = os.environ | {"LD_PRELOAD": ""}
            subprocess.run(command, input=source, text=True, check=True, env=environment)
            Path(folder, "built").replace(path)
    return ctypes.CDLL(str(path))


def emulated_gpu(lane_order="forward", shared_bytes=99 * 1024, free_bytes=2**30, edit=str):
    """A GPU with one multiprocessor. `edit` may tamper with the kernels' source."""
    cupy = EmulatedCupy(lane_order, shared_bytes, free_bytes, edit)
    return Gpu(cupy, 0, "emulator", 1, shared_bytes, "emulated")

"""The little of CuPy that the `cuda` back end uses, for where the real one can't serve."""

import ctypes
from contextlib import nullcontext
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from tests.emulator.card import Kernel


@dataclass
class _Pointer:
    ptr: int

    def copy_from_device_async(self, source, size):
        ctypes.memmove(self.ptr, source.ptr, size)


class DeviceArray:
    """Like a CuPy array, it can't be read or written as if it were on the host."""

    def __init__(self, memory):
        self._memory = memory
        self.shape, self.dtype, self.nbytes = memory.shape, memory.dtype, memory.nbytes
        self.flags, self.data = memory.flags, _Pointer(memory.ctypes.data)

    def __len__(self):
        return len(self._memory)

    def __getitem__(self, rows):
        return DeviceArray(self._memory[rows])

    def __array__(self, *_, **__):
        raise TypeError("implicit conversion to a NumPy array is not allowed")

    def view(self, dtype):
        return DeviceArray(self._memory.view(dtype))

    def set(self, arr):
        assert isinstance(arr, np.ndarray) and (arr.shape, arr.dtype) == (self.shape, self.dtype)
        self._memory[...] = arr


class StandIn:
    def __init__(self, card):
        self._card = card
        self.cuda = SimpleNamespace(
            runtime=SimpleNamespace(memGetInfo=lambda: (card.free_bytes, 0), setDevice=_nothing),
            driver=SimpleNamespace(ctxGetCurrent=_nothing),
            MemoryPool=lambda: SimpleNamespace(malloc=None, free_all_blocks=_nothing),
            function=None,
            using_allocator=nullcontext,
            Event=lambda **_: SimpleNamespace(record=_nothing, synchronize=card.wait),
        )

    def asarray(self, a):
        return DeviceArray(np.array(a))

    def asnumpy(self, a):
        self._card.downloaded += a.nbytes
        return a._memory.copy()

    def empty(self, shape, dtype):
        memory = np.empty(shape, dtype)
        memory.view(np.uint8).fill(0xA7)
        return DeviceArray(memory)

    def RawKernel(self, code, name, options):
        kernel = _RawKernel(code, options, name)
        kernel.card = self._card
        return kernel


class _RawKernel(Kernel):
    def compile(self):
        pass

    def __call__(self, grid, block, args, *, shared_mem):
        addresses = (ctypes.c_void_p * 2)(*(arg.ctypes.data for arg in args))
        self.card.launch(self, *grid, *block, shared_mem, addresses)


def _nothing(*_):
    return None

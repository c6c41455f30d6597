"""Real CuPy with no driver: its arrays, memory pools, compiler and launches, on emulated cards.

Import this before CuPy. It swaps the functions that CuPy's compiled modules take from its runtime
and driver bindings, so device memory is host memory, and each launch goes to the current card.
"""

import ctypes
import re
import threading
from collections import Counter
from types import SimpleNamespace

from cupy_backends.cuda.api import driver, runtime

from tests.emulator.card import Card, Kernel

MOST_CARDS = 1024
cards = [Card()]  # by device number
touched = set()  # the devices that would have got a context
held = Counter()  # bytes, by device

_python, _libc = ctypes.pythonapi, ctypes.CDLL(None)
_python.PyCapsule_GetName.restype = _libc.aligned_alloc.restype = ctypes.c_void_p
_python.PyCapsule_GetName.argtypes = [ctypes.py_object]
_python.PyCapsule_New.restype = ctypes.py_object
_python.PyCapsule_New.argtypes = [ctypes.c_void_p] * 3
_TYPES = {
    "int": ctypes.c_int,
    "unsigned int": ctypes.c_uint,
    "size_t": ctypes.c_size_t,
    "intptr_t": ctypes.c_ssize_t,
}
_DEVICE_TO_HOST, _MAJOR, _MINOR = 2, 75, 76
_thread = threading.local()
_modules, _kernels, _blocks = [None], [None], {}


def _replace(module, name, function):
    """A Cython capsule's name is its C signature, and a cpdef function has one extra argument."""
    setattr(module, name, function)
    if (old := module.__pyx_capi__.get(name)) is None:
        return
    signature = _python.PyCapsule_GetName(old)
    returns, takes = re.match(r"(.*?) ?\((.*)\)", ctypes.string_at(signature).decode()).groups()
    words = [returns, *([] if takes == "void" else takes.split(","))]
    words = [word.replace("__pyx_skip_dispatch", "").strip() for word in words]
    types = [ctypes.py_object if word.endswith("*") else _TYPES[word] for word in words]
    new = ctypes.PYFUNCTYPE(*types)((lambda *a: function(*a[:-1])) if "skip" in takes else function)
    _python.Py_IncRef(ctypes.py_object((old, new)))  # CuPy calls it even as Python exits
    address = ctypes.cast(new, ctypes.c_void_p)
    module.__pyx_capi__[name] = _python.PyCapsule_New(address, signature, None)


def _device():
    return getattr(_thread, "device", 0)


def _set_device(device):
    _thread.device = device
    touched.add(device)  # since CUDA 12


def _allocate_on_host(size, *_):
    address = _libc.aligned_alloc(256, ctypes.c_size_t(-(-size // 256) * 256))
    return ctypes.memset(address, 0xA7, size)


def _free_on_host(address):
    _libc.free(ctypes.c_void_p(address))


def _allocate(size):
    _set_device(_device())
    address = _allocate_on_host(size)
    _blocks[address] = _device(), size
    held[_device()] += size
    return address


def _free(address):
    device, size = _blocks.pop(address)
    held[device] -= size
    _free_on_host(address)


def _copy(target, source, size, kind, *_):
    cards[_device()].downloaded += size * (kind == _DEVICE_TO_HOST)
    ctypes.memmove(target, source, size)


def _whose(address):
    homes = (home for at, (home, size) in _blocks.items() if at <= address < at + size)
    return runtime.PointerAttributes(next(homes), address, 0, runtime.memoryTypeDevice)


def _attribute(attribute, device):
    major, minor = divmod(cards[device].architecture, 10)
    return {_MAJOR: major, _MINOR: minor}.get(attribute, 0)


def _properties(device):
    return {
        "name": b"emulator",
        "uuid": device.to_bytes(16),
        "major": _attribute(_MAJOR, device),
        "minor": _attribute(_MINOR, device),
        "multiProcessorCount": 1,
        "sharedMemPerBlockOptin": cards[device].shared_bytes,
        "sharedMemPerMultiprocessor": cards[device].shared_bytes,
        "totalGlobalMem": cards[device].free_bytes,
        "l2CacheSize": 0,
    }


def _handle(known, new, lock=threading.Lock()):  # noqa: B008
    with lock:  # kernels compile side by side
        known.append(new)
        return len(known) - 1


def _get_function(module, name):
    return _handle(_kernels, Kernel(*_modules[module], name))


def _ask_for_shared(kernel, _attribute, size):
    _kernels[kernel].max_dynamic_shared_size_bytes = size


def _launch(kernel, blocks, _y, _z, threads, _ty, _tz, shared, _stream, arguments, _extra):
    card = cards[_device()]
    try:
        card.launch(_kernels[kernel], blocks, threads, shared, ctypes.c_void_p(arguments))
    except Exception as error:  # none can pass through a C callback
        card.fault = repr(error)


def _nothing(*_):
    return None


_RUNTIME = {
    "getDevice": _device,
    "setDevice": _set_device,
    "getDeviceCount": lambda: MOST_CARDS,
    "getDeviceProperties": _properties,
    "deviceGetAttribute": _attribute,
    "deviceGetPCIBusId": lambda device: cards[device].bus,
    "driverGetVersion": lambda: 13000,
    "memGetInfo": lambda: (cards[_device()].free_bytes - held[_device()], 0),
    "malloc": _allocate,
    "free": _free,
    "hostAlloc": _allocate_on_host,
    "freeHost": _free_on_host,
    "pointerGetAttributes": _whose,
    "eventCreateWithFlags": lambda flags: 1,
    **dict.fromkeys(["memcpy", "memcpyAsync"], _copy),
    **dict.fromkeys(["eventQuery", "streamIsCapturing", "pointerGetMemoryType"], lambda _: 0),
    **dict.fromkeys(["streamSynchronize", "deviceSynchronize", "_ensure_context"], _nothing),
    **dict.fromkeys(["eventRecord", "eventSynchronize", "eventDestroy"], _nothing),
}
_DRIVER = {
    "ctxGetCurrent": lambda: int(hasattr(_thread, "device")),
    "moduleLoadData": lambda image: int(image) if image.isdigit() else 0,
    "moduleGetFunction": _get_function,
    "moduleUnload": _nothing,
    "funcGetAttribute": lambda attribute, kernel: 0,
    "funcSetAttribute": _ask_for_shared,
    "launchKernel": _launch,
}
for _module, _functions in (runtime, _RUNTIME), (driver, _DRIVER):
    for _name, _function in _functions.items():
        _replace(_module, _name, _function)

import cupy  # noqa: E402

nvrtc = SimpleNamespace(compile=cupy.cuda.compiler._compile_using_nvrtc_no_warning, is_used=False)


def _compile(source, options, *more):
    """The emulator needs only the source, so NVRTC's seconds are spent only when a test asks."""
    if nvrtc.is_used:
        nvrtc.compile(source, options, *more)
    ours = tuple(option for option in options if re.match(r"-std|--fmad|-D[MSF]", option))
    return str(_handle(_modules, (source, ours))).encode(), None


cupy.cuda.compiler._compile_using_nvrtc_no_warning = _compile
# What `_compile` returns must never reach the cache on disk.
cupy.cuda.compiler._kernel_cache_backend = SimpleNamespace(load=_nothing, save=_nothing)
cupy.cuda.Event.synchronize = lambda _: cards[_device()].wait()

"""Finding and loading the compiled kernels that suit this processor."""

import ctypes
from functools import cache
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import BackendError

_LIBRARIES = Path(__file__).parent / "lib"
_REGISTER_BYTES = {"avx512": 64, "avx2": 32, "portable": 16}
_CURE = "Install a C++ compiler, such as g++ or clang++, and install gpu-hgsa again."


@cache
def load(pattern: str) -> list[ctypes.CDLL]:
    if not (paths := sorted(_LIBRARIES.glob(pattern))):
        raise BackendError(f"The CPU kernels were not compiled in this install. {_CURE}")
    try:
        return [ctypes.CDLL(str(path)) for path in paths]
    except OSError as error:
        raise BackendError(f"The CPU kernels don't load ({error}). {_CURE}") from None


def host() -> ctypes.CDLL:
    return load("host.*")[0]


@cache
def kernel(instruction_set: str, name: str) -> Any:
    found = (getattr(unit, f"run_{name}", None) for unit in load(f"{instruction_set}-*"))
    return next(filter(None, found))


def runnable_sets() -> list[str]:
    """Fastest first."""
    widest = host().widest_registers()
    return [name for name, size in _REGISTER_BYTES.items() if size <= widest]


def instruction_sets() -> list[str]:
    """Those that were built too. No other is ever loaded, since that could crash."""
    runnable, built = runnable_sets(), {path.name.split("-")[0] for path in _LIBRARIES.glob("*-*")}
    if built.isdisjoint(runnable):
        raise BackendError(
            f"The CPU kernels were compiled for another processor, and this one runs only up to "
            f"{runnable[0]}. Install gpu-hgsa again here, or for all with GPU_HGSA_BUILD_ALL=1."
        )
    return [name for name in runnable if name in built]

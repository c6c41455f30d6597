"""Finding and loading the compiled kernels that suit this processor."""

import ctypes
from functools import cache
from pathlib import Path

from gpu_hgsa.errors import BackendError

_LIBRARIES = Path(__file__).parent / "lib"
_REGISTER_BYTES = {"avx512": 64, "avx2": 32, "portable": 16}
_CURE = "Install a C++ compiler, such as g++ or clang++, and install gpu-hgsa again."


@cache
def load(instruction_set: str) -> ctypes.CDLL:
    path = next(_LIBRARIES.glob(f"kernels-{instruction_set}.*"), None)
    if path is None:
        raise BackendError(f"The CPU kernels were not compiled in this install. {_CURE}")
    try:
        return ctypes.CDLL(str(path))
    except OSError as error:
        raise BackendError(f"The CPU kernels don't load ({error}). {_CURE}") from None


def instruction_sets() -> list[str]:
    """Those that were built and that this processor runs, fastest first."""
    widest = load("portable").widest_registers()
    built = {path.stem.removeprefix("kernels-") for path in _LIBRARIES.iterdir()}
    return [name for name, size in _REGISTER_BYTES.items() if size <= widest and name in built]

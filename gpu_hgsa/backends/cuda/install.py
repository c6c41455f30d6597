"""Loading CuPy, and the cure for each way in which its install can be broken."""

import ctypes
import re
import sys
import warnings
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import Any

from gpu_hgsa.errors import BackendError

SWITCH_TO_12 = "pip uninstall cupy-cuda13x, then pip install '.[cuda12]' in the gpu-hgsa folder"
SWITCH_TO_13 = "pip uninstall cupy-cuda12x, then pip install '.[cuda13]' in the gpu-hgsa folder"
_NVRTC_WHEELS = {12: "nvidia-cuda-nvrtc-cu12", 13: "nvidia-cuda-nvrtc"}


def cupy_installed() -> bool:
    return find_spec("cupy") is not None


def has_driver() -> bool:
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return False
    return True


@cache
def import_cupy() -> Any:
    if not cupy_installed():
        raise BackendError(f"CuPy is not installed. For an NVIDIA GPU, run {install_line()}.")
    if len(wheels := _cupy_wheels()) > 1:
        raise BackendError(
            f"Two CuPys are installed, and they overwrite each other. Run pip uninstall "
            f"{' '.join(wheels)}, then {install_line()}."
        )
    _load_matching_nvrtc()
    if sys.platform == "win32":
        # CUDA's wheels need no path. Never `catch_warnings` here: it acts on every thread.
        warnings.filterwarnings("ignore", "CUDA path could not be detected", module="cupy")
    try:
        import cupy
    except Exception as error:  # a broken install fails in many ways
        cure = cache_cure(error) or f"Run {install_line()}."
        raise BackendError(f"CuPy doesn't load ({first_line(error)}). {cure}") from None
    return cupy


def install_line() -> str:
    """For the CuPy that is here, if there is one: the other extra would add a second."""
    if major := cuda_major():
        return f"pip install '.[cuda{major}]' in the gpu-hgsa folder"
    return (
        "pip install '.[cuda13]' in the gpu-hgsa folder ('.[cuda12]' for a driver older than 580)"
    )


def cuda_major() -> int | None:
    """The CUDA that the installed wheel of CuPy was built for."""
    match = re.fullmatch(r"cupy[-_]cuda(12|13)x", " ".join(_cupy_wheels()))
    return int(match[1]) if match else None


def cache_cure(error: BaseException) -> str:
    """CuPy makes its cache's folder as it loads, and writes there as it compiles."""
    if isinstance(error, OSError) and error.errno:  # a library that doesn't load has no number
        return "Set CUPY_CACHE_DIR to a folder that you can write to, with some room."
    return ""


def first_line(error: BaseException) -> str:
    lines = (line.strip(" =.") for line in str(error).splitlines())
    return next(filter(None, lines), type(error).__name__)


def _cupy_wheels() -> list[str]:
    from importlib.metadata import distributions

    names = {distribution.name or "" for distribution in distributions()}
    return sorted(name for name in names if re.fullmatch(r"cupy([-_](cuda|rocm).*)?", name))


def _load_matching_nvrtc() -> None:
    """CuPy takes an NVRTC that is loaded already, and otherwise the newest, whatever its CUDA."""
    from importlib.metadata import PackageNotFoundError, files

    if (major := cuda_major()) is None:
        return
    names = f"libnvrtc.so.{major}", f"nvrtc64_{major}0_0.dll"
    in_wheel = []
    with suppress(PackageNotFoundError):
        in_wheel = [
            path.locate() for path in files(_NVRTC_WHEELS[major]) or [] if path.name in names
        ]
    for library in *in_wheel, *names:  # the bare names find a CUDA toolkit's
        with suppress(OSError):
            ctypes.CDLL(str(library))
            return

"""Finding a GPU that works, or the reason why there is none, and compiling for it."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from typing import Any

from gpu_hgsa.backends.compiled.sources import joined
from gpu_hgsa.errors import BackendError

_EXTRAS = "pip install '.[cuda13]' in the gpu-hgsa folder ('.[cuda12]' for a driver older than 580)"
_INSUFFICIENT_DRIVER, _NO_DEVICE = 35, 100


@dataclass(frozen=True)
class Gpu:
    cupy: Any
    index: int
    name: str
    multiprocessors: int
    shared_bytes: int  # the most that one block may ask for
    versions: str

    @contextmanager
    def active(self) -> Iterator[None]:
        """Makes this the current device, and turns CuPy's many errors into ours."""
        try:
            with self.cupy.cuda.Device(self.index):
                yield
        except (RuntimeError, MemoryError) as error:
            if isinstance(error, BackendError):
                raise
            raise BackendError(
                f"GPU {self.index} failed: {_first_line(error)}. Run `gpu-hgsa doctor`."
            ) from error


def cupy_installed() -> bool:
    return find_spec("cupy") is not None


def import_cupy() -> Any:
    if not cupy_installed():
        raise BackendError(f"CuPy is not installed. For an NVIDIA GPU, run {_EXTRAS}.")
    if len(wheels := _cupy_wheels()) > 1:
        raise BackendError(
            f"Two CuPys are installed, and they overwrite each other. Run pip uninstall "
            f"{' '.join(wheels)}, then {_EXTRAS}."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they repeat what our own messages say
            import cupy
    except Exception as error:  # a broken install fails in many ways
        raise BackendError(f"CuPy doesn't load ({_first_line(error)}). Run {_EXTRAS}.") from None
    return cupy


def _cupy_wheels() -> list[str]:
    from importlib.metadata import distributions

    names = {distribution.name or "" for distribution in distributions()}
    return sorted(name for name in names if re.fullmatch(r"cupy([-_](cuda|rocm).*)?", name))


def count_gpus(cupy: Any) -> int:
    runtime = cupy.cuda.runtime
    try:
        return int(runtime.getDeviceCount())
    except RuntimeError as error:
        status = getattr(error, "status", None)
        if status == _NO_DEVICE:
            reason = "The driver sees no GPU. Check nvidia-smi and CUDA_VISIBLE_DEVICES."
        elif status != _INSUFFICIENT_DRIVER:
            reason = f"CUDA doesn't start ({_first_line(error)}). Check nvidia-smi, or {_EXTRAS}."
        elif driver := runtime.driverGetVersion():
            reason = (
                f"The NVIDIA driver is too old for this CuPy: it supports CUDA {_dotted(driver)}. "
                "Update it (580 for the cuda13 extra, 525 for cuda12), or use the cuda12 extra."
            )
        else:
            reason = "There is no NVIDIA driver. If this machine has an NVIDIA GPU, install one."
        raise BackendError(reason) from None


def find_gpu(index: int | None = None) -> Gpu:
    cupy = import_cupy()
    runtime, index, count = cupy.cuda.runtime, index or 0, count_gpus(cupy)
    if index >= count:
        raise BackendError(f"There is no GPU {index}. Give --device a number below {count}.")
    try:
        nvrtc = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
    except Exception as error:  # CuPy looks for the library only now
        raise BackendError(f"NVRTC doesn't load ({_first_line(error)}). Run {_EXTRAS}.") from None
    try:
        card, driver = runtime.getDeviceProperties(index), _dotted(runtime.driverGetVersion())
    except RuntimeError as error:
        raise BackendError(f"GPU {index} doesn't answer ({error}). Check nvidia-smi.") from None
    return Gpu(
        cupy,
        index,
        card["name"].decode(),
        card["multiProcessorCount"],
        shared_bytes=card["sharedMemPerBlockOptin"],
        versions=f"CuPy {cupy.__version__}, NVRTC {nvrtc}, driver for CUDA {driver}",
    )


def compiler_options(machines: int, shop_number: int) -> tuple[str, ...]:
    # Unfused floats round as NumPy's do.
    return "-std=c++17", "--fmad=false", f"-DMACHINES={machines}", f"-DSHOP={shop_number}"


@cache
def compiled(gpu: Gpu, machines: int, shop_number: int) -> Any:
    """The kernels as a loaded module. CuPy keeps the binary on disk for later runs."""
    module = gpu.cupy.RawModule(
        code=joined("cuda/module.h"), options=compiler_options(machines, shop_number)
    )
    try:
        with gpu.active():
            module.get_function("run_Fittest")
    except BackendError:
        raise
    except Exception as error:  # CompileException, or an OSError from the cache's folder
        raise BackendError(
            f"The kernels don't compile for {gpu.name}: {_first_line(error)}. "
            "Cards older than Turing need the cuda12 extra."
        ) from error
    return module


def _dotted(version: int) -> str:
    return f"{version // 1000}.{version % 1000 // 10}"


def _first_line(error: BaseException) -> str:
    lines = (line.strip(" =.") for line in str(error).splitlines())
    return next(filter(None, lines), type(error).__name__)

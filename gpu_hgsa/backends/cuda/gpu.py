"""Finding a GPU that works, or the reason why there is none."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from gpu_hgsa.backends.cuda import install
from gpu_hgsa.backends.cuda.install import first_line
from gpu_hgsa.errors import BackendError

_INSUFFICIENT_DRIVER, _NO_DEVICE = 35, 100


@dataclass(frozen=True)
class Gpu:
    cupy: Any
    index: int
    name: str
    multiprocessors: int
    block_shared_bytes: int  # the most shared memory that one block may ask for
    shared_bytes: int  # what a multiprocessor has for all its blocks
    facts: dict[str, Any] = field(compare=False)  # more, for a report

    @property
    def report(self) -> dict[str, Any]:
        own = {name: value for name, value in vars(self).items() if isinstance(value, int | str)}
        return own | self.facts

    @contextmanager
    def active(self) -> Iterator[None]:
        """Makes this the current device, and turns CuPy's many errors into ours."""
        runtime = self.cupy.cuda.runtime
        try:
            # Going back to a device that this thread never used would make a context on it.
            before = runtime.getDevice() if self.cupy.cuda.driver.ctxGetCurrent() else self.index
            runtime.setDevice(self.index)
            try:
                yield
            finally:
                runtime.setDevice(before)
        except BackendError:
            raise
        except (RuntimeError, MemoryError) as error:
            raise BackendError(
                f"GPU {self.index} failed: {first_line(error)}. Run `gpu-hgsa doctor`."
            ) from error


def count_gpus(cupy: Any) -> int:
    runtime = cupy.cuda.runtime
    try:
        return int(runtime.getDeviceCount())
    except RuntimeError as error:
        status = getattr(error, "status", None)
        if status == _NO_DEVICE:
            reason = "The driver sees no GPU. Check nvidia-smi and CUDA_VISIBLE_DEVICES."
        elif status != _INSUFFICIENT_DRIVER:
            reason = f"CUDA doesn't start ({first_line(error)}). Check nvidia-smi."
        elif driver := runtime.driverGetVersion():
            reason = (
                f"The NVIDIA driver is too old for this CuPy: it supports CUDA {_dotted(driver)}. "
            )
            can_switch = driver >= 12000
            reason += f"Update it, or run {install.SWITCH_TO_12}." if can_switch else "Update it."
        else:
            reason = "There is no NVIDIA driver. If this machine has an NVIDIA GPU, install one."
        raise BackendError(reason) from None


def gpu_identities() -> list[tuple[str, bytes]]:
    """The same in every process, however each numbers them. MIG slices share a bus address."""
    cupy = install.import_cupy()
    runtime = cupy.cuda.runtime
    return [
        # CuPy reads the UUID as a C string, so it may end early or run on.
        (runtime.deviceGetPCIBusId(index), runtime.getDeviceProperties(index)["uuid"][:16])
        for index in range(count_gpus(cupy))
    ]


def find_gpu(index: int | None = None) -> Gpu:
    cupy = install.import_cupy()
    runtime, index, count = cupy.cuda.runtime, index or 0, count_gpus(cupy)
    if index >= count:
        raise BackendError(f"There is no GPU {index}. Give --device a number below {count}.")
    try:
        nvrtc = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
    except Exception as error:  # CuPy looks for the library only now
        raise BackendError(
            f"NVRTC doesn't load ({first_line(error)}). Run {install.install_line()}."
        ) from None
    try:
        card, driver = runtime.getDeviceProperties(index), _dotted(runtime.driverGetVersion())
    except RuntimeError as error:
        raise BackendError(f"GPU {index} doesn't answer ({error}). Check nvidia-smi.") from None
    return Gpu(
        cupy,
        index,
        card["name"].decode(),
        card["multiProcessorCount"],
        block_shared_bytes=card["sharedMemPerBlockOptin"],
        shared_bytes=card["sharedMemPerMultiprocessor"],
        facts={
            "architecture": 10 * card["major"] + card["minor"],
            "memory_bytes": card["totalGlobalMem"],
            "l2_bytes": card["l2CacheSize"],
            "gpus": count,
            "cupy": cupy.__version__,
            "nvrtc": nvrtc,
            "driver_cuda": driver,
        },
    )


def _dotted(version: int) -> str:
    return f"{version // 1000}.{version % 1000 // 10}"

"""Compiling one kernel at a time, so that a run pays only for those that it uses."""

import re
from functools import cache
from typing import Any

from gpu_hgsa.backends.compiled.sources import joined
from gpu_hgsa.backends.cuda import install
from gpu_hgsa.backends.cuda.gpu import Gpu
from gpu_hgsa.errors import BackendError

_OLDEST_FOR_CUDA_13, _OLDEST = 75, 52  # architectures


@cache
def entries(family: str = "") -> dict[str, str]:
    """Each entry point's line in kernels/cuda/entries.h, by name: all, or one family's."""
    parts = joined("cuda/entries.h").split("\n\n")
    text = "\n".join(part for part in parts if family in part.partition("\n")[0])
    lines = re.findall(r"^(ON_[A-Z]+(_SHARED)?\((\w+)\))", text, re.MULTILINE)
    return {kernel + shared.lower(): line for line, shared, kernel in lines}


def source_of(*names: str) -> str:
    source = "\n".join([joined("cuda/module.h"), *(entries()[name] for name in names)])
    return source.encode("ascii", "replace").decode()  # CuPy saves it in the locale's encoding


def compiler_options(machines: int, shop_number: int) -> tuple[str, ...]:
    # Unfused floats round as NumPy's do.
    return "-std=c++17", "--fmad=false", f"-DMACHINES={machines}", f"-DSHOP={shop_number}"


@cache
def compiled(gpu: Gpu, name: str, machines: int, shop_number: int) -> Any:
    """A loaded kernel, if `gpu` is active. CuPy keeps the binary on disk for later runs."""
    options = compiler_options(machines, shop_number)
    kernel = gpu.cupy.RawKernel(source_of(name), f"run_{name}", options)
    try:
        kernel.compile()
    except Exception as error:  # CuPy passes on whatever NVRTC, the driver or the disk raised
        raise BackendError(
            f"The kernels don't compile for {gpu.name}: {install.first_line(error)}. "
            f"{_cure(error, gpu)}"
        ) from error
    return kernel


def _cure(error: Exception, gpu: Gpu) -> str:
    text, architecture = str(error).lower(), gpu.facts["architecture"]
    if cure := install.cache_cure(error):
        return cure
    if "gpu-architecture" in text or "no_binary_for_gpu" in text:
        if architecture < _OLDEST:
            return "This card is too old. Use --backend cpu."
        if architecture >= _OLDEST_FOR_CUDA_13:
            return f"This card is newer than NVRTC. Run {install.SWITCH_TO_13}."
        if install.cuda_major() == 12:
            return f"NVRTC 13 has dropped this card. Run {install.install_line()}, to get NVRTC 12."
        return f"CUDA 13 has dropped this card. Run {install.SWITCH_TO_12}."
    if re.search(r"header|open source file|builtins|nvrtc\S*\.(so|dll)", text):
        return f"Part of CUDA is missing. Run {install.install_line()}."
    if "cuda_error" in text or "cudaerror" in text:
        return "The driver refused them. Check nvidia-smi, and update the driver."
    return "Use --backend cpu, and report the output of `gpu-hgsa doctor --json` as a bug."

"""Choosing a back end, and this process's share of the machine."""

import ctypes
import os
import sys
from dataclasses import dataclass, field

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cpu.threads import available_cores
from gpu_hgsa.backends.cuda import gpu
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.backends.selfcheck import first_difference, sample_problem
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.world import World

BACKENDS = ("cuda", "cpu", "numpy")  # fastest first


@dataclass(frozen=True)
class Share:
    threads: int | None = None  # None takes every core
    device: int | None = 0  # None if other ranks have all the GPUs


@dataclass(frozen=True)
class Choice:
    backend: Backend
    detail: str  # the device, and why no faster one is in use
    warnings: list[str] = field(default_factory=list)


def open_backend(name: str, problem: Problem, share: Share) -> Backend:
    if name == "cuda":
        return CudaBackend(problem, gpu.find_gpu(share.device))
    return CpuBackend(problem, share.threads) if name == "cpu" else NumpyBackend(problem)


def own_share(settings: Settings, world: World) -> Share:
    """Ranks that see the same GPUs take one each, and ranks that see the same cores split them."""
    if settings.device is not None and settings.backend not in ("auto", "cuda"):
        raise InputError(
            f"--device picks a GPU, so it doesn't go with --backend {settings.backend}."
        )
    if world.size == 1:
        return Share(settings.threads, settings.device or 0)
    gpus = _visible_gpus() if settings.backend in ("auto", "cuda") else []
    place, _ = world.among_sharers(gpus)
    device = place if place < len(gpus) or not gpus else None
    if settings.backend == "cuda":
        device = place % max(len(gpus), 1)
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    _, sharers = world.among_sharers(cores)
    threads = settings.threads or max(available_cores() // sharers, 1)
    return Share(threads, device if settings.device is None else settings.device)


def choose_backend(problem: Problem, settings: Settings, share: Share) -> Choice:
    name = "cuda" if settings.device is not None else settings.backend
    if name != "auto":
        backend = open_backend(name, problem, share)
        return Choice(backend, backend.detail)

    warnings = []
    no_gpu = "all are taken" if share.device is None else _why_no_gpu()
    if not no_gpu:
        try:
            backend = _checked_gpu(problem, share)
            return Choice(backend, backend.detail)
        except BackendError as error:
            no_gpu = "see the warning"
            warnings.append(f"The GPU is not in use. {error}")
    try:
        backend = open_backend("cpu", problem, share)
    except BackendError as error:
        backend = NumpyBackend(problem)
        warnings.append(f"Running on NumPy, which is far slower. {error}")
    return Choice(backend, f"{backend.detail}; no GPU: {no_gpu}", warnings)


def _checked_gpu(problem: Problem, share: Share) -> Backend:
    """A few jobs on the same machines go through the very kernels that the search will use."""
    trial = open_backend("cuda", sample_problem(9, problem.machines, problem.shop), share)
    if kernel := first_difference(trial, members=4, steps=2):
        raise BackendError(f"Its {kernel} kernel gave a wrong answer. Run `gpu-hgsa doctor`.")
    return open_backend("cuda", problem, share)


def _why_no_gpu() -> str:
    """What can be told without importing CuPy, which takes longer than many a search."""
    if not gpu.cupy_installed():
        return "CuPy is not installed"
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return "there is no NVIDIA driver"
    return ""


def _visible_gpus() -> list[str]:
    """Their bus addresses, since each rank may number them in its own way."""
    try:
        if _why_no_gpu():
            return []
        cupy = gpu.import_cupy()
        return [cupy.cuda.runtime.deviceGetPCIBusId(i) for i in range(gpu.count_gpus(cupy))]
    except RuntimeError:  # choosing a back end meets the same fault, and reports it
        return []

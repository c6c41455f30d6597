"""Choosing a back end, and this process's share of the machine."""

import os
import sys
import threading
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial

from gpu_hgsa.backends.checks.samples import first_jobs
from gpu_hgsa.backends.checks.selfcheck import first_difference, task_difference
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cpu.cores import available_cores
from gpu_hgsa.backends.cuda import gpu, install
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.cuda.capacity import LONGEST_STEP, step_bound
from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend, Task
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.backends.split import SplitBackend
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.runtime.hardware.world import World
from gpu_hgsa.runtime.settings import Settings

BACKENDS = ("cuda", "cpu", "numpy")  # fastest first
_TOO_LARGE = "one step on so large a problem could trip its watchdog"
_GRACE = 0.1  # seconds: a search that ends sooner is spared the loading of CuPy


@dataclass(frozen=True)
class Share:
    threads: int | None = None  # None takes every core
    device: int | None = 0  # None if other ranks have all the GPUs
    has_peers: bool = False  # other ranks, which would wait whenever this one compiled


@dataclass(frozen=True)
class Choice:
    backend: Backend
    no_gpu: str = ""  # why there is none, if one was looked for
    warnings: list[str] = field(default_factory=list)
    beside: GpuThread | None = None  # a GPU that joins in once it is ready

    @property
    def detail(self) -> str:
        """What did the work, and why no GPU did. Read it after the search."""
        own, other, no_gpu = self.backend.detail, self.beside, self.no_gpu
        if other and other.backend and other.took_part:
            return f"{other.backend.detail}, beside {own}"
        if other:
            unused = "it was not needed" if other.backend else "it was not ready yet"
            no_gpu = "see the warning" if other.fault else unused
        return f"{own}; no GPU: {no_gpu}" if no_gpu else own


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
    # Threads spin as they wait, so far more of them than cores would overrun any time limit.
    threads = settings.threads and min(settings.threads, 4 * available_cores() + 4)
    if world.size == 1:
        return Share(threads, settings.device or 0)
    gpus = _visible_gpus() if settings.backend in ("auto", "cuda") else []
    place, _ = world.among_sharers(gpus)
    device = place if place < len(gpus) or not gpus else None
    if settings.backend == "cuda":
        device = place % max(len(gpus), 1)
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    _, sharers = world.among_sharers(cores)
    threads = threads or max(available_cores() // sharers, 1)
    return Share(threads, device if settings.device is None else settings.device, True)


def choose_backend(problem: Problem, settings: Settings, share: Share) -> Choice:
    is_too_large = step_bound(problem) > LONGEST_STEP
    if settings.backend == "cuda" and is_too_large:
        gpu.find_gpu(share.device)  # a missing one is still an error
        choice = choose_backend(problem, replace(settings, backend="auto"), share)
        return replace(choice, warnings=[*choice.warnings, f"The GPU is not in use: {_TOO_LARGE}."])
    if settings.backend != "auto":
        backend = open_backend(settings.backend, problem, share)
        if isinstance(backend, CudaBackend):  # so that a broken compiler is an error, and at once
            backend.compile_kernels([] if share.has_peers else ["Fittest"])
        return Choice(backend)

    if settings.device is not None:
        gpu.find_gpu(settings.device)  # a GPU that was asked for by number must be there
    no_gpu = "all are taken" if share.device is None else _why_no_gpu()
    no_gpu = no_gpu or _TOO_LARGE * is_too_large
    try:
        if no_gpu:
            return Choice(CpuBackend(problem, share.threads), no_gpu)
        beside = GpuThread(
            partial(_gpu_for_later, problem, share), partial(_prepare, problem, share)
        )
        if settings.has_partner:
            return Choice(CpuBackend(problem, share.threads), beside=beside)
        return Choice(SplitBackend(problem, share.threads, beside), beside=beside)
    except BackendError as error:
        warnings = [f"Running on NumPy, which is far slower. {error}"]
    if not no_gpu:
        try:
            return Choice(_checked_gpu(problem, share))
        except BackendError as error:
            no_gpu = "see the warning"
            warnings.append(f"The GPU is not in use. {error}")
    return Choice(NumpyBackend(problem), no_gpu, warnings)


def _gpu_for_later(problem: Problem, share: Share, cancelled: threading.Event) -> CudaBackend:
    if "cupy" not in sys.modules and cancelled.wait(_GRACE):
        raise CancelledError
    return CudaBackend(problem, gpu.find_gpu(share.device), cancelled)


def _prepare(problem: Problem, share: Share, task: Task, cancelled: threading.Event) -> None:
    """A little of the task goes through the very kernels that the search will use."""
    with (
        closing(CudaBackend(problem, gpu.find_gpu(share.device), cancelled)) as trial,
        closing(CpuBackend(problem, 1)) as reference,
    ):
        trial.compile_for(task)
        _refuse_if_wrong(task_difference(trial, reference, task))


def _checked_gpu(problem: Problem, share: Share) -> CudaBackend:
    """For where NumPy is all that can check it, and so on a few jobs only."""
    card = gpu.find_gpu(share.device)
    with closing(CudaBackend(first_jobs(problem, 9), card)) as trial:
        _refuse_if_wrong(first_difference(trial, 4, 2))
    return CudaBackend(problem, card)


def _refuse_if_wrong(kernel: str | None) -> None:
    if kernel:
        raise BackendError(f"Its {kernel} kernel gave a wrong answer. Run `gpu-hgsa doctor`.")


def _why_no_gpu() -> str:
    """What can be told without importing CuPy, which takes longer than many a search."""
    if not install.cupy_installed():
        return "CuPy is not installed"
    return "" if install.has_driver() else "there is no NVIDIA driver"


def _visible_gpus() -> list[tuple[str, bytes]]:
    try:
        return [] if _why_no_gpu() else gpu.gpu_identities()
    except RuntimeError:  # choosing a back end meets the same fault, and reports it
        return []

"""Scoring somebody else's population, on the device where it lives."""

from contextlib import closing, suppress
from typing import Any

import numpy as np

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda import gpu, install
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.interface import Array, Backend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.conversion import exact_problem
from gpu_hgsa.model.instance import Instance, shop_of
from gpu_hgsa.model.orders import has_masked
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.refusals import refusing_in_words
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import MAX_TICKS


def score_population(instance: Instance, population: Any, shop: Shop) -> Any:
    problem, ticks = exact_problem(instance, shop_of(instance, shop))
    if not hasattr(population, "__cuda_array_interface__"):
        with refusing_in_words(instance, problem):
            scores = _score_on_host(problem, _whole_rows(np, population, instance.jobs))
        return ticks.to_time(scores)

    cupy = install.import_cupy()
    device = gpu.find_gpu(_home_of(cupy, population))
    with device.active():  # first, or CuPy would copy the population to the current GPU
        rows = _whole_rows(cupy, population, instance.jobs)
        if problem.horizon > MAX_TICKS or problem.needs_lists:
            scores = _score_on_host(problem, cupy.asnumpy(rows))
        else:
            with closing(CudaBackend(problem, device)) as backend, backend.active():
                scores = _score(backend, rows)
        return cupy.asarray(ticks.to_time(scores))


def _home_of(cupy: Any, array: Any) -> int:
    """The GPU that holds an array of CuPy's, or of another library's."""
    if isinstance(array, cupy.ndarray):
        return int(array.device.id)
    address = array.__cuda_array_interface__["data"][0]
    return int(cupy.cuda.runtime.pointerGetAttributes(address).device) if address else 0


def _score_on_host(problem: Problem, rows: np.ndarray) -> np.ndarray:
    if problem.horizon <= MAX_TICKS and not problem.needs_lists:
        with suppress(BackendError), closing(CpuBackend(problem)) as backend:
            return _score(backend, rows)
    return _score(NumpyBackend(problem), rows)


def _whole_rows(arrays: Any, population: Any, jobs: int) -> Any:
    """As contiguous int32 or int64. `arrays` is numpy or cupy."""
    wanted = f"A population must be whole numbers in shape (members, {jobs})"
    if has_masked(population):
        raise InputError(f"{wanted}, but some are masked. Fill them in.")
    try:
        rows = arrays.asarray(population)
    except ValueError:
        raise InputError(f"{wanted}, but its rows differ in length.") from None
    if rows.ndim != 2 or rows.shape[1] != jobs or rows.dtype.kind not in "iu":
        raise InputError(f"{wanted}, not {rows.dtype} in shape {rows.shape}.")
    return arrays.ascontiguousarray(rows, np.int32 if rows.dtype.itemsize <= 4 else np.int64)


def _score(backend: Backend, rows: Array) -> np.ndarray:
    return backend.download(backend.costs(_checked(backend, rows)))


def _checked(backend: Backend, rows: Array) -> Array:
    """Kernels trust their orders, so each must be seen to hold every job once."""
    orders, wrong = backend.checked_orders(rows)
    if (wrong := backend.download(wrong)).any():
        raise InputError(
            f"Row {wrong.argmax()} of the population is no order. "
            f"Give each of 0 to {backend.problem.jobs - 1} once."
        )
    return orders

"""Scoring somebody else's population, on the device where it lives."""

from typing import Any

import numpy as np

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda import gpu
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.backends.reference.pricing import makespans
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import MAX_TICKS, exact_ticks, finest_ticks


def score_population(instance: Instance, population: Any, shop: Shop) -> Any:
    ticks = exact_ticks(instance.times) or finest_ticks(instance.times)
    problem = Problem(ticks.counts, shop)
    fits_kernels = problem.highest <= MAX_TICKS
    if not hasattr(population, "__cuda_array_interface__"):
        orders = _checked(np, population, instance.jobs)
        if fits_kernels:
            return ticks.to_time(_host_backend(problem).makespans(orders))
        return ticks.to_time(makespans(problem.times, shop, orders))

    cupy = gpu.import_cupy()
    population = cupy.asarray(population)
    device = gpu.find_gpu(population.device.id)
    with device.active():
        orders = _checked(cupy, population, instance.jobs)
        if fits_kernels:
            scores = cupy.asnumpy(CudaBackend(problem, device).makespans(orders))
        else:
            scores = makespans(problem.times, shop, cupy.asnumpy(orders))
        return cupy.asarray(ticks.to_time(scores))


def _host_backend(problem: Problem) -> Backend:
    try:
        return CpuBackend(problem)
    except BackendError:
        return NumpyBackend(problem)


def _checked(arrays: Any, population: Any, jobs: int) -> Any:
    """Kernels trust their orders, so each must hold every job once. `arrays` is numpy or cupy."""
    wanted = f"A population must be whole numbers in shape (members, {jobs})"
    try:
        orders = arrays.asarray(population)
    except ValueError:
        raise InputError(f"{wanted}, but its rows differ in length.") from None
    if orders.ndim != 2 or orders.shape[1] != jobs or orders.dtype.kind not in "iu":
        raise InputError(f"{wanted}, not {orders.dtype} in shape {orders.shape}.")
    wrong = (arrays.sort(orders, axis=1) != arrays.arange(jobs)).any(axis=1)
    if wrong.any():
        raise InputError(
            f"Row {int(wrong.argmax())} of the population is no order. "
            f"Give each of 0 to {jobs - 1} once."
        )
    return arrays.ascontiguousarray(orders, dtype=np.int32)

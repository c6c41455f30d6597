"""Scoring somebody else's population, on the device where it lives."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda import gpu, install
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.interface import Array, Backend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.checks import MAX_ROUTED_OPERATIONS
from gpu_hgsa.model.conversion import (
    Conversion,
    convert_as_it_is,
    exact_problem,
    refuse_lacking_data,
    with_weights,
)
from gpu_hgsa.model.deadline import deadline_for
from gpu_hgsa.model.holding import convert_for_holding
from gpu_hgsa.model.instance import Instance, can_overtake, shop_of
from gpu_hgsa.model.objectives import MAKESPAN, Objective
from gpu_hgsa.model.orders import has_masked
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import OVERRUN
from gpu_hgsa.model.refusals import refusing_in_words
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.simplification import rough_horizon, with_fewer_families
from gpu_hgsa.model.ticks import MAX_TICKS, Ticks


def score_population(
    objectives: tuple[Objective, ...], instance: Instance, population: Any, shop: Shop
) -> Any:
    refuse_lacking_data(instance, objectives)
    with _home(population) as (arrays, device):
        rows = _whole_rows(arrays, population, instance.jobs)
        columns = [_values(each, instance, shop, rows, device) for each in objectives]
        return arrays.asarray(np.column_stack(columns) if columns[1:] else columns[0])


@contextmanager
def _home(population: Any) -> Iterator[tuple[Any, gpu.Gpu | None]]:
    """numpy, or cupy and the GPU."""
    if not hasattr(population, "__cuda_array_interface__"):
        yield np, None
        return
    cupy = install.import_cupy()
    device = gpu.find_gpu(_home_of(cupy, population))
    with device.active():  # first, or CuPy would copy the population to the current GPU
        yield cupy, device


def _values(
    objective: Objective, instance: Instance, shop: Shop, rows: Array, device: gpu.Gpu | None
) -> np.ndarray:
    """By kernels, if their ticks are exact and an order is all that they need."""
    if objective is MAKESPAN:
        problem, ticks = exact_problem(instance, shop_of(instance, shop))
        with refusing_in_words(instance, problem):
            return ticks.to_time(_costs(problem, rows, device))
    if objective.is_regular and (conversion := _by_orders(objective, instance, shop)):
        steps = _costs(conversion.problem, rows, device) >> conversion.problem.ranking.tie_bits
        return Ticks(steps, conversion.unit).to_time(steps) + conversion.overdue
    orders = _on_host(rows, device)
    _checked(NumpyBackend(Problem(np.ones((instance.jobs, 1), np.int64))), orders)
    if not objective.is_regular and (conversion := _with_holds(objective, instance, shop)):
        lists = (orders[:, :, None] * instance.machines + range(instance.machines)).reshape(
            len(orders), conversion.problem.length
        )
        with _opened(conversion.problem, device) as backend:
            costs = backend.download(
                backend.costs(backend.upload(np.hstack([lists, 0 * lists]).astype(np.int32)))
            )
        if (costs < OVERRUN).all():
            return np.array([*map(conversion.value, costs.tolist())])
    return np.array([build_schedule(instance, order, shop).value(objective) for order in orders])


def _by_orders(objective: Objective, instance: Instance, shop: Shop) -> Conversion | None:
    instance, shop = with_fewer_families(instance), shop_of(instance, shop)
    found = convert_as_it_is(instance, shop, (objective,))
    if found.is_never_late:  # which holds only for orders as good as the input's own
        found = replace(found, problem=replace(found.problem, objectives=(objective,)))
        found = with_weights(found, instance.due, rough_horizon(instance, shop))
    return found if found.exact and not found.problem.needs_lists else None


def _with_holds(objective: Objective, instance: Instance, shop: Shop) -> Conversion | None:
    if can_overtake(instance) or instance.times.size > MAX_ROUTED_OPERATIONS:
        return None
    deadline = deadline_for(instance, shop, (objective,), None, rough_horizon(instance, shop))
    found = convert_for_holding(
        instance, shop, (objective,), deadline.instant.time if deadline else None
    )
    return found if found.exact else None


def _on_host(rows: Array, device: gpu.Gpu | None) -> np.ndarray:
    return install.import_cupy().asnumpy(rows) if device else rows


def _costs(problem: Problem, rows: Array, device: gpu.Gpu | None) -> np.ndarray:
    if problem.horizon > MAX_TICKS or problem.needs_lists:
        return _score(NumpyBackend(problem), _on_host(rows, device))
    with _opened(problem, device) as backend:
        return _score(backend, rows)


@contextmanager
def _opened(problem: Problem, device: gpu.Gpu | None) -> Iterator[Backend]:
    if device:
        with closing(CudaBackend(problem, device)) as card, card.active():
            yield card
        return
    try:
        backend: Backend = CpuBackend(problem)
    except BackendError:
        backend = NumpyBackend(problem)
    with closing(backend):
        yield backend


def _home_of(cupy: Any, array: Any) -> int:
    """The GPU that holds an array of CuPy's, or of another library's."""
    if isinstance(array, cupy.ndarray):
        return int(array.device.id)
    address = array.__cuda_array_interface__["data"][0]
    return int(cupy.cuda.runtime.pointerGetAttributes(address).device) if address else 0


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

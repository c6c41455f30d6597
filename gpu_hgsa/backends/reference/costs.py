"""The general pricer: see kernels/shared/general/pricer.h. Orders may lack some jobs."""

import numpy as np

from gpu_hgsa.backends.reference.pricing import makespans, pass_job
from gpu_hgsa.model.dispatch import dispatch
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.stages import Queues
from gpu_hgsa.model.timetable import in_order, in_queues

NO_JOB = -1  # in place of the job before the first


def append(
    problem: Problem, free: np.ndarray, previous: np.ndarray, jobs: np.ndarray
) -> np.ndarray:
    """When each machine is free again, after each of `jobs` has followed its `previous` one."""
    if problem.setups:
        free = free + problem.setups.between(previous, jobs) * (previous != NO_JOB)[..., None]
    free = np.maximum(free, problem.earliest[jobs][..., None])
    return pass_job(problem.shop, free, problem.times[jobs])


def charges(problem: Problem, jobs: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """What each job adds to the weighted sum."""
    if not problem.is_sum:
        return np.zeros_like(ends)
    return problem.weights[jobs] * (ends - problem.due[jobs]).clip(min=0)


def job_ends(problem: Problem, orders: np.ndarray) -> np.ndarray:
    """(orders, positions)"""
    if problem.stages:
        return np.array(
            [in_queues(problem, dispatch(problem, order))[1, :, -1] for order in orders]
        )
    if len(orders) < 4 or (problem.shop is Shop.ORDINARY and 4 * len(orders) < orders.shape[1]):
        return np.array([in_order(problem, order)[1, :, -1] for order in orders])
    free, previous = (
        np.zeros((len(orders), problem.machines), np.int64),
        np.full(len(orders), NO_JOB),
    )
    ends = np.empty(orders.shape, np.int64)
    for position, jobs in enumerate(orders.T):
        free, previous = append(problem, free, previous, jobs), jobs
        ends[:, position] = free[:, -1]
    return ends


def costs(problem: Problem, orders: np.ndarray) -> np.ndarray:
    if problem.is_plain:
        return makespans(problem.times, problem.shop, orders)
    ends = job_ends(problem, orders).reshape(orders.shape)
    return problem.cost(charges(problem, orders, ends).sum(axis=1), ends.max(axis=1))


def cost_of(problem: Problem, order: np.ndarray | Queues) -> int:
    if isinstance(order, Queues):
        ends = in_queues(problem, order)[1, :, -1]
        return int(problem.cost(charges(problem, np.array(order.order), ends).sum(), ends.max()))
    return int(costs(problem, order[None])[0])

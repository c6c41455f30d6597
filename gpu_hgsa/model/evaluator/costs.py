"""What solutions cost. An order may lack some jobs."""

from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.dispatch import member_of, with_plan
from gpu_hgsa.model.evaluator.held import HeldPlan
from gpu_hgsa.model.evaluator.outcomes import outcome_of
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.evaluator.timing import NO_JOB, append, setups_between, timed_order, timed_plan
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import UNWORKABLE
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution


def job_costs(problem: Problem, jobs: np.ndarray, ends: np.ndarray, setups: Any = 0) -> np.ndarray:
    """Under each objective of the ranking, which is the first axis."""
    outcome = outcome_of(problem, jobs, ends, setups)
    weights = problem.weights[jobs] if problem.weights.size else problem.weights
    return np.array([each.job_costs(outcome, weights) for each in problem.ranking.objectives])


def totals(problem: Problem, jobs: np.ndarray, ends: np.ndarray, setups: Any = 0) -> list[Any]:
    """The same over all jobs, which are the last axis."""
    parts = zip(problem.ranking.objectives, job_costs(problem, jobs, ends, setups), strict=True)
    return [own.sum(axis=-1) if each.is_sum else own.max(axis=-1) for each, own in parts]


def cost_of(problem: Problem, solution: Solution) -> int:
    solution = with_plan(problem, solution)  # which refuses a plant that no plan suits
    try:
        if problem.has_holds:
            return HeldPlan(problem, member_of(problem, solution)).cost
        values = totals(problem, solution.order, *job_ends(problem, solution))
    except Unworkable:
        return UNWORKABLE
    return int(problem.ranking.cost(values, problem.changes(solution.plan)))


def job_ends(problem: Problem, solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """In its order. Also each job's setups."""
    if (plan := with_plan(problem, solution).plan) is not None:
        routes, (_, ends, setups, *_) = problem.routes, timed_plan(problem, plan)
        return ends[routes.firsts[solution.order + 1] - 1], routes.by_job(setups)[solution.order]
    tables = timed_order(problem, solution.order)
    return tables[1, :, -1], tables[2:].sum(axis=(0, 2))


def costs(problem: Problem, orders: np.ndarray) -> np.ndarray:
    is_long = problem.shop is Shop.ORDINARY and 4 * len(orders) < orders.shape[1]
    if problem.can_overtake or len(orders) < 4 or is_long:
        return np.array([cost_of(problem, problem.solution(order)) for order in orders], np.int64)
    free, previous = np.zeros((len(orders), problem.stages), np.int64), np.full(len(orders), NO_JOB)
    ends, setups = np.zeros((2, *orders.shape), np.int64)
    for position, jobs in enumerate(orders.T):  # all orders at once
        if problem.setups:
            setups[:, position] = setups_between(problem, previous, jobs).sum(axis=1)
        free, previous = append(problem, free, previous, jobs), jobs
        ends[:, position] = free[:, -1]
    return problem.ranking.cost(totals(problem, orders, ends, setups))

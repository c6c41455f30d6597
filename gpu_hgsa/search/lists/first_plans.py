"""First lists: by dispatching rules, and by placing whole jobs in a rule's order."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.model.evaluator.dispatch import by_priority, member_of
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import UNWORKABLE
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer

_ENTRIES_AT_ONCE = 2**21
_DISPATCH_SECONDS = 3e-6  # for an operation, in Python
_DISPATCH_SHARE = 0.1  # of the time


def best_placed(
    backend: Backend, pacer: Pacer, incumbent: Incumbent, orders: np.ndarray
) -> np.ndarray:
    found: list[tuple[int, np.ndarray]] = []
    for part in np.array_split(
        orders, min(1 + len(orders) * backend.problem.length // _ENTRIES_AT_ONCE, len(orders))
    ):
        lists = backend.scored(backend.placed(backend.upload(part)))
        incumbent.offer_fittest(backend, lists)
        cost, member = backend.fittest(lists)
        found = [min([*found, (cost, backend.download(lists.orders[member]))], key=lambda x: x[0])]
        pacer.check()
    return found[0][1] if found[0][0] < UNWORKABLE else incumbent.order


def offer_best_dispatched(backend: Backend, incumbent: Incumbent, orders: np.ndarray) -> None:
    """Through stages, with each serving jobs as they arrive."""
    problem = backend.problem
    costs = backend.host.for_problem(replace(problem, by_operations=False)).costs(orders)
    if costs.min() < incumbent.cost:
        incumbent.offer(member_of(problem, Solution(orders[costs.argmin()])), int(costs.min()))


def by_rules(problem: Problem, budget: Budget, key: int, count: int) -> Iterator[np.ndarray]:
    """Each rule's plan, and then up to `count` with noise, as far as the time allows."""
    routes = problem.routes
    rules = [4 * routes.least - routes.work_left]  # much work left, and little of it here
    if problem.weights.size:
        due, weights = problem.due[routes.job_of], np.maximum(problem.weights[routes.job_of], 1e-9)
        rules = [
            due,
            routes.work_left / weights,
            due - routes.work_left,
            routes.least / weights,
            *rules,
        ]
    seconds = _DISPATCH_SHARE * (budget.time_limit or 0) if budget.timed else 1
    each = _DISPATCH_SECONDS * len(routes) * (5 if problem.is_plant else 1)
    for turn in range(min(len(rules) + count, 1 + int(seconds / each))):
        ranks = rules[turn % len(rules)]
        noise = (
            draw(draw(key, turn), routes.job_of) / 2**32 * ranks.std() * (turn >= len(rules)) / 2
        )
        with suppress(Unworkable):
            yield by_priority(problem, ranks + noise)

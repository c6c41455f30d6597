"""First lists: by dispatching rules, and by placing whole jobs in a rule's order."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.model.evaluator.dispatch import by_priority, member_of
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.evaluator.simulation import Simulation
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import UNWORKABLE
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer

_ENTRIES_AT_ONCE = 2**21
_DISPATCH_SECONDS, _SIMULATION_SECONDS = 3e-6, 2.5e-5  # for an operation, in Python
_TARDINESS_RULES = (20, 60), (20, 150), (8, 30), (40, 60), (100, 150)  # tuned on sheet metal shops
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
    routes, rules = problem.routes, _rules(problem)
    seconds = _DISPATCH_SHARE * (budget.time_limit or 0) if budget.timed else 1
    each = (_SIMULATION_SECONDS if problem.is_plant else _DISPATCH_SECONDS) * len(routes)
    for turn in range(min(len(rules) + count, 1 + int(seconds / each))):
        ranks, pull = rules[turn % len(rules)]
        noise = draw(draw(key, turn), routes.job_of) / 2**32 * ranks.std() / 2
        ranks = ranks + noise * (turn >= len(rules))
        if problem.is_plant:
            with suppress(Unworkable):
                yield Simulation(problem, ranks, pull).plan()
        else:
            yield by_priority(problem, ranks)


def _rules(problem: Problem) -> list[tuple[np.ndarray, float]]:
    """The likeliest first. Each is the operations' ranks, and what a tick of changeover adds."""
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
    if not problem.is_plant:
        return [(ranks, 0) for ranks in rules]
    found = [(ranks, 10.0) for ranks in rules]
    if problem.weights.size:  # as in the apparent tardiness cost, with no regard to the clock
        dates = problem.due.astype(float)
        for later, earlier in reversed(problem.steps.predecessors.items()):
            dates[earlier] = np.minimum(
                dates[earlier], dates[later] - 8 * problem.times[later].sum()
            )
        slack = dates[routes.job_of] - 4 * routes.work_left
        worth = routes.least.mean() * np.log(weights / np.maximum(routes.least, 1))
        found[:0] = [(slack - reach * worth, pull) for reach, pull in _TARDINESS_RULES]
    return found

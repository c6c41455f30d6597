"""What a search takes over from a checkpoint, or from a plan that the user gave."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.dispatch import member_of
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.evaluator.simulation import Simulation
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import UNWORKABLE
from gpu_hgsa.model.rules.state import State
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime.checkpoint import Saved
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.immigrants import Immigrants


def resume(saved: Saved, problem: Problem, budget: Budget, immigrants: Immigrants) -> None:
    incumbent = immigrants.incumbent
    incumbent.offer(saved.best_order, cost_of(problem, problem.solution(saved.best_order)))
    incumbent.history = saved.history
    budget.began -= saved.seconds
    budget.generation = saved.generation
    cost = cost_of(problem, saved.answer)
    if saved.bound_history and saved.bound_history[-1][1] >= incumbent.lower_bound:
        incumbent.bound_history = saved.bound_history
    if budget.timed or saved.proved:
        incumbent.offer(*_take_in(saved.answer, problem, immigrants))
        incumbent.raise_bound(cost if saved.proved else incumbent.best_bound)
    else:  # a run that must repeat will find the latest order and bound again, in its own time
        incumbent.hold_in_reserve(saved.answer, cost)
        incumbent.raise_bound(saved.proof.get("bound", 0))


def start_from(given: Solution, problem: Problem, budget: Budget, immigrants: Immigrants) -> None:
    """It raises Unworkable, but not in a replan, which has other lists to start from."""
    is_replan = bool(problem.rule(State))
    if (cost := cost_of(problem, given)) == UNWORKABLE and given.plan is not None:
        positions = problem.routes.operation_of[given.plan].argsort()  # the rules have changed
        try:
            given = replace(given, plan=Simulation(problem, positions, 0).plan())
        except Unworkable:
            if is_replan:
                return
            raise
        cost = cost_of(problem, given)
    if problem.has_holds or (given.plan is not None and is_replan):  # it chooses where to start
        immigrants.incumbent.offer(member_of(problem, given), cost)
    elif cost < immigrants.incumbent.least or budget.generation == 0:
        _take_in(given, problem, immigrants)  # otherwise it has had its turn


def saved_population(saved: Saved, backend: Backend, members: int) -> Population:
    return backend.scored(backend.upload(np.resize(saved.orders, (members, saved.orders.shape[1]))))


def merged(first_notes: dict[str, Any], saved: dict[str, Any]) -> dict[str, Any]:
    """An older checkpoint lacks the notes that came later, at any depth."""
    return first_notes | {
        name: merged(first_notes.get(name, {}), value) if isinstance(value, dict) else value
        for name, value in saved.items()
    }


def _take_in(
    solution: Solution, problem: Problem, immigrants: Immigrants
) -> tuple[np.ndarray, int]:
    """Returns the order that joins the population, and its cost."""
    if solution.plan is not None and not problem.by_operations:
        immigrants.incumbent.offer_plan(solution, cost_of(problem, solution))
    member = member_of(problem, solution)
    immigrants.add(member, cost := cost_of(problem, problem.solution(member)))
    return member, cost

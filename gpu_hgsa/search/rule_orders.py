"""Orders of jobs by a planner's usual rules, from which a search takes the best to start."""

import numpy as np

from gpu_hgsa.model.bounds.late_jobs import punctual_orders
from gpu_hgsa.model.objectives import LATE_JOBS
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.setups import Setups

_MOST_IN_TOUR = 2000  # families
_WIDENING = 1.4  # from one size of batches to the next


def rule_orders(problem: Problem) -> np.ndarray:
    lengths = problem.times.sum(axis=1)
    keys = [-(problem.times @ (2 * np.arange(problem.stages) + 1 - problem.stages)), -lengths]
    if problem.weights.size:
        keys += [problem.due, lengths / np.maximum(problem.weights, 1e-9)]
    orders = [np.argsort(key, kind="stable") for key in keys]
    if problem.earliest.any():
        orders += [np.lexsort((key, problem.earliest)) for key in keys]
    if LATE_JOBS in problem.objectives:
        orders += punctual_orders(problem)
    if setups := problem.setups:
        turns = _tour(setups).argsort()[setups.families]
        orders += [np.lexsort((key, x)) for key in keys for x in (setups.families, turns)]
        needs_dates = any(objective.needs == "due" for objective in problem.objectives)
        urgency = problem.due if needs_dates else problem.earliest
        orders += _batched(np.lexsort((keys[-1], urgency)), turns)
    return np.array(orders, np.int32)


def _tour(setups: Setups) -> np.ndarray:
    """The families, each followed by the nearest that is left."""
    if (size := setups.tables.shape[1]) > _MOST_IN_TOUR:
        return np.arange(size)
    table, tour = setups.tables.mean(axis=0), [0]
    for _ in range(size - 1):
        table[:, tour[-1]] = np.inf
        tour.append(int(table[tour[-1]].argmin()))
    return np.array(tour)


def _batched(order: np.ndarray, families: np.ndarray) -> list[np.ndarray]:
    """That order grouped by family, within ever longer stretches."""
    listed, positions, orders = families[order], np.arange(len(order)), []
    keys = np.sort(listed * 3 * len(order) + positions)  # by family, and then by position
    widths = _WIDENING ** np.arange(3, np.log(2 * len(order)) / np.log(_WIDENING))
    for width in np.unique(widths.astype(int)).tolist() if np.bincount(listed).max() > 1 else ():
        # Every family in turn, there and back.
        stretches = positions // width
        orders.append(order[np.lexsort((np.where(stretches % 2, -listed, listed), stretches))])
        # Or each batch where its most urgent job stood.
        ends, leaders, first = np.searchsorted(keys, keys + width), np.empty_like(positions), 0
        while first < len(keys):
            batch = keys[first : ends[first]] % (3 * len(order))
            leaders[batch], first = batch[0], ends[first]
        orders.append(order[np.argsort(leaders, kind="stable")])
    return orders

"""MME construction: see kernels/shared/construct.h."""

import numpy as np

from gpu_hgsa.backends.randomness.rng import draw, draw_below
from gpu_hgsa.backends.reference.makespans import insertion_makespans, move
from gpu_hgsa.model.evaluator.costs import costs
from gpu_hgsa.model.problem import Problem


def min_max(problem: Problem, orders: np.ndarray, key: int, positions: range) -> None:
    totals = problem.times.sum(axis=1)
    for member, order in enumerate(orders):
        fit_weight = draw_below(key, member, 257)
        for i in positions:
            waiting = order[i:-1]
            misfit = np.abs(problem.times[waiting, :-1] - problem.times[order[i - 1], 1:]).sum(1)
            pick = i + (fit_weight * misfit + (256 - fit_weight) * totals[waiting]).argmin()
            order[[i, pick]] = order[[pick, i]]


def shuffle(orders: np.ndarray, key: int, first: int) -> None:
    members, jobs = np.arange(len(orders)), orders.shape[1]
    positions = np.arange(first, jobs)
    picks = positions + draw_below(draw(key, members)[:, None], positions, jobs - positions)
    for i, pick in zip(positions, picks.T, strict=True):
        orders[:, i], orders[members, pick] = orders[members, pick], orders[:, i].copy()


def insert(problem: Problem, orders: np.ndarray, positions: range, reach: int) -> None:
    for order in orders:
        for i in positions:
            places = range(max(i - reach, 0), i + 1)
            if problem.is_plain:
                prices = insertion_makespans(problem, order[:i], order[i])[places.start :]
            else:
                prices = costs(
                    problem, np.array([np.insert(order[:i], at, order[i]) for at in places])
                )
            move(order, i, places[prices.argmin()])

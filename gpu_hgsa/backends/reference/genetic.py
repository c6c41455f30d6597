"""Selection, crossover, mutation and survival: see kernels/shared/genetic.h."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gpu_hgsa.backends.interface import Breeding, Population, group_bounds
from gpu_hgsa.backends.randomness.rng import ODDS, draw, draw_below, happens
from gpu_hgsa.backends.reference.makespans import move
from gpu_hgsa.model.problem import Problem


def breed(
    problem: Problem, parents: Population, key: int, groups: int, breeding: Breeding, born: int
) -> np.ndarray:
    """A child for each parent, after those already `born`."""
    children = np.empty_like(parents.orders)
    for first, end in pairwise(group_bounds(len(parents), groups).tolist()):
        group = range(first, end)
        for member in group:
            stream = draw(key, born + member)
            parent = member if breeding.all_breed else _tournament(parents, group, stream, 0)
            if groups > 1 and member == group[-1]:
                parent = end % len(parents)  # the next group's best
            children[member] = parents.orders[parent]  # with any holds, which go along unchanged
            child = parents.orders[parent, : problem.length].copy()
            if happens(stream, 4, breeding.crossover_rate):
                mate = parents.orders[_tournament(parents, group, stream, 2), : problem.length]
                if problem.by_operations and happens(stream, 5, breeding.location_rate):
                    child = _relinked(problem, child, mate, stream)
                else:
                    kept = _kept_places(len(child), stream, breeding)
                    child = cross(child, mate, kept, problem.items)
            if happens(stream, 8, breeding.mutation_rate):
                low, high = sorted(draw_below(stream, counter, len(child)) for counter in (10, 11))
                mutate = insertion if happens(stream, 9, ODDS // 2) else inversion
                if problem.by_operations:
                    items = problem.items(child[low : high + 1])
                    passed = np.append(items[1:] == items[0] + 1, True).argmax()
                    mutate, high = insertion, low + passed
                mutate(child, low, high)
            children[member, : problem.length] = child
    return children


def _tournament(parents: Population, group: range, stream: int, counter: int) -> int:
    rivals = (group[draw_below(stream, counter + i, len(group))] for i in (0, 1))
    return min(rivals, key=lambda member: parents.costs[member])


def _kept_places(jobs: int, stream: int, breeding: Breeding) -> np.ndarray:
    places = np.arange(jobs)
    if happens(stream, 5, breeding.location_rate):
        return happens(stream, 16 + places, ODDS // 2)
    low, high = sorted(draw_below(stream, counter, jobs) for counter in (6, 7))
    return ((low <= places) & (places <= high)) != breeding.keeps_ends


def cross(
    parent: np.ndarray,
    mate: np.ndarray,
    kept: np.ndarray,
    items: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> np.ndarray:
    """The parent's jobs stay in the `kept` places, and the others follow the mate's order."""
    child = parent.copy()
    child[~kept] = mate[np.isin(items(mate), items(parent[~kept]))]
    return child


def _relinked(problem: Problem, parent: np.ndarray, mate: np.ndarray, stream: int) -> np.ndarray:
    share, own = 3 + draw_below(stream, 6, 6), np.arange(len(parent))
    places = problem.items(mate).argsort()[problem.items(parent)]
    child = np.where(draw_below(stream, 16 + own, 16) < share, mate[places], parent)
    return child[np.argsort(own * (16 - share) + places * share, kind="stable")]


def insertion(order: np.ndarray, low: int, high: int) -> None:
    move(order, low, high)


def inversion(order: np.ndarray, low: int, high: int) -> None:
    order[low : high + 1] = order[low : high + 1][::-1]


def survive(
    problem: Problem, children: Population, parents: Population, groups: int, radius: int
) -> Population:
    chosen = Population(np.empty_like(parents.orders), np.empty_like(parents.costs))
    for first, end in pairwise(group_bounds(len(parents), groups)):
        orders = np.concatenate([children.orders[first:end], parents.orders[first:end]])
        costs = np.concatenate([children.costs[first:end], parents.costs[first:end]])
        places = problem.items(orders).argsort(axis=1) if radius >= 0 else None
        nearest = np.full(len(orders), np.inf)  # the distance to those taken; -1 once taken
        for member in range(first, end):
            apart = np.flatnonzero(nearest > max(radius, -1))
            pick = apart[costs[apart].argmin()] if apart.size else nearest.argmax()
            chosen.orders[member], chosen.costs[member] = orders[pick], costs[pick]
            if places is not None:
                nearest = np.minimum(nearest, np.abs(places - places[pick]).sum(axis=1))
            nearest[pick] = -1
    return chosen

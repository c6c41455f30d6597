"""The hybrid genetic simulated annealing loop, which both presets share."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from gpu_hgsa.backends.base import Breeding, Population
from gpu_hgsa.search.run import Run

BUILD, BREED, ANNEAL, SCOUT = range(4)  # purposes of random numbers


class Recipe(ABC):
    """A preset's parts."""

    members: int
    groups: int
    breeding: Breeding
    notes: dict[str, Any]  # what it has learnt about the instance; checkpoints keep them

    @abstractmethod
    def first_population(self) -> Population: ...

    @abstractmethod
    def study(self, population: Population) -> None:
        """Takes first notes."""

    def scout(self) -> list[np.ndarray]:
        """Good orders from outside the population."""
        return []

    @abstractmethod
    def anneal(self, children: Population) -> Population: ...

    @abstractmethod
    def radius(self) -> int:
        """How far apart survivors must stand now."""


def evolve(run: Run, recipe: Recipe, population: Population) -> None:
    backend, groups = run.backend, recipe.groups
    for generation in run.generations():
        run.newcomers += recipe.scout()
        parents = _welcome_newcomers(run, recipe, population)
        children = backend.scored(backend.breed(parents, run.key(BREED), groups, recipe.breeding))
        children = recipe.anneal(children)
        population = backend.survive(children, parents, groups, recipe.radius())
        run.reach(generation + 1, population, recipe.notes)


def _welcome_newcomers(run: Run, recipe: Recipe, population: Population) -> Population:
    """They compete for a place as children do, spread over the groups."""
    newcomers, run.newcomers = run.newcomers[-len(population) :], []
    if not newcomers:
        return population
    rivals, gap = population.orders.copy(), len(population) // len(newcomers)
    for index, order in enumerate(newcomers):
        run.backend.put(rivals, index * gap + run.key(SCOUT) % gap, order)
    scored = run.backend.scored(rivals)
    run.offer_fittest(scored)
    return run.backend.survive(scored, population, recipe.groups, recipe.radius())

"""The hybrid genetic simulated annealing loop, which both presets share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Array, Backend, Breeding, Population
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.search.immigrants import Immigrants

BUILD, BREED, ANNEAL, BEAMS, PARTNER, AIDE = range(6)  # each draws a key from the generation's


class Preset(ABC):
    """The parts that the loop leaves open. Each `key` names a stream of random numbers."""

    members: int
    groups: int
    breeding: Breeding
    moves: Array  # (members,) uint64: how many moves each chain has priced
    nodes: int = 0  # how many the beams have expanded
    notes: dict[str, Any]  # what it has learnt about the instance; checkpoints keep them

    @abstractmethod
    def first_population(self, key: int) -> Population: ...

    @abstractmethod
    def study(self, population: Population) -> None:
        """Takes first notes, from a copy on the host."""

    def open_generation(self) -> None:  # noqa: B027
        """Settles how this generation breeds, and shares out its time."""

    def beam_search(self, key: int) -> list[np.ndarray]:
        """Good orders from outside the population, the best last."""
        return []

    @abstractmethod
    def anneal(self, children: Population, key: int) -> Population: ...

    def rivals(self, children: Population, parents: Population) -> Population:
        """Those against whom the children must survive."""
        return parents

    @abstractmethod
    def radius(self) -> int:
        """How far apart survivors must stand now."""

    def conclude(self) -> None:  # noqa: B027
        """Last work on the best order, however the search has ended."""


def evolve(
    backend: Backend,
    preset: Preset,
    parents: Population,
    immigrants: Immigrants,
    keys: Iterable[int],
) -> Iterator[Population]:
    """Yields the population after each generation, of which there is one for each key."""
    groups = preset.groups
    for key in keys:
        preset.open_generation()
        found = preset.beam_search(draw(key, BEAMS))
        for rivals in immigrants.rivals(backend, parents, found, draw(key, BEAMS)):
            parents = backend.survive(rivals, parents, groups, preset.radius())
        children = backend.scored(backend.breed(parents, draw(key, BREED), groups, preset.breeding))
        children = preset.anneal(children, draw(key, ANNEAL))
        parents = backend.survive(
            children, preset.rivals(children, parents), groups, preset.radius()
        )
        yield parents

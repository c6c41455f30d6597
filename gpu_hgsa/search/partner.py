"""A second device's part in a timed search. It has its own thread, and neither side waits.

The population stays with the first device. The partner grows beams from the best order, and gives
each member many offspring, whose best then competes for a place. Each side sizes its
work by its own clock, so the faster does more.
"""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import count
from queue import SimpleQueue
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.hgsa import ANNEAL, BEAMS, BREED
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.lists.presets import tuned_preset
from gpu_hgsa.search.pacing import Finished, Pacer
from gpu_hgsa.search.tuned import Tuned
from gpu_hgsa.search.tuning import Tuning


class Partner:
    """The first device keeps `members` and `best` up to date, and empties `finds`."""

    def __init__(
        self, budget: Budget, incumbent: Incumbent, members: np.ndarray, notes: dict[str, Any]
    ) -> None:
        self.members, self.best = members, (incumbent.order, incumbent.cost)
        self.finds: SimpleQueue[np.ndarray] = SimpleQueue()  # each is rows of orders
        self.has_worked = False
        self._budget, self._leaders = budget, notes["beams"]["leaders"]
        self._incumbent = copy(incumbent)
        self._incumbent.history, self._incumbent.bound_history = [], [(0, incumbent.lower_bound)]
        self._reported = incumbent.cost

    def run(self, backend: Backend, tuning: Tuning, key: int, is_over: Callable[[], bool]) -> None:
        def on_launch() -> None:
            self.has_worked = True
            self._trade_best()
            if is_over():
                raise Finished

        pacer = Pacer(self._budget, backend.wait, lambda: "", on_launch)
        offspring = max(tuning.members // len(self.members), 1)
        tuning = replace(tuning, members=offspring * len(self.members))
        preset = tuned_preset(backend, pacer, self._incumbent, tuning, leads=False)
        self._trade_best()
        preset.study(self._parents(backend, offspring))
        preset.notes["beams"]["leaders"] = self._leaders  # both learn from every race
        try:
            with suppress(Finished):
                for generation in count():
                    self._generation(backend, preset, draw(key, generation), offspring, tuning)
                    pacer.check()
        finally:
            self._trade_best()

    def _generation(
        self, backend: Backend, preset: Tuned, key: int, offspring: int, tuning: Tuning
    ) -> None:
        size = len(self.members)
        if found := preset.beam_search(draw(key, BEAMS)):
            self.finds.put(np.array(found[-size:]))
        if tuning.beam_share == 1:
            return
        children = backend.breed(
            self._parents(backend, offspring), draw(key, BREED), 1, preset.breeding
        )
        annealed = preset.anneal(backend.scored(children), draw(key, ANNEAL))
        best = backend.download(annealed.costs).reshape(offspring, size).argmin(axis=0)
        self.finds.put(backend.download(annealed.orders)[best * size + np.arange(size)])

    def _parents(self, backend: Backend, offspring: int) -> Population:
        return backend.scored(backend.upload(np.tile(self.members, (offspring, 1))))

    def _trade_best(self) -> None:
        own, (order, cost) = self._incumbent, self.best
        if own.cost < min(cost, self._reported):
            self._reported = own.cost
            self.finds.put(own.order[None])
        elif cost < own.cost:
            own.offer(order, cost)

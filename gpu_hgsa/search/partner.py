"""A second device's part in a timed search. It has its own thread, and neither side waits.

The population stays with the first device. The partner grows beams from the best order, gives a few
parents large litters, and takes over the exhaustive search. Each side sizes its work by its own
clock, so the faster does more.
"""

from collections.abc import Callable, Set
from contextlib import suppress
from copy import copy
from itertools import count
from queue import SimpleQueue
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population, Task
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.hgsa import AIDE, ANNEAL, BEAMS, BREED
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.lists.presets import tuned_preset
from gpu_hgsa.search.pacing import Finished, Pacer
from gpu_hgsa.search.proofs.prover import EXHAUSTIVE, Prover
from gpu_hgsa.search.tuned import Tuned
from gpu_hgsa.search.tuning import Tuning
from gpu_hgsa.search.tuning.gpu import for_partner

_NOTES_EVERY = 0.5  # seconds: a thousand stacks take a while to write down


class Partner:
    """The first device keeps `members` and `best` up to date, and empties `finds`."""

    def __init__(
        self, budget: Budget, incumbent: Incumbent, members: np.ndarray, notes: dict[str, Any]
    ) -> None:
        self.members, self.best = members, (incumbent.order, incumbent.cost, incumbent.lower_bound)
        self.finds: SimpleQueue[np.ndarray] = SimpleQueue()  # each is rows of orders
        self.bound = incumbent.lower_bound  # any order that it rests on is among the finds
        self.proof: dict[str, Any] | None = None  # a prover's notes, once it has been handed them
        self.has_worked = False
        self._budget, self._leaders = copy(budget), notes["beams"]["leaders"]
        self._incumbent = copy(incumbent)
        self._incumbent.history, self._incumbent.bound_history = [], [(0, incumbent.lower_bound)]
        self._incumbent.front = None  # its finds join that as they arrive
        self._reported = incumbent.cost
        self._prover: Prover | None = None
        self._noted_at = 0.0

    def run(
        self,
        backend: Backend,
        tuning: Tuning,
        key: int,
        ready: Set[Task],
        is_over: Callable[[], bool],
    ) -> None:
        """`ready` grows as the device's kernels are compiled."""

        def on_launch() -> None:
            self.has_worked = True
            self._trade_best()
            if is_over():
                raise Finished

        self._backend, self._tuning = backend, for_partner(backend, self._budget, tuning)
        self._pacer = Pacer(self._budget, backend.wait, lambda: "", on_launch)
        preset = tuned_preset(backend, self._pacer, self._incumbent, self._tuning, leads=False)
        self._trade_best()
        self._parents = self._latest_members()
        preset.study(self._parents)
        preset.notes["beams"]["leaders"] = self._leaders  # both learn from every race
        try:
            with suppress(Finished):
                for self._budget.generation in count():
                    self._generation(preset, draw(key, self._budget.generation), ready)
                    self._pacer.check()
        finally:
            self._trade_best()

    def _generation(self, preset: Tuned, key: int, ready: Set[Task]) -> None:
        preset.open_generation()
        if Task.BEAMS in ready and (found := preset.beam_search(draw(key, BEAMS))):
            self.finds.put(np.array(found[-len(self.members) :]))
        if Task.ANNEALING in ready and self._tuning.beam_share < 1:
            self._evolve(preset, key)
        if self.proof is not None:
            self._prove(draw(key, AIDE))

    def _evolve(self, preset: Tuned, key: int) -> None:
        """Each litter's best competes with the parents, and with the first device's members."""
        backend, host, size = self._backend, self._backend.host, len(self._parents)
        parents = host.survive(self._latest_members(), self._parents, 1, preset.radius())
        given = Population(backend.upload(parents.orders), backend.upload(parents.costs))
        children = backend.breed(
            given, draw(key, BREED), 1, preset.breeding, preset.members // size
        )
        annealed = preset.anneal(backend.scored(children), draw(key, ANNEAL))
        costs = backend.download(annealed.costs).reshape(-1, size)
        rows, least = costs.argmin(axis=0) * size + np.arange(size), costs.min(axis=0)
        best = np.array([backend.download(annealed.orders[row]) for row in rows.tolist()])
        self._parents = host.survive(Population(best, least), parents, 1, preset.radius())
        self.finds.put(best[least.argsort()[: len(self.members)]])

    def _prove(self, key: int) -> None:
        if self._prover is None:
            notes = self.proof or {}
            self._prover = Prover(
                self._backend, self._pacer, self._incumbent, notes, [], EXHAUSTIVE
            )
        self._prover.work(key)
        if self._budget.seconds > self._noted_at + _NOTES_EVERY:
            self.proof, self._noted_at = self._prover.notes(), self._budget.seconds

    def _latest_members(self) -> Population:
        shape = self._tuning.partner_parents, self.members.shape[1]
        return self._backend.host.scored(np.resize(self.members, shape))

    def _trade_best(self) -> None:
        own, (order, cost, bound) = self._incumbent, self.best
        if own.cost < min(cost, self._reported):
            self._reported = own.cost
            self.finds.put(own.order[None])
        elif cost < own.cost:
            own.offer(order, cost)
        own.raise_bound(bound)
        self.bound = own.lower_bound

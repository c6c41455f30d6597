"""Takes a search from its start, or from a checkpoint, to its end, however that comes."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.backends.reference.pricing import makespan_of
from gpu_hgsa.backends.rng import draw
from gpu_hgsa.errors import BackendError
from gpu_hgsa.runtime import presets
from gpu_hgsa.runtime.checkpoint import Saved
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.watcher import Ending, Snapshot, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.hgsa import BUILD, Preset, evolve
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Finished, Pacer
from gpu_hgsa.search.paper import Paper
from gpu_hgsa.search.tuned import Tuned


class Driver:
    """Joins the parts of one search. None of them knows it."""

    def __init__(
        self, backend: Backend, settings: Settings, budget: Budget, island: int = 0
    ) -> None:
        self._backend, self._settings, self._budget = backend, settings, budget
        self._island = island
        self._saved: Saved | None = None
        self.incumbent = Incumbent(backend.problem, budget)
        self.immigrants = Immigrants(self.incumbent)
        self.watchers: list[Watcher] = []
        self._pacer = Pacer(budget, backend.wait, lambda: self.incumbent.optimal, self._on_launch)
        self._stream = draw(draw(settings.seed & 0xFFFFFFFF, settings.seed >> 32), island)

    def resume(self, saved: Saved) -> None:
        budget, incumbent, problem = self._budget, self.incumbent, self._backend.problem
        self._saved = saved
        incumbent.offer(saved.best_order, makespan_of(problem, saved.best_order))
        incumbent.history, incumbent.proved = saved.history, saved.proved
        budget.began -= saved.seconds
        budget.generation = saved.generation
        # A run that must repeat will find this order again, in its own time.
        take = self.immigrants.add if budget.timed else incumbent.hold_in_reserve
        take(saved.answer, makespan_of(problem, saved.answer))

    def start_from(self, order: np.ndarray) -> None:
        makespan = makespan_of(self._backend.problem, order)
        if makespan < self.incumbent.makespan or self._budget.generation == 0:
            self.immigrants.add(order, makespan)  # otherwise it has had its turn

    def run(
        self,
        tick: float = 1,
        ablation: Mapping[str, Any] | None = None,
        faults: tuple[type[Exception], ...] = (BackendError, MemoryError),
        warnings: Sequence[str] = (),
    ) -> Ending:
        """`tick` is in the user's unit. `ablation` overrides the tuning. `faults` end it tidily."""
        ending = Ending(warnings=list(warnings))
        try:
            with self._backend.active():
                preset = self._preset(tick, ablation or {})
                ending.reason = self._evolve(preset)
                ending.moves = int(self._backend.download(preset.moves).sum())
                ending.nodes = preset.nodes
        except faults as error:
            ending.reason, ending.fault = "fault", str(error) or type(error).__name__
        for watcher in self.watchers:
            watcher.on_finish(ending)
        self._backend.close()
        return ending

    def _preset(self, tick: float, ablation: Mapping[str, Any]) -> Preset:
        backend, settings, saved = self._backend, self._settings, self._saved
        if saved and not self._budget.timed and saved.preset == settings.preset:
            # Whatever back end chose that number.
            settings = replace(
                settings, population=settings.population or len(saved.orders) or None
            )
        if settings.preset == "paper":
            return Paper(
                backend, self._pacer, self.incumbent, presets.paper_options(settings, tick)
            )
        tuning = presets.tuning(settings, backend, self._budget, ablation)
        return Tuned(backend, self._pacer, self.incumbent, tuning, self._island)

    def _evolve(self, preset: Preset) -> str:
        """Returns why it ended."""
        try:
            first = self._first_population(preset)
            self._on_generation(first, preset)
            for population in evolve(self._backend, preset, first, self.immigrants, self._keys()):
                self._budget.generation += 1
                self._on_generation(population, preset)
        except Finished as finished:
            return str(finished)
        return "generations"

    def _first_population(self, preset: Preset) -> Population:
        backend, saved = self._backend, self._saved
        if saved and len(saved.orders):
            orders = np.resize(saved.orders, (preset.members, backend.problem.jobs))
            population = backend.scored(backend.upload(orders))
        else:
            self._pacer.check()
            population = preset.first_population(draw(self._key(), BUILD))
        preset.study(population)
        if saved and saved.preset == self._settings.preset:
            preset.notes = _merged(preset.notes, saved.notes)
        return population

    def _key(self) -> int:
        """Names this generation's random numbers."""
        return draw(self._stream, self._budget.generation)

    def _keys(self) -> Iterator[int]:
        while self._budget.has_generations_left:
            self._pacer.check()
            yield self._key()

    def _on_launch(self) -> None:
        for watcher in self.watchers:
            watcher.on_launch()

    def _on_generation(self, population: Population, preset: Preset) -> None:
        generation, notes = self._budget.generation, deepcopy(preset.notes)
        snapshot = Snapshot(generation, population, self.incumbent.order, notes)
        for watcher in self.watchers:
            watcher.on_generation(snapshot)


def _merged(first_notes: dict[str, Any], saved: dict[str, Any]) -> dict[str, Any]:
    """An older checkpoint lacks the notes that came later, at any depth."""
    return first_notes | {
        name: _merged(first_notes.get(name, {}), value) if isinstance(value, dict) else value
        for name, value in saved.items()
    }

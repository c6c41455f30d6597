"""Takes a search from its start, or from a checkpoint, to its end, however that comes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.errors import BackendError
from gpu_hgsa.runtime import presets, resuming
from gpu_hgsa.runtime.checkpoint import Saved
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.watchers import Ending, Snapshot, Watcher
from gpu_hgsa.runtime.watchers.partnership import Partnership
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.hgsa import AIDE, BUILD, PARTNER, Preset, evolve
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.lists.presets import tuned_preset
from gpu_hgsa.search.pacing import Finished, Pacer
from gpu_hgsa.search.paper import Paper
from gpu_hgsa.search.partner import Partner
from gpu_hgsa.search.polisher import MOST_TIMES, Polisher
from gpu_hgsa.search.proofs.prover import Prover
from gpu_hgsa.search.tuning import Tuning


class Driver:
    """Joins the parts of one search. None of them knows it."""

    def __init__(
        self,
        backend: Backend,
        settings: Settings,
        budget: Budget,
        island: int = 0,
        beside: GpuThread | None = None,
    ) -> None:
        self._backend, self._settings, self._budget = backend, settings, budget
        self._island = island
        self._saved: Saved | None = None
        self.incumbent = Incumbent(backend.problem, budget)
        self.immigrants = Immigrants(self.incumbent)
        self.watchers: list[Watcher] = []
        self._partnership = beside and Partnership(beside, backend, self.immigrants)
        self._pacer = Pacer(budget, backend.wait, lambda: self.incumbent.verdict, self._on_launch)
        self._stream = draw(draw(settings.seed & 0xFFFFFFFF, settings.seed >> 32), island)

    def resume(self, saved: Saved) -> None:
        self._saved = saved
        resuming.resume(saved, self._backend.problem, self._budget, self.immigrants)

    def run(
        self,
        tick: float = 1,
        ablation: Mapping[str, Any] | None = None,
        faults: tuple[type[Exception], ...] = (BackendError, MemoryError),
        warnings: Sequence[str] = (),
    ) -> Ending:
        """`tick` is in the user's unit. `ablation` overrides the tuning. `faults` end it tidily."""
        ending, self._ablation = Ending(warnings=list(warnings)), ablation or {}
        ending.used_gpu = self._backend.name == "cuda"
        if self._partnership:
            self._partnership.gpu.start(
                presets.gpu_tasks(
                    self._settings, self._backend, self._budget, self._ablation, self._island
                )
            )
        try:
            with self._backend.active():
                preset = self._preset(tick, ending)
                ending.reason = self._evolve(preset, ending)
                preset.conclude()
                ending.moves = int(self._backend.download(preset.moves).sum())
                ending.nodes = preset.nodes
        except faults as error:
            ending.reason, ending.fault = "fault", str(error) or type(error).__name__
        finally:
            if self._partnership:
                self._partnership.part(ending)
        for watcher in self.watchers:
            watcher.on_finish(ending)
        with suppress(BackendError):  # a GPU that has failed can't be tidied
            self._backend.close()
        return ending

    def _preset(self, tick: float, ending: Ending) -> Preset:
        backend, budget, saved = self._backend, self._budget, self._saved
        settings = presets.within_limits(self._settings, backend, budget, ending.warnings)
        if saved and not budget.timed and saved.preset == settings.preset:
            # Whatever back end chose that number.
            settings = replace(
                settings, population=settings.population or len(saved.orders) or None
            )
        if settings.preset == "paper":
            return Paper(
                backend, self._pacer, self.incumbent, presets.paper_options(settings, tick)
            )
        tuning = presets.tuning(settings, backend, budget, self._ablation)
        return tuned_preset(backend, self._pacer, self.incumbent, tuning, leads=self._island == 0)

    def _evolve(self, preset: Preset, ending: Ending) -> str:
        """Returns why it ended."""
        try:
            first = self._first_population(preset)
            aide = self._aide(ending.warnings)
            if self._partnership and self._settings.has_partner:
                settings = replace(self._settings, population=None)
                tuning_for = partial(
                    presets.tuning, settings, budget=self._budget, ablation=self._ablation
                )
                partner = Partner(self._budget, self.incumbent, first.orders, preset.notes)
                prover = aide if isinstance(aide, Prover) else None
                self._partnership.begin(partner, tuning_for, draw(self._key(), PARTNER), prover)
                self.watchers.insert(0, self._partnership)
            self._on_generation(first, preset, aide)
            for population in evolve(self._backend, preset, first, self.immigrants, self._keys()):
                if aide:
                    aide.work(draw(self._key(), AIDE))
                self._budget.generation += 1
                self._on_generation(population, preset, aide)
        except Finished as finished:
            return str(finished)
        return "generations"

    def _aide(self, warnings: list[str]) -> Prover | Polisher | None:
        """One island proves for all. The paper has no bound, so there it runs only on demand."""
        problem, is_tuned = self._backend.problem, self._settings.preset == "tuned"
        parts = self._backend, self._pacer, self.incumbent, self._saved.proof if self._saved else {}
        if problem.has_holds:
            return None
        if problem.method("aide") == "polishing":
            is_wanted = is_tuned and self._ablation.get("polishes", Tuning.polishes)
            return (
                Polisher(*parts)
                if is_wanted and problem.jobs * problem.machines <= MOST_TIMES
                else None
            )
        is_wanted = (is_tuned or self._settings.gap is not None) and self._ablation.get(
            "proves", Tuning.proves
        )
        return Prover(*parts, warnings) if is_wanted and not self._island else None

    def _first_population(self, preset: Preset) -> Population:
        saved = self._saved
        if saved and len(saved.orders):
            population = resuming.saved_population(saved, self._backend, preset.members)
        else:
            self._pacer.check()
            population = preset.first_population(draw(self._key(), BUILD))
        preset.study(
            Population(*map(self._backend.download, (population.orders, population.costs)))
        )
        if saved and saved.preset == self._settings.preset:
            preset.notes = resuming.merged(preset.notes, saved.notes)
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

    def _on_generation(
        self, population: Population, preset: Preset, aide: Prover | Polisher | None
    ) -> None:
        generation, notes = self._budget.generation, deepcopy(preset.notes)
        proof = aide.notes() if aide else {}
        snapshot = Snapshot(generation, population, self.incumbent.order, notes, proof)
        for watcher in self.watchers:
            watcher.on_generation(snapshot)

"""Takes a search from its start, or from a checkpoint, to its end, however that comes."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.backends.reference.costs import cost_of
from gpu_hgsa.backends.rng import draw
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.stages import Queues
from gpu_hgsa.runtime import presets
from gpu_hgsa.runtime.checkpoint import Saved
from gpu_hgsa.runtime.partnership import Partnership
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.watcher import Ending, Snapshot, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.hgsa import BUILD, PARTNER, POLISH, Preset, evolve
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Finished, Pacer
from gpu_hgsa.search.paper import Paper
from gpu_hgsa.search.partner import Partner
from gpu_hgsa.search.polisher import MOST_TIMES, Polisher
from gpu_hgsa.search.proofs.prover import Prover
from gpu_hgsa.search.tuned import Tuned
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
        self._island, self._beside = island, beside
        self._saved: Saved | None = None
        self._partnership: Partnership | None = None
        self.incumbent = Incumbent(backend.problem, budget)
        self.immigrants = Immigrants(self.incumbent)
        self.watchers: list[Watcher] = []
        self._pacer = Pacer(budget, backend.wait, lambda: self.incumbent.verdict, self._on_launch)
        self._stream = draw(draw(settings.seed & 0xFFFFFFFF, settings.seed >> 32), island)

    def resume(self, saved: Saved) -> None:
        budget, incumbent, problem = self._budget, self.incumbent, self._backend.problem
        self._saved = saved
        incumbent.offer(saved.best_order, cost_of(problem, saved.best_order))
        incumbent.history = saved.history
        budget.began -= saved.seconds
        budget.generation = saved.generation
        cost, bound = cost_of(problem, saved.answer), saved.proof.get("bound", 0)
        if saved.bound_history and saved.bound_history[-1][1] >= incumbent.lower_bound:
            incumbent.bound_history = saved.bound_history
        if budget.timed or saved.proved:
            incumbent.offer(*self._take_in(saved.answer, cost))
            incumbent.raise_bound(cost if saved.proved else incumbent.best_bound)
        else:  # a run that must repeat will find the latest order and bound again, in its own time
            incumbent.hold_in_reserve(saved.answer, cost)
            incumbent.raise_bound(bound)

    def start_from(self, order: np.ndarray | Queues) -> None:
        cost = cost_of(self._backend.problem, order)
        if cost < self.incumbent.least or self._budget.generation == 0:
            self._take_in(order, cost)  # otherwise it has had its turn

    def _take_in(self, order: np.ndarray | Queues, cost: int) -> tuple[np.ndarray, int]:
        """Returns what joins the population, and its cost: of queues, only their jobs' order."""
        if isinstance(order, Queues):
            self.incumbent.offer_queues(order, cost)
            order = np.array(order.order, np.int32)
            cost = cost_of(self._backend.problem, order)
        self.immigrants.add(order, cost)
        return order, cost

    def run(
        self,
        tick: float = 1,
        ablation: Mapping[str, Any] | None = None,
        faults: tuple[type[Exception], ...] = (BackendError, MemoryError),
        warnings: Sequence[str] = (),
    ) -> Ending:
        """`tick` is in the user's unit. `ablation` overrides the tuning. `faults` end it tidily."""
        ending, self._ablation = Ending(warnings=list(warnings)), ablation or {}
        if self._beside:
            self._beside.start()
        try:
            with self._backend.active():
                preset = self._preset(tick, ending)
                ending.reason = self._evolve(preset, ending)
                ending.moves = int(self._backend.download(preset.moves).sum())
                ending.nodes = preset.nodes
        except faults as error:
            ending.reason, ending.fault = "fault", str(error) or type(error).__name__
        finally:
            self._part_with_gpu(ending)
        for watcher in self.watchers:
            watcher.on_finish(ending)
        with suppress(BackendError):  # a GPU that has failed can't be tidied
            self._backend.close()
        return ending

    def _part_with_gpu(self, ending: Ending) -> None:
        ending.used_gpu = self._backend.name == "cuda"
        if beside := self._beside:
            if self._partnership:
                self._partnership.on_launch()  # for its last finds
            ending.used_gpu = beside.took_part
            if beside.fault:
                what = (
                    "The CPU went on without the GPU" if beside.backend else "The GPU is not in use"
                )
                ending.warnings.append(f"{what}. {beside.fault}")
            beside.close()

    def _take_partner(self, beside: GpuThread, population: Population, preset: Preset) -> None:
        partner = Partner(self._budget, self.incumbent, population.orders, preset.notes)
        key, settings = draw(self._key(), PARTNER), replace(self._settings, population=None)

        def work(backend: Backend) -> None:
            tuning = presets.tuning(settings, backend, self._budget, self._ablation)
            partner.run(backend, tuning, key, beside.closing.is_set)

        self._partnership = Partnership(
            partner, beside, self._backend, self.incumbent, self.immigrants
        )
        self.watchers.insert(0, self._partnership)
        beside.submit(work)

    def _preset(self, tick: float, ending: Ending) -> Preset:
        backend, settings, saved = self._backend, self._settings, self._saved
        if settings.population:
            most = presets.most_members(backend, self._budget)
            if settings.population > most:
                ending.warnings.append(
                    f"The population was cut from {settings.population:,} to {most:,}, which is "
                    f"all that {'the time limit and ' * bool(settings.time_limit)}the memory allow."
                )
                settings = replace(settings, population=most)
        if saved and not self._budget.timed and saved.preset == settings.preset:
            # Whatever back end chose that number.
            settings = replace(
                settings, population=settings.population or len(saved.orders) or None
            )
        if settings.preset == "paper":
            return Paper(
                backend, self._pacer, self.incumbent, presets.paper_options(settings, tick)
            )
        tuning = presets.tuning(settings, backend, self._budget, self._ablation)
        return Tuned(backend, self._pacer, self.incumbent, tuning, leads=self._island == 0)

    def _evolve(self, preset: Preset, ending: Ending) -> str:
        """Returns why it ended."""
        try:
            first = self._first_population(preset)
            if self._beside and self._settings.has_partner:
                self._take_partner(self._beside, first, preset)
            prover, polisher = self._prover(ending.warnings), self._polisher()
            self._on_generation(first, preset, polisher or prover)
            for population in evolve(self._backend, preset, first, self.immigrants, self._keys()):
                if prover:
                    prover.work()
                if polisher:
                    polisher.work(draw(self._key(), POLISH))
                self._budget.generation += 1
                self._on_generation(population, preset, polisher or prover)
        except Finished as finished:
            return str(finished)
        return "generations"

    def _prover(self, warnings: list[str]) -> Prover | None:
        """One island proves for all. The paper has no bound, so there it runs only on demand."""
        settings, notes = self._settings, self._saved.proof if self._saved else {}
        is_wanted = settings.preset == "tuned" or settings.gap is not None
        if self._island or not (is_wanted and self._ablation.get("proves", Tuning.proves)):
            return None
        return Prover(self._backend, self._pacer, self.incumbent, notes, warnings)

    def _polisher(self) -> Polisher | None:
        """It takes the prover's place, in checkpoints too: no proof covers all queues."""
        stages, notes = self._backend.problem.stages, self._saved.proof if self._saved else {}
        if not stages or stages.times.size > MOST_TIMES or self._settings.preset != "tuned":
            return None
        is_wanted = self._ablation.get("polishes", Tuning.polishes)
        return Polisher(self._backend, self._pacer, self.incumbent, notes) if is_wanted else None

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

    def _on_generation(
        self, population: Population, preset: Preset, aide: Prover | Polisher | None
    ) -> None:
        generation, notes = self._budget.generation, deepcopy(preset.notes)
        proof = aide.notes() if aide else {}
        snapshot = Snapshot(generation, population, self.incumbent.order, notes, proof)
        for watcher in self.watchers:
            watcher.on_generation(snapshot)


def _merged(first_notes: dict[str, Any], saved: dict[str, Any]) -> dict[str, Any]:
    """An older checkpoint lacks the notes that came later, at any depth."""
    return first_notes | {
        name: _merged(first_notes.get(name, {}), value) if isinstance(value, dict) else value
        for name, value in saved.items()
    }

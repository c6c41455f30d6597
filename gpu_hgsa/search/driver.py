"""Takes a run from its start, or from a checkpoint, to its end, however that comes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.backends.base import Population
from gpu_hgsa.errors import BackendError
from gpu_hgsa.search.checkpoint import Saved
from gpu_hgsa.search.hgsa import Recipe, evolve
from gpu_hgsa.search.paper import Paper
from gpu_hgsa.search.run import Finished, Run
from gpu_hgsa.search.tuned import Tuned
from gpu_hgsa.search.tuning import choose_tuning


def drive(
    run: Run,
    tick: float,
    start: np.ndarray | None = None,
    saved: Saved | None = None,
    ablation: Mapping[str, Any] | None = None,
    faults: tuple[type[Exception], ...] = (BackendError, MemoryError),
) -> None:
    """`tick` is in the user's unit. `ablation` overrides the tuning. `faults` end it tidily."""
    run.reason = "generations"
    try:
        with run.backend.active():
            try:
                _take_in(run, start, saved)
                recipe = _recipe(run, tick, saved, ablation or {})
                evolve(run, recipe, _first_population(run, recipe, saved))
            except Finished as finished:
                run.reason = str(finished)
            if run.move_counters is not None:
                run.moves = int(run.backend.download(run.move_counters).sum())
    except faults as error:
        run.reason, run.fault = "fault", str(error) or type(error).__name__
    for watcher in run.watchers:
        watcher.on_finish(run)


def _take_in(run: Run, start: np.ndarray | None, saved: Saved | None) -> None:
    if saved:
        run.offer(saved.best_order, run.span_of(saved.best_order))
        run.began -= saved.seconds
        run.generation, run.history, run.proved = saved.generation, saved.history, saved.proved
        # A run that must repeat will find this order again, in its own time.
        take = run.welcome if run.timed else run.hold_in_reserve
        take(saved.answer, run.span_of(saved.answer))
    if start is not None:
        span = run.span_of(start)
        if span < run.best_span or run.generation == 0:  # otherwise it has had its turn
            run.welcome(start, span)


def _recipe(run: Run, tick: float, saved: Saved | None, ablation: Mapping[str, Any]) -> Recipe:
    members = run.settings.population
    if saved and not run.timed and saved.preset == run.settings.preset:
        members = members or len(saved.orders)  # whatever back end chose that number
    if run.settings.preset == "paper":
        return Paper(run, members, tick)
    return Tuned(run, members, replace(choose_tuning(run), **ablation))


def _first_population(run: Run, recipe: Recipe, saved: Saved | None) -> Population:
    if saved and len(saved.orders):
        orders = np.resize(saved.orders, (recipe.members, run.problem.jobs))
        population = run.backend.scored(run.backend.upload(orders))
    else:
        run.check()
        population = recipe.first_population()
    recipe.study(population)
    if saved and saved.preset == run.settings.preset:
        recipe.notes |= saved.notes
    run.reach(run.generation, population, recipe.notes)
    return population

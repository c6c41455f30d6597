"""Shares the beams' time among their kinds, and runs them in batches."""

import math
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.interface.beams import BeamResult, BeamTask
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.model.objectives import MAKESPAN, Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.beams.forward_guides import ForwardGuideMaker
from gpu_hgsa.search.beams.guides import GuideMaker
from gpu_hgsa.search.beams.kinds import Batch, Kind, Race, Repair
from gpu_hgsa.search.beams.parameters import random_departures, usual_parameters
from gpu_hgsa.search.beams.sizing import SET_UP, Sizing
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pace, Pacer
from gpu_hgsa.search.tuning import Tuning


class Portfolio:
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
    ) -> None:
        self._backend, self._pacer, self._budget = backend, pacer, pacer.budget
        self._incumbent, self._tuning, self._leads = incumbent, tuning, leads
        problem = backend.problem
        self._guidance = self._tie_guidance = _guidance(problem, problem.objective)
        if problem.ranking.tie_bits:
            self._tie_guidance = _guidance(problem, MAKESPAN)
        self._race = Race("race", tuning.race, Sizing(backend, pacer.budget), tuning)
        self._repair = Repair("repair", tuning.repair, Sizing(backend, pacer.budget), tuning)
        self.nodes = 0  # expanded so far

    @staticmethod
    def first_notes() -> dict[str, Any]:
        return {
            "credit": 0.0,  # seconds granted and not yet spent
            "spent": {"race": 0.0, "repair": 0.0},
            "fullness": {"race": 1.0, "repair": 1.0},  # of layers, after pruning
            "next_window": 0,
            "leaders": [],  # the best races, as (cost, departure from the usual parameters)
        }

    def search(
        self, notes: dict[str, Any], key: int, seconds: float, age: float
    ) -> list[np.ndarray]:
        """Spends `seconds` in a search that is `age` seconds old. Returns its finds, best last."""
        budget, incumbent = self._budget, self._incumbent
        found: list[tuple[int, np.ndarray]] = []
        notes["credit"] += seconds
        for attempt in count():
            if notes["credit"] <= 0:
                break
            kind, began = self._kind_due(notes["spent"]), budget.seconds
            batch = kind.batch(notes, incumbent, draw(key, 2 * attempt), age)
            departures = self._departures(
                notes["leaders"], len(batch.tasks), draw(key, 2 * attempt + 1)
            )
            results, mean_width = self._grow(batch, departures, kind.sizing)
            fullness = max(mean_width / batch.width, 0.05)
            notes["fullness"][kind.name] = (notes["fullness"][kind.name] + fullness) / 2
            kind.learn(notes, results, departures)
            for cost, order in self._finds(batch.tasks, results):
                incumbent.offer(order, cost)
                found.append((cost, order))
            if batch.layers == kind.sizing.jobs and any(result.complete for result in results):
                incumbent.raise_bound(incumbent.cost)

            estimate = kind.sizing.seconds(batch.layers, mean_width, len(results))
            spent = budget.seconds - began if budget.timed else estimate + SET_UP
            notes["credit"] -= spent
            notes["spent"][kind.name] += spent
            self._pacer.check()
        return [order for _, order in sorted(found, key=lambda find: -find[0])]

    def _kind_due(self, spent: dict[str, float]) -> Kind:
        kinds, sizing = [self._race, self._repair], self._race.sizing
        if sizing.longest_window < sizing.jobs:
            return self._repair
        if self._budget.timed and not sizing.affordable(sizing.jobs, math.inf, sizing.cores):
            return self._repair
        return min((k for k in kinds if k.share), key=lambda kind: spent[kind.name] / kind.share)

    def _departures(self, leaders: list[Any], count: int, key: int) -> np.ndarray:
        """Near the leaders' parameters. A search that leads begins with the usual ones."""
        departures = self._tuning.parameter_step * random_departures(
            self._backend.problem, key, count
        )
        if leaders:
            centre = np.zeros(departures.shape[1])
            for _, known in leaders:  # version 1 of checkpoints has only the first parameters
                centre[: len(known)] += known
            departures += 0.8 / len(leaders) * centre
        elif self._leads:
            departures[0] = 0
        return departures.clip(-3, 3)

    def _grow(
        self, batch: Batch, departures: np.ndarray, sizing: Sizing
    ) -> tuple[list[BeamResult], float]:
        """Returns the results, and the mean width of their layers after pruning."""
        layers, count = batch.layers, len(batch.tasks)
        maker, usual = self._tie_guidance if self._incumbent.has_least_value else self._guidance
        guides = maker.guides(usual + departures, batch.tasks, self._incumbent.cost)
        beams = self._backend.start_beams(batch.tasks, guides, batch.width)
        began = self._budget.seconds
        # The first layers have the most children.
        pace = Pace(
            2 * sizing.seconds(layers, batch.width, count) / layers, measured=sizing.measured
        )
        all(beams.grow(depths) for depths in self._pacer.launches(pace, 0, layers))
        results = beams.results()
        nodes = sum(result.nodes for result in results)
        self.nodes += nodes
        mean_width = nodes / count / layers
        sizing.learn(layers, batch.width, count, mean_width, self._budget.seconds - began)
        return results, mean_width

    def _finds(
        self, tasks: Sequence[BeamTask], results: Sequence[BeamResult]
    ) -> list[tuple[int, np.ndarray]]:
        """Each beam's order, the best last. Then the best, joined with windows apart from it."""
        finds = [
            (result.cost, result.order, task.window)
            for task, result in zip(tasks, results, strict=True)
            if result.order is not None
        ]
        finds.sort(key=lambda find: find[0])
        joined: list[np.ndarray] = []
        used = np.zeros(self._backend.problem.jobs, bool)
        for _, order, window in finds:
            inside = slice(window.start, window.stop)
            if not used[inside].any():
                used[inside] = True
                joined.append((joined[-1] if joined else order).copy())
                joined[-1][inside] = order[inside]
        orders = [(cost, order) for cost, order, _ in reversed(finds)]
        if len(joined) > 1:
            costs = self._backend.host.costs(np.array(joined[1:]))
            orders.append((int(costs.min()), joined[1 + costs.argmin()]))
        return orders


def _guidance(
    problem: Problem, aim: Objective
) -> tuple[GuideMaker | ForwardGuideMaker, np.ndarray]:
    """What makes the guides, and its usual parameters."""
    if problem.is_plain:
        return GuideMaker(problem), usual_parameters(problem)
    return ForwardGuideMaker(problem, aim), usual_parameters(problem, aim)

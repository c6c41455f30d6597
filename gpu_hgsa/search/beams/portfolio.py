"""Shares the beams' time among their kinds, and runs them."""

import math
from itertools import count
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend, BeamResult
from gpu_hgsa.backends.rng import draw
from gpu_hgsa.search.beams.costs import SET_UP, Costs
from gpu_hgsa.search.beams.guides import (
    PARAMETER_COUNT,
    plan_beam,
    random_parameters,
    usual_parameters,
)
from gpu_hgsa.search.beams.kinds import Aim, Kind, Proof, Race, Repair
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pace, Pacer
from gpu_hgsa.search.tuning import Tuning


class Portfolio:
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, island: int
    ) -> None:
        self._backend, self._pacer, self._budget = backend, pacer, pacer.budget
        self._incumbent, self._island, self._step = incumbent, island, tuning.parameter_step
        self._usual = usual_parameters(backend.problem)
        whole_costs, window_costs = Costs(backend, pacer.budget), Costs(backend, pacer.budget)
        self._race = Race("race", tuning.race, tuning.race_length, whole_costs)
        self._repair = Repair("repair", tuning.repair, tuning.repair_length, window_costs)
        self._proof = Proof("proof", tuning.proof, 1, whole_costs)

    @staticmethod
    def first_notes() -> dict[str, Any]:
        return {
            "credit": 0.0,  # seconds granted and not yet spent
            "spent": {"race": 0.0, "repair": 0.0, "proof": 0.0},
            "proof_width": 4,
            "leaders": [],  # the best races, as (makespan, departure from the usual parameters)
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
            departure = self._departure(notes["leaders"], draw(key, attempt))
            aim = kind.aim(notes, incumbent.makespan, draw(key, attempt), age)
            result = self._grow(kind, aim, departure)

            estimate = kind.costs.estimate(aim.window, aim.width) + SET_UP
            cost = budget.seconds - began if budget.timed else estimate
            notes["credit"] -= cost
            notes["spent"][kind.name] += cost
            kind.learn(notes, result.makespan, departure.tolist())
            if result.order is not None:
                incumbent.offer(result.order, result.makespan)
                found.append((result.makespan, result.order))
            incumbent.proved |= result.complete and aim.window == kind.costs.whole
            self._pacer.check()
        return [order for _, order in sorted(found, key=lambda find: -find[0])]

    def _kind_due(self, spent: dict[str, float]) -> Kind:
        costs = self._race.costs
        if self._budget.timed and not costs.affordable(costs.whole, math.inf):
            return self._repair
        kinds = self._race, self._repair, self._proof
        return min(kinds, key=lambda kind: spent[kind.name] / kind.share)

    def _departure(self, leaders: list[Any], key: int) -> np.ndarray:
        """Near the leaders' parameters. Each island starts from another weight of idle time."""
        if not leaders:
            return np.eye(PARAMETER_COUNT)[0] * ((0.5 + 0.382 * self._island) % 1 - 0.5)
        centre = np.mean([departure for _, departure in leaders], axis=0)
        step = self._step * random_parameters(key)
        step[0] *= 1.5  # the weight of idle time varies most
        return (0.8 * centre + step).clip(-3, 3)

    def _grow(self, kind: Kind, aim: Aim, departure: np.ndarray) -> BeamResult:
        best, began = self._incumbent, self._budget.seconds
        estimate, layers = kind.costs.estimate(aim.window, aim.width), len(aim.window)
        plan = plan_beam(
            self._backend.problem,
            self._usual + departure,
            best.makespan,
            aim.upper_bound,
            aim.window,
            aim.width,
        )
        beam = self._backend.start_beam(best.order, plan)
        pace = Pace(2 * kind.costs.slowness * estimate / layers)
        finished = all(beam.grow(depths) for depths in self._pacer.launches(pace, 0, layers))
        if kind is not self._proof:  # it prunes too hard to tell how long a race takes
            kind.costs.measured((self._budget.seconds - began) / estimate, finished)
        return beam.result()

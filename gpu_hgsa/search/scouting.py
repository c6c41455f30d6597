"""Beam searches that run between generations, and bring the population good orders.

There are three kinds. A *race* tries another guide on the whole order. A *repair* frees a window
of a good order and fills it again. A *proof* doubles its width each time, and prunes by the best
makespan: if it drops no node, that makespan is optimal.
"""

import math
from itertools import count
from typing import Any

import numpy as np

from gpu_hgsa.backends.base import Harvest, beam_node_bytes
from gpu_hgsa.dice import draw_below
from gpu_hgsa.search.guides import TRAIT_COUNT, plan_beam, random_traits, usual_traits
from gpu_hgsa.search.hgsa import SCOUT
from gpu_hgsa.search.run import Pace, Run
from gpu_hgsa.search.tuning import Tuning

_LEADERS = 4
_SET_UP = 3e-4  # seconds, for any beam
_REPEATABLE_MEMORY = 2**27  # bytes, on any back end


class Scout:
    """Its seconds are real in a timed run. Otherwise they are a SIMD core's, by estimate."""

    def __init__(self, run: Run, tuning: Tuning) -> None:
        self.run, self.tuning = run, tuning
        self.usual = usual_traits(run.problem)
        self.whole = range(run.problem.jobs)
        guess = run.backend.slowness / run.backend.chains
        self.slowness = dict.fromkeys(("race", "repair"), guess)  # against the estimates

    @staticmethod
    def first_notes() -> dict[str, Any]:
        return {
            "credit": 0.0,  # seconds granted and not yet spent
            "spent": {"race": 0.0, "repair": 0.0, "proof": 0.0},
            "proof_width": 4,
            "leaders": [],  # the best races, as (makespan, departure from the usual traits)
        }

    def explore(self, notes: dict[str, Any], seconds: float, age: float) -> list[np.ndarray]:
        """Spends `seconds` in a search that is `age` seconds old. Returns its finds, best last."""
        run, spent = self.run, notes["spent"]
        found: list[tuple[int, np.ndarray]] = []
        notes["credit"] += seconds
        for attempt in count():
            if notes["credit"] <= 0:
                break
            kind = min(spent, key=lambda kind: spent[kind] / getattr(self.tuning, kind))
            if run.timed and not self._affordable("race", self.whole, math.inf):
                kind = "repair"
            began, key = run.seconds, run.key(SCOUT, attempt)
            departure = self._departure(notes["leaders"], key)
            window, width, incumbent = self._choose(kind, notes, key, age)
            harvest = self._search(kind, departure, window, width, incumbent)

            cost = run.seconds - began if run.timed else self._estimate(window, width) + _SET_UP
            notes["credit"] -= cost
            spent[kind] += cost
            if kind == "race":
                leaders = [*notes["leaders"], [harvest.span, departure.tolist()]]
                notes["leaders"] = sorted(leaders)[:_LEADERS]
            if harvest.order is not None:
                run.offer(harvest.order, harvest.span)
                found.append((harvest.span, harvest.order))
            run.proved |= harvest.complete and window == self.whole
            run.check()
        return [order for _, order in sorted(found, key=lambda find: -find[0])]

    def _choose(
        self, kind: str, notes: dict[str, Any], key: int, age: float
    ) -> tuple[range, int, int]:
        """The window, the width, and the makespan to beat."""
        best, tuning = self.run.best_span, self.tuning
        if kind == "race":  # loosely pruned, so that even a loser tells how good its guide is
            width = self._width("race", self.whole, tuning.race_length * age)
            return self.whole, width, best + 1 + best // 32
        if kind == "proof":
            width = min(notes["proof_width"], self._width("race", self.whole, age))
            notes["proof_width"] = 2 * width
            return self.whole, width, best
        # An equal makespan is welcome too: the next repair then starts from somewhere new.
        window = self._window(key, tuning.repair_length * age)
        return window, self._width(kind, window, tuning.repair_length * age), best + 1

    def _window(self, key: int, seconds: float) -> range:
        """From a third of the order to three quarters, and at either end a little more often."""
        jobs = len(self.whole)
        size = 1 + jobs // 3 + draw_below(key, 100, jobs * 5 // 12)
        while size > 64 and self._affordable("repair", range(size), seconds) < 8:
            size //= 2
        overhang = jobs // 6
        first = draw_below(key, 101, jobs - size + 1 + 2 * overhang) - overhang
        first = min(max(first, 0), jobs - size)
        return range(first, first + size)

    def _departure(self, leaders: list[Any], key: int) -> np.ndarray:
        """Near the leaders' traits. Each island starts from another weight of idle time."""
        if not leaders:
            return np.eye(TRAIT_COUNT)[0] * ((0.5 + 0.382 * self.run.island) % 1 - 0.5)
        centre = np.mean([departure for _, departure in leaders], axis=0)
        step = self.tuning.trait_step * random_traits(key)
        step[0] *= 1.5  # the weight of idle time varies most
        return (0.8 * centre + step).clip(-3, 3)

    def _estimate(self, window: range, width: int) -> float:
        node_seconds = 2e-7 + self.run.problem.machines * (8e-9 + 8e-11 * len(window))
        return width * len(window) * node_seconds

    def _affordable(self, kind: str, window: range, seconds: float) -> int:
        if self.run.timed:
            seconds = (
                min(max(seconds, 3 * _SET_UP), 0.7 * self.run.seconds_left) / self.slowness[kind]
            )
        return max(int(seconds / self._estimate(window, 1)), 0)

    def _width(self, kind: str, window: range, seconds: float) -> int:
        backend, problem = self.run.backend, self.run.problem
        width = self._affordable(kind, window, seconds)
        if self.run.timed:
            width = max(width, backend.narrowest_beam)
            room = backend.memory // backend.beam_node_bytes(len(window))
        else:
            room = _REPEATABLE_MEMORY // beam_node_bytes(problem.machines, len(window))
        return max(min(width, room, 2**30 // problem.jobs), 1)  # a link must fit 32 bits

    def _search(
        self, kind: str, departure: np.ndarray, window: range, width: int, incumbent: int
    ) -> Harvest:
        run, began, estimate = self.run, self.run.seconds, self._estimate(window, width)
        traits = self.usual + departure
        plan = plan_beam(run.problem, traits, run.best_span, incumbent, window, width)
        beam = run.backend.start_beam(run.best_order, plan)
        slowness = self.slowness.get(kind, self.slowness["race"])
        pace = Pace(2 * slowness * estimate / len(window))
        finished = all(beam.grow(depths) for depths in run.launches(pace, 0, len(window)))
        measured = (run.seconds - began) / estimate
        if kind in self.slowness and (finished or measured > slowness):
            self.slowness[kind] = max(measured, slowness / 4)
        return beam.harvest()

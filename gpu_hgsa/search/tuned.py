"""The `tuned` preset: beams scout for a population whose every child is annealed by sweeps."""

from functools import partial

import numpy as np

from gpu_hgsa.backends.base import LANES, Backend, Breeding, Population, Sweep
from gpu_hgsa.dice import odds
from gpu_hgsa.search.cooling import stretched_cooling
from gpu_hgsa.search.hgsa import ANNEAL, Recipe
from gpu_hgsa.search.noise import gumbel_noise
from gpu_hgsa.search.run import Run
from gpu_hgsa.search.scouting import Scout
from gpu_hgsa.search.seeding import mme, neh, random_orders
from gpu_hgsa.search.settings import given
from gpu_hgsa.search.tuning import Tuning
from gpu_hgsa.search.walking import Walker, step_seconds

_LONGEST_GENERATION = 10  # seconds, so that checkpoints and islands don't wait long


def make_sweep(backend: Backend, tuning: Tuning, temperature: float) -> Sweep:
    noise, shift_up, shift_down = gumbel_noise(temperature)
    return Sweep(
        noise=backend.upload(noise),
        shift_up=shift_up,
        shift_down=shift_down,
        near_reach=tuning.near_reach,
        far_reach=tuning.far_reach,
        far_rate=odds(tuning.far_rate),
        dwell=tuning.dwell,
        overhang=tuning.overhang,
        run_levels=tuning.run_levels,
    )


class Tuned(Recipe):
    def __init__(self, run: Run, members: int | None, tuning: Tuning) -> None:
        settings = run.settings
        self.run, self.tuning, self.notes = run, tuning, {}
        self.members = members or tuning.members
        self.groups = -(-self.members // LANES)
        self.breeding = Breeding(
            crossover_rate=odds(given(settings.crossover_rate, tuning.crossover_rate)),
            location_rate=0,
            keeps_ends=True,
            mutation_rate=odds(given(settings.mutation_rate, tuning.mutation_rate)),
            all_breed=True,
        )
        self.steps = 2 * run.problem.jobs  # of each chain, in a generation that no clock paces
        self.walker = Walker(run, self.members, self.members)
        self.beams = Scout(run, tuning) if tuning.beam_share else None
        self._annealing_seconds = 0.0  # of this generation

    def first_population(self) -> Population:
        run, first = self.run, neh(self.run)
        population = (mme if self.tuning.mme else random_orders)(run, self.members)
        run.backend.put(population.orders, 0, run.backend.download(first.orders[0]))
        return run.backend.scored(population.orders)

    def study(self, population: Population) -> None:
        places = self.run.backend.download(population.orders[:LANES]).argsort(axis=1)
        self.notes = {
            "distance": float(np.abs(places - places[0]).sum(axis=1).mean()),
            "gains": {"beams": 0.0, "annealing": 0.0},  # recent ones, in ticks
            "beams": Scout.first_notes(),
        }

    def scout(self) -> list[np.ndarray]:
        run, share, before = self.run, self._beam_share(), self.run.best_span
        if run.timed:
            length, age = self._generation_seconds(), run.seconds
        else:
            length = self.members * self.steps * step_seconds(run.problem) / (1 - share)
            age = (run.generation + 1) * length
        self._annealing_seconds = (1 - share) * length
        found = self.beams.explore(self.notes["beams"], share * length, age) if self.beams else []
        self._note_gain("beams", before)
        return found

    def anneal(self, children: Population) -> Population:
        run, walker, before = self.run, self.walker, self.run.best_span
        sweep = make_sweep(run.backend, self.tuning, self._temperature())
        if run.timed:
            launches = run.launches(walker.pace, seconds=self._annealing_seconds)
        else:
            launches = run.launches(walker.pace, 0, self.steps)
        walk = walker.start(children)
        walker.go(launches, walk, partial(run.backend.anneal, walk, run.key(ANNEAL), sweep=sweep))
        self._note_gain("annealing", before)
        return walker.finish(walk)

    def radius(self) -> int:
        if not self.tuning.radius:
            return -1
        return int(self.tuning.radius * self.notes["distance"] * (1 - self.run.progress))

    def _note_gain(self, source: str, before: int) -> None:
        if gain := before - self.run.best_span:
            gains = {name: value / 2 for name, value in self.notes["gains"].items()}
            self.notes["gains"] = gains | {source: gains[source] + gain}

    def _beam_share(self) -> float:
        """The usual share, with its odds up to doubled for whichever side has lately gained."""
        gains, usual = self.notes["gains"], self.tuning.beam_share
        lead = (gains["beams"] - gains["annealing"]) / (sum(gains.values()) or 1)
        weight = usual * (3 + lead) / (3 - lead)
        return weight / (weight + 1 - usual)

    def _generation_seconds(self) -> float:
        """Short at first, so that an easy instance is proved before much is spent on it."""
        run = self.run
        usual = min((run.settings.time_limit or 0) / self.tuning.generations, _LONGEST_GENERATION)
        return min(usual, max(run.seconds / 2, 0.005))

    def _temperature(self) -> float:
        run, tuning = self.run, self.tuning
        if tuning.cooling == "geometric":
            relative = tuning.hot * (tuning.cold / tuning.hot) ** run.progress
        else:
            relative = stretched_cooling(tuning.hot, tuning.cold, run.settings.hill, run.progress)
        return relative * run.problem.spread

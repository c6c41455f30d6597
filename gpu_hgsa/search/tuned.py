"""The `tuned` preset: beams feed a population whose every child is annealed by sweeps."""

from dataclasses import replace
from functools import partial

import numpy as np

from gpu_hgsa.backends.interface import LANES, AnySweep, Backend, Breeding, Chains, Population
from gpu_hgsa.backends.randomness.rng import odds
from gpu_hgsa.search.annealing import Annealer, step_seconds
from gpu_hgsa.search.beams.portfolio import Portfolio
from gpu_hgsa.search.hgsa import Preset
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.seeding import Seeder
from gpu_hgsa.search.sweeps import plan_sweep
from gpu_hgsa.search.tuning import Tuning
from gpu_hgsa.search.tuning.numbers import with_odds_times

_LONGEST_GENERATION = 10  # seconds, so that checkpoints and islands don't wait long


class Tuned(Preset):
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
    ) -> None:
        """Of the searches that work together, one `leads`: it tries the usual guide first."""
        self._backend, self._pacer, self._budget = backend, pacer, pacer.budget
        self._incumbent, self._tuning = incumbent, tuning
        self.members, self.groups, self.notes = tuning.members, -(-tuning.members // LANES), {}
        self.breeding = self._usual_breeding = Breeding(
            crossover_rate=odds(tuning.crossover_rate),
            location_rate=odds(tuning.relinking_rate),
            keeps_ends=True,
            mutation_rate=odds(tuning.mutation_rate),
            all_breed=True,
        )
        self._annealer = Annealer(backend, incumbent, self.members, self.members)
        self.moves = self._annealer.moves
        self._beams = (
            Portfolio(backend, pacer, incumbent, tuning, leads) if tuning.beam_share else None
        )
        # Of this generation:
        self._age = self._beam_seconds = self._annealing_seconds = 0.0
        self._annealing_steps, self._wanders = 0, tuning.wandering > 0

    def first_population(self, key: int) -> Population:
        backend, seeder = self._backend, Seeder(self._backend, self._pacer, self._incumbent)
        first = seeder.first_order(self._tuning.first_reach)
        population = (seeder.mme if self._tuning.mme else seeder.random_orders)(self.members, key)
        backend.put(population.orders, 0, backend.download(first.orders[0]))
        return backend.scored(population.orders)

    def study(self, population: Population) -> None:
        places = self._backend.problem.items(population.orders[:LANES]).argsort(axis=1)
        self.notes = {
            "distance": float(np.abs(places - places[0]).sum(axis=1).mean()),
            "gains": {"beams": 0.0, "annealing": 0.0},  # recent ones, in ticks
            "beams": Portfolio.first_notes(),
        }

    def open_generation(self) -> None:
        self._wanders = self._budget.progress < self._tuning.wandering
        usual = self._usual_breeding
        self.breeding = replace(usual, crossover_rate=0) if self._wanders else usual
        budget, share = self._budget, self._beam_share()
        if budget.timed:
            length, self._age = self._generation_seconds(), budget.seconds
        else:
            steps = self._tuning.generation_steps
            self._annealing_steps = round(steps * min(1 - share, 0.5))
            length = self.members * steps * step_seconds(self._backend.problem)
            self._age = (budget.generation + 1) * length
        self._beam_seconds, self._annealing_seconds = share * length, (1 - share) * length

    def beam_search(self, key: int) -> list[np.ndarray]:
        if not self._beams:
            return []
        before = self._incumbent.cost
        found = self._beams.search(self.notes["beams"], key, self._beam_seconds, self._age)
        self._note_gain("beams", before)
        self.nodes = self._beams.nodes
        return found

    def anneal(self, children: Population, key: int) -> Population:
        if self._tuning.beam_share == 1:
            return children
        annealer, before = self._annealer, self._incumbent.cost
        if self._budget.timed:
            launches = self._pacer.launches(annealer.pace, seconds=self._annealing_seconds)
        else:
            launches = self._pacer.launches(annealer.pace, 0, self._annealing_steps)
        chains = annealer.start(children)
        annealer.run(
            launches, chains, partial(self._backend.anneal, chains, key, sweep=self.sweep())
        )
        self._note_gain("annealing", before)
        return self.annealed(chains)

    def sweep(self) -> AnySweep:
        return plan_sweep(self._backend, self._tuning, self._budget, self._incumbent)

    def annealed(self, chains: Chains) -> Population:
        best = self._annealer.finish(chains)
        return self._backend.scored(chains.current) if self._wanders else best

    def rivals(self, children: Population, parents: Population) -> Population:
        return children if self._wanders else parents

    def radius(self) -> int:
        if self._wanders:  # now and then, the better half takes the place of the worse
            generations = max(round(self._tuning.generations / self._tuning.cullings), 1)
            return 0 if (self._budget.generation + 1) % generations else -1
        if not self._tuning.radius:
            return -1
        return int(self._tuning.radius * self.notes["distance"] * (1 - self._budget.progress))

    def _note_gain(self, source: str, before: int) -> None:
        if gain := before - self._incumbent.cost:
            gains = {name: value / 2 for name, value in self.notes["gains"].items()}
            self.notes["gains"] = gains | {source: gains[source] + gain}

    def _beam_share(self) -> float:
        """The usual share, with its odds up to doubled for whichever side has lately gained."""
        gains, usual = self.notes["gains"], 0 if self._wanders else self._tuning.beam_share
        lead = (gains["beams"] - gains["annealing"]) / (sum(gains.values()) or 1)
        return with_odds_times(usual, (3 + lead) / (3 - lead))

    def _generation_seconds(self) -> float:
        """Short at first, so that an easy instance is proved before much is spent on it."""
        budget = self._budget
        usual = min((budget.time_limit or 0) / self._tuning.generations, _LONGEST_GENERATION)
        return min(usual, max(budget.seconds / 2, self._tuning.first_seconds))

"""The `paper` preset: HGSA as Wei et al. (2018) describe it. See docs/paper.md."""

from functools import partial

from gpu_hgsa.backends.base import Breeding, Population
from gpu_hgsa.dice import odds
from gpu_hgsa.search.cooling import hormone_cooling
from gpu_hgsa.search.hgsa import ANNEAL, Recipe
from gpu_hgsa.search.noise import metropolis_allowances
from gpu_hgsa.search.run import Run
from gpu_hgsa.search.seeding import mme
from gpu_hgsa.search.settings import given
from gpu_hgsa.search.walking import Walker


class Paper(Recipe):
    def __init__(self, run: Run, members: int | None, tick: float) -> None:
        settings, problem = run.settings, run.problem
        self.run, self.members, self.groups, self.notes = run, members or 100, 1, {}
        self.breeding = Breeding(
            crossover_rate=odds(given(settings.crossover_rate, 0.9)),
            location_rate=odds(0.5),
            keeps_ends=False,
            mutation_rate=odds(given(settings.mutation_rate, 0.1)),
            all_breed=False,
        )
        # The paper leaves these open. The temperature is about 0.5 on Taillard's instances.
        final = settings.final_temperature
        self.final = problem.spread / 56 if final is None else final / tick
        self.alpha = None if settings.alpha is None else settings.alpha / tick
        self.inner_moves = given(settings.inner_moves, 40 * problem.jobs)
        self.annealed = min(given(settings.annealed, 2), self.members)
        self.walker = Walker(run, self.members, self.annealed)

    def first_population(self) -> Population:
        return mme(self.run, self.members)

    def study(self, population: Population) -> None:
        spans = self.run.backend.download(population.spans)
        self.notes = {"first_temperature": int(spans.max() - spans.min())}  # formula 10

    def anneal(self, children: Population) -> Population:
        run, backend = self.run, self.run.backend
        walk = self.walker.start(children)
        start = max(self.notes["first_temperature"], self.final)
        cooling = hormone_cooling(start, self.final, run.settings.hill, self.alpha)
        for level, temperature in enumerate(cooling):
            allowances = backend.upload(metropolis_allowances(temperature))
            key = run.key(ANNEAL, level)
            launch = partial(
                backend.metropolis, walk, key, allowances=allowances, annealed=self.annealed
            )
            self.walker.go(run.launches(self.walker.pace, 0, self.inner_moves), walk, launch)
        return self.walker.finish(walk)

    def radius(self) -> int:
        return -1

"""The `paper` preset: HGSA as Wei et al. (2018) describe it. See docs/paper.md."""

from dataclasses import dataclass
from functools import partial

from gpu_hgsa.backends.interface import Backend, Breeding, Population
from gpu_hgsa.backends.randomness.noise import metropolis_allowances
from gpu_hgsa.backends.randomness.rng import draw, odds
from gpu_hgsa.search.annealing import Annealer
from gpu_hgsa.search.cooling import hormone_cooling
from gpu_hgsa.search.hgsa import Preset
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.seeding import Seeder


@dataclass(frozen=True)
class PaperOptions:
    members: int = 100
    crossover_rate: float = 0.9
    mutation_rate: float = 0.1
    hill: float = 1.5
    mme_order: str = "random"

    # The paper leaves these open. Temperatures are in ticks, and None follows the instance.
    final_temperature: float | None = None
    alpha: float | None = None
    inner_moves: int | None = None
    annealed: int = 2


class Paper(Preset):
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, options: PaperOptions
    ) -> None:
        self._backend, self._pacer, self._options = backend, pacer, options
        self.members, self.groups, self.notes = options.members, 1, {}
        self.breeding = Breeding(
            crossover_rate=odds(options.crossover_rate),
            location_rate=odds(0.5),
            keeps_ends=False,
            mutation_rate=odds(options.mutation_rate),
            all_breed=False,
        )
        # About 0.5 on Taillard's instances.
        usual = backend.problem.scales.noise * backend.problem.tick_cost / 56
        self._final_temperature = options.final_temperature or usual
        self._inner_moves = options.inner_moves or 40 * backend.problem.jobs
        self._annealed = min(options.annealed, self.members)
        self._seeder = Seeder(backend, pacer, incumbent)
        self._annealer = Annealer(backend, incumbent, self.members, self._annealed)
        self.moves = self._annealer.moves

    def first_population(self, key: int) -> Population:
        return self._seeder.mme(self.members, key, as_written=self._options.mme_order == "random")

    def study(self, population: Population) -> None:
        costs = population.costs
        self.notes = {"first_temperature": int(costs.max() - costs.min())}  # formula 10

    def anneal(self, children: Population, key: int) -> Population:
        backend, annealer, final = self._backend, self._annealer, self._final_temperature
        chains, start = annealer.start(children), max(self.notes["first_temperature"], final)
        cooling = hormone_cooling(start, final, self._options.hill, self._options.alpha)
        for level, temperature in enumerate(cooling):
            launch = partial(
                backend.metropolis,
                chains,
                draw(key, level),
                allowances=backend.upload(metropolis_allowances(temperature)),
                annealed=self._annealed,
            )
            annealer.run(self._pacer.launches(annealer.pace, 0, self._inner_moves), chains, launch)
        return annealer.finish(chains)

    def radius(self) -> int:
        return -1

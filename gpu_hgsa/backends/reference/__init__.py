"""The `numpy` back end: the readable definition of every kernel. It runs anywhere, slowly."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.interface import (
    AnySweep,
    Array,
    Backend,
    Breeding,
    Chains,
    ListSweep,
    Population,
    Sweep,
    TabuSweep,
)
from gpu_hgsa.backends.interface.beams import Beams, BeamTask, ForwardGuides, Guides
from gpu_hgsa.backends.interface.walks import Findings, Walks
from gpu_hgsa.backends.reference import (
    anneal,
    construct,
    explore,
    general_anneal,
    genetic,
    lists,
    tabu,
)
from gpu_hgsa.backends.reference.beam import ReferenceBeams
from gpu_hgsa.backends.reference.forward import ReferenceForwardBeams
from gpu_hgsa.backends.reference.makespans import makespans
from gpu_hgsa.model.evaluator.costs import costs


class NumpyBackend(Backend):
    name = "numpy"
    detail = f"NumPy {np.__version__}"
    memory = 2**26
    slowness = 1000
    narrowest_layer = 4
    fewest_steps = 1

    def costs(self, orders: np.ndarray) -> np.ndarray:
        problem = self.problem
        return (
            makespans(problem.times, problem.shop, orders)
            if problem.is_plain
            else costs(problem, orders)
        )

    def checked_orders(self, rows: np.ndarray) -> tuple[Array, Array]:
        jobs = self.problem.jobs
        seen = np.zeros((len(rows), jobs + 2), bool)  # with a column for strays at each end
        np.put_along_axis(seen, rows.clip(-1, jobs) + 1, True, axis=1)
        return rows.astype(np.int32), ~seen[:, 1:-1].all(axis=1)

    def min_max(self, orders: np.ndarray, key: int, positions: range) -> None:
        construct.min_max(self.problem, orders, key, positions)

    def shuffle(self, orders: np.ndarray, key: int, first: int) -> None:
        construct.shuffle(orders, key, first)

    def insert(self, orders: np.ndarray, positions: range, reach: int) -> None:
        construct.insert(self.problem, orders, positions, reach)

    def placed(self, orders: np.ndarray) -> np.ndarray:
        return np.array([lists.placed(self.problem, order) for order in orders], np.int32)

    def breed(
        self, parents: Population, key: int, groups: int, breeding: Breeding, litter: int = 1
    ) -> np.ndarray:
        rounds = range(0, litter * len(parents), len(parents))
        return np.vstack(
            [genetic.breed(self.problem, parents, key, groups, breeding, x) for x in rounds]
        )

    def anneal(self, chains: Chains, key: int, steps: range, sweep: AnySweep) -> None:
        if isinstance(sweep, Sweep):
            anneal.sweep_chains(self.problem, chains, key, steps, sweep)
        elif isinstance(sweep, ListSweep):
            lists.anneal(self.problem, chains, key, steps, sweep)
        elif isinstance(sweep, TabuSweep):
            tabu.search(self.problem, chains, key, steps, sweep)
        else:
            general_anneal.anneal(self.problem, chains, key, steps, sweep)

    def metropolis(
        self, chains: Chains, key: int, steps: range, allowances: np.ndarray, annealed: int
    ) -> None:
        anneal.metropolis_chains(self.problem, chains, key, steps, allowances, annealed)

    def survive(
        self, children: Population, parents: Population, groups: int, radius: int
    ) -> Population:
        return genetic.survive(self.problem, children, parents, groups, radius)

    def fittest(self, population: Population) -> tuple[int, int]:
        return int(population.costs.min()), int(population.costs.argmin())

    def start_beams(
        self, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
    ) -> Beams:
        if isinstance(guides, ForwardGuides):
            return ReferenceForwardBeams(self.problem, tasks, guides, width)
        return ReferenceBeams(self.problem, tasks, guides, width)

    def explore(self, walks: Walks, target: int, quota: int) -> Findings:
        return explore.explore(self.problem, walks, target, quota)

    def beam_node_bytes(self, free_jobs: int) -> int:
        whole_layers = (128 + 24 * self.problem.machines) * free_jobs
        return super().beam_node_bytes(free_jobs) + whole_layers

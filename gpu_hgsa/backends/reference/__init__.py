"""The `numpy` back end: the readable definition of every kernel. It runs anywhere, slowly."""

import numpy as np

from gpu_hgsa.backends.interface import Backend, Beam, BeamPlan, Breeding, Chains, Population, Sweep
from gpu_hgsa.backends.reference import anneal, construct, genetic
from gpu_hgsa.backends.reference.beam import ReferenceBeam
from gpu_hgsa.backends.reference.pricing import makespans


class NumpyBackend(Backend):
    name = "numpy"
    detail = f"NumPy {np.__version__}"
    memory = 2**26
    slowness = 1000
    narrowest_beam = 4
    fewest_steps = 1

    def makespans(self, orders: np.ndarray) -> np.ndarray:
        return makespans(self.problem.times, self.problem.shop, orders).astype(np.uint32)

    def min_max(self, orders: np.ndarray, key: int, positions: range) -> None:
        construct.min_max(self.problem, orders, key, positions)

    def shuffle(self, orders: np.ndarray, key: int, first: int) -> None:
        construct.shuffle(orders, key, first)

    def insert(self, orders: np.ndarray, positions: range) -> None:
        construct.insert(self.problem, orders, positions)

    def breed(self, parents: Population, key: int, groups: int, breeding: Breeding) -> np.ndarray:
        return genetic.breed(parents, key, groups, breeding)

    def anneal(self, chains: Chains, key: int, steps: range, sweep: Sweep) -> None:
        anneal.sweep_chains(self.problem, chains, key, steps, sweep)

    def metropolis(
        self, chains: Chains, key: int, steps: range, allowances: np.ndarray, annealed: int
    ) -> None:
        anneal.metropolis_chains(self.problem, chains, key, steps, allowances, annealed)

    def survive(
        self, children: Population, parents: Population, groups: int, radius: int
    ) -> Population:
        return genetic.survive(children, parents, groups, radius)

    def fittest(self, population: Population) -> tuple[int, int]:
        return int(population.makespans.min()), int(population.makespans.argmin())

    def start_beam(self, order: np.ndarray, plan: BeamPlan) -> Beam:
        return ReferenceBeam(self.problem, order, plan)

    def beam_node_bytes(self, free_jobs: int) -> int:
        return super().beam_node_bytes(free_jobs) + 128 * free_jobs  # whole layers of children

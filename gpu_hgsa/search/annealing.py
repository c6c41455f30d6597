"""Annealing a population's chains in short launches."""

from collections.abc import Callable, Iterator

from gpu_hgsa.backends.interface import Backend, Chains, Population
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pace

TOUR_REACH = 512  # no-wait: a move costs the same at any distance, so sweeps reach far


def tabu_step(problem: Problem) -> tuple[int, int]:
    """The operations in its window, over which each move is timed, and its moves."""
    window = max(1200, 8 * problem.machines)
    return problem.length if problem.length < 2 * window else window, min(2 * problem.length, 1000)


def step_seconds(problem: Problem) -> float:
    """About what one step of one chain takes on a SIMD core."""
    if problem.by_operations and problem.method("moves") == "tabu":
        (window, moves), choices = tabu_step(problem), len(problem.routes.times) / problem.length
        return moves * (2e-7 + window * 2.5e-9 * choices) + 6e-8 * problem.length
    if problem.by_operations:
        each = 1e-7 if problem.has_holds else 6e-8 if problem.is_plant else 5e-9
        return 8e-6 + each * problem.length
    if problem.kernels == "exact":
        cell = 5e-8 if not problem.parallel else 3e-7 if problem.tie_ranks is None else 1e-8
        return 1e-6 + problem.times.size * cell
    if problem.kernels == "line":
        is_ordinary = problem.shop is Shop.ORDINARY
        return 1e-7 + problem.stages * (1.5e-8 + problem.jobs * (5e-11 if is_ordinary else 5e-10))
    if problem.kernels == "chain":
        return 6e-8 * (problem.stages + 4)
    return 6e-8 * min(problem.jobs, TOUR_REACH) * (problem.stages if problem.delays is None else 1)


class Annealer:
    def __init__(self, backend: Backend, incumbent: Incumbent, members: int, annealed: int) -> None:
        self._backend, self._incumbent = backend, incumbent
        self.moves = backend.new_counters(members)
        rounds = max(-(-annealed // backend.chains), 1)
        seconds = rounds * backend.slowness * step_seconds(backend.problem)
        # Blocking and Metropolis steps take longer, and a first launch must not overrun.
        # A plant's chain stands still on a list that it can't run.
        self.pace = Pace(8 * seconds, backend.fewest_steps, seconds / 30 * backend.problem.is_plant)

    def start(self, children: Population) -> Chains:
        self._best_before = self._incumbent.cost
        return self._backend.start_chains(children, self.moves)

    def run(
        self, launches: Iterator[range], chains: Chains, launch: Callable[[range], None]
    ) -> None:
        for steps in launches:
            launch(steps)
            self._incumbent.offer_fittest(self._backend, chains.best)

    def finish(self, chains: Chains) -> Population:
        """Settles the best order, which until now depended on where the launches were cut."""
        cost, member = self._backend.fittest(chains.best)
        if cost < self._best_before:
            self._incumbent.offer(self._backend.download(chains.best.orders[member]), cost)
        return chains.best

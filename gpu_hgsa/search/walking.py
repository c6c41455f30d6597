"""Annealing a population in short launches, with the books kept."""

from collections.abc import Callable, Iterator

from gpu_hgsa.backends.base import Population, Walk
from gpu_hgsa.problem import Problem
from gpu_hgsa.search.run import Pace, Run
from gpu_hgsa.shop import Shop

TOUR_REACH = 512  # no-wait: a move costs the same at any distance, so sweeps reach far


def step_seconds(problem: Problem) -> float:
    """About what one step of one chain takes on a SIMD core."""
    if problem.shop is not Shop.NO_WAIT:
        return 6e-8 * (problem.machines + 4)
    return (
        6e-8 * min(problem.jobs, TOUR_REACH) * (problem.machines if problem.delays is None else 1)
    )


class Walker:
    def __init__(self, run: Run, members: int, walking: int) -> None:
        backend = run.backend
        self.run = run
        run.move_counters = backend.new_counters(members)
        rounds = max(-(-walking // backend.chains), 1)
        seconds = rounds * backend.slowness * step_seconds(run.problem)
        # Blocking and Metropolis steps take longer, and a first launch must not overrun.
        self.pace = Pace(8 * seconds, backend.shortest_walk)

    def start(self, children: Population) -> Walk:
        self._best_before = self.run.best_span
        return self.run.backend.start_walk(children, self.run.move_counters)

    def go(self, launches: Iterator[range], walk: Walk, launch: Callable[[range], None]) -> None:
        run = self.run
        for steps in launches:
            began = run.seconds
            launch(steps)
            run.backend.wait()
            run.annealing_seconds += run.seconds - began
            run.offer_fittest(walk.best)

    def finish(self, walk: Walk) -> Population:
        """Settles the best order, which until now depended on where the launches were cut."""
        run = self.run
        span, member = run.backend.fittest(walk.best)
        if span < self._best_before:
            run.offer(run.backend.download(walk.best.orders[member]), span)
        return walk.best

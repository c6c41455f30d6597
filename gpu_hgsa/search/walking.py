"""Annealing a population in short launches, with the books kept."""

from collections.abc import Callable, Iterator

from gpu_hgsa.backends.base import Population, Walk
from gpu_hgsa.search.run import Pace, Run


def step_seconds(machines: int) -> float:
    """About what one step of one chain takes on a SIMD core."""
    return 6e-8 * (machines + 4)


class Walker:
    def __init__(self, run: Run, members: int, walking: int) -> None:
        backend = run.backend
        self.run = run
        run.move_counters = backend.new_counters(members)
        rounds = max(-(-walking // backend.chains), 1)
        seconds = rounds * backend.slowness * step_seconds(run.problem.machines)
        self.pace = Pace(seconds, backend.shortest_walk)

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

"""How wide a beam can be, in the time and memory at hand."""

from gpu_hgsa.backends.interface import Backend, beam_node_bytes
from gpu_hgsa.search.budget import Budget

SET_UP = 3e-4  # seconds, for any beam
_REPEATABLE_MEMORY = 2**27  # bytes, on any back end


class Costs:
    """Its seconds are real in a timed run. Otherwise they are a SIMD core's, by estimate."""

    def __init__(self, backend: Backend, budget: Budget) -> None:
        self._backend, self._budget = backend, budget
        self.whole = range(backend.problem.jobs)
        self.slowness = backend.slowness / backend.chains  # against the estimate

    def estimate(self, window: range, width: int) -> float:
        node_seconds = 2e-7 + self._backend.problem.machines * (8e-9 + 8e-11 * len(window))
        return width * len(window) * node_seconds

    def measured(self, slowness: float, finished: bool) -> None:
        """A beam that died out early says only that beams are at least this slow."""
        if finished or slowness > self.slowness:
            self.slowness = max(slowness, self.slowness / 4)

    def affordable(self, window: range, seconds: float) -> int:
        if self._budget.timed:
            seconds = min(max(seconds, 3 * SET_UP), 0.7 * self._budget.seconds_left) / self.slowness
        return max(int(seconds / self.estimate(window, 1)), 0)

    def width(self, window: range, seconds: float) -> int:
        backend, problem = self._backend, self._backend.problem
        width = self.affordable(window, seconds)
        if self._budget.timed:
            width = max(width, backend.narrowest_beam)
            room = backend.memory // backend.beam_node_bytes(len(window))
        else:
            room = _REPEATABLE_MEMORY // beam_node_bytes(problem.machines, len(window))
        return max(min(width, room, 2**30 // problem.jobs), 1)  # a link must fit 32 bits

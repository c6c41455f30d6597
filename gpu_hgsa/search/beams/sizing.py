"""How many beams a batch has and how wide they are, in the time and memory at hand."""

import sys

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.interface.beams import beam_node_bytes, longest_window
from gpu_hgsa.search.budget import Budget

SET_UP = 5e-4  # seconds of Python, for any batch
_LAYER_NODES = 6  # opening a layer costs as much as this many nodes
_REPEATABLE_MEMORY = 2**27  # bytes, on any back end
_REPEATABLE_CORES = 4  # planned for, however many there are
_MOST_FORWARD_BEAMS = 32  # in a batch: Python makes tables for each, of up to some megabytes
_PYTHONS_SHARE = 0.03  # of a GPU's time, for a batch and again for its beams' guides


class Sizing:
    """Its seconds are real in a timed run. Otherwise they are one SIMD core's, by estimate."""

    def __init__(self, backend: Backend, budget: Budget) -> None:
        self._backend, self._budget = backend, budget
        self.jobs, self.longest_window = backend.problem.jobs, longest_window(backend.problem)
        self.most_beams = sys.maxsize if backend.problem.is_plain else _MOST_FORWARD_BEAMS
        self.measured = False
        self._on_gpu = budget.timed and backend.name == "cuda"
        self.shortest = 2 * SET_UP / _PYTHONS_SHARE if self._on_gpu else 4 * SET_UP  # batch
        self.cores = backend.cores if budget.timed else _REPEATABLE_CORES
        self._slowness = backend.slowness / backend.chains if budget.timed else 1

    def seconds(self, free_jobs: int, width: float, count: int = 1) -> float:
        """What a batch takes if no layer is pruned."""
        machines = self._backend.problem.machines
        node_seconds = 6e-8 + machines * (3e-9 + 3e-11 * free_jobs)
        if not self._backend.problem.is_plain:  # in floats, and with slots that never close up
            node_seconds = 6e-8 + machines * (2e-9 + 9e-11 * free_jobs)
        return self._slowness * count * (width + _LAYER_NODES) * free_jobs * node_seconds

    def root_seconds(self) -> float:
        """What one beam takes to start, which counts only on huge problems."""
        return 1e-9 * self.jobs * (self._backend.problem.machines + 16)

    def learn(
        self, free_jobs: int, width: int, count: int, mean_width: float, seconds: float
    ) -> None:
        """Beams that pruning kept narrow tell little, unless even they were slow."""
        if self._budget.timed and (
            2 * mean_width > width or seconds > self.seconds(free_jobs, width, count)
        ):
            self.measured = True
            self._slowness *= max(seconds / self.seconds(free_jobs, mean_width, count), 1 / 4)

    def within_budget(self, seconds: float) -> float:
        """Long enough to be worth setting up, and short enough to end in time."""
        if not self._budget.timed:
            return seconds
        return min(max(seconds, self.shortest), 0.7 * self._budget.seconds_left)

    def guided(self, free_jobs: int, seconds: float) -> int:
        """The most beams whose guides Python can make without keeping a GPU waiting."""
        if not self._on_gpu:
            return sys.maxsize
        is_plain = self._backend.problem.is_plain
        each = 1e-5 + 2e-7 * free_jobs if is_plain else 5e-4 + 3e-8 * free_jobs**2
        return max(int(_PYTHONS_SHARE * self.within_budget(seconds) / each), 1)

    def affordable(self, free_jobs: int, seconds: float, count: int = 1) -> int:
        """The width of `count` beams that take `seconds` in all. It may be 0."""
        per_node = self.seconds(free_jobs, 0, count) / _LAYER_NODES
        return max(int(self.within_budget(seconds) / per_node) - _LAYER_NODES, 0)

    def width(self, free_jobs: int, seconds: float, count: int = 1) -> int:
        """The same, within what the device needs and holds."""
        backend, width = self._backend, self.affordable(free_jobs, seconds, count)
        if self._budget.timed:
            width = max(width, backend.narrowest_layer // count)
            room = backend.widest_layer(free_jobs)
        else:
            room = _REPEATABLE_MEMORY // beam_node_bytes(backend.problem.machines, free_jobs)
        most = 2**30 // self.jobs if backend.problem.is_plain else 2**21  # a link must fit 32 bits
        return max(min(width, room // count, most), 1)

"""The one interface of all back ends. Given the same arguments, each returns the same arrays."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface.beams import (
    Beams,
    BeamTask,
    ForwardGuides,
    Guides,
    beam_node_bytes,
)
from gpu_hgsa.backends.interface.walks import Findings, Walks
from gpu_hgsa.model.problem import Problem

Array = Any  # a NumPy or CuPy array, on the back end's own device

LANES = 32
NOISE_SIZE = 4096
_MOST_PARTED = 200  # operations


class Task(Enum):
    """A kind of work, for which a GPU's kernels are compiled together."""

    BEAMS = auto()
    ANNEALING = auto()  # with breeding
    METROPOLIS = auto()
    PROOF = auto()


@dataclass(frozen=True)
class Population:
    orders: Array  # (members, Problem.width) int32
    costs: Array  # (members,) int64

    def __len__(self) -> int:
        return len(self.orders)


@dataclass(frozen=True)
class Chains:
    """Annealing chains under way, one a member. Kernels update it in place."""

    current: Array  # as `Population.orders`: where each chain stands
    best: Population  # the best that each has met
    first_costs: Array  # (members,) int64: where each began
    moves: Array  # (members,) uint64: how many moves each has priced


@dataclass(frozen=True)
class Breeding:
    """See `Breed` in kernels/shared/genetic.h. Rates are out of `rng.ODDS`."""

    crossover_rate: int
    location_rate: int
    keeps_ends: bool
    mutation_rate: int
    all_breed: bool


@dataclass(frozen=True)
class Sweep:
    """See `Anneal` in kernels/shared/anneal.h."""

    noise: Array  # (NOISE_SIZE + LANES,) uint16
    shift_up: int
    shift_down: int
    near_reach: int
    far_reach: int
    far_rate: int
    dwell: int
    overhang: int
    run_levels: int
    exchange_rate: int = 0
    swap_rate: int = 0
    splice_rate: int = 0


@dataclass(frozen=True)
class GeneralSweep:
    """See `GeneralAnneal` in kernels/shared/general/, and `ExactAnneal`."""

    noise: Array  # (NOISE_SIZE + LANES,) float32
    weights: Array  # float32: one for each of REGULAR, and one for the last stage's ends
    reach: int
    run_levels: int
    swap_rate: int
    lookahead: int
    dwell: int
    overhang: int


@dataclass(frozen=True)
class ListSweep:
    """See `ListAnneal` in kernels/shared/lists/."""

    noise: Array  # (NOISE_SIZE + LANES,) float32
    weights: Array  # float32: one for each of REGULAR, and one for every job's end
    late_slope: float
    whole_jobs: bool
    family_rate: int
    swap_rate: int
    run_rate: int
    run_reach: int
    redraws: int
    dwell: int
    reach: int
    reach_levels: int
    least_window: int
    parts_ties: bool = False  # only if `may_part_ties`
    change_weight: float = 0
    undo_rate: int = 0


@dataclass(frozen=True, kw_only=True)
class HoldSweep(ListSweep):
    """See kernels/shared/holding/. Its weights go on with one for each irregular objective."""

    leader_weights: Array  # as `weights`, with 1 for the first objective; `change_weight` is its
    leader_weight: float
    deadline_weight: float
    hold_rate: int
    option_rate: int
    least_shift: int
    shift_levels: int
    caps: Array = None  # (members,) int64: on the first objective's value


def may_part_ties(problem: Problem) -> bool:
    """Whether it has tied steps, and is small enough for each move to be timed in full."""
    return (
        problem.is_plant
        and not problem.steps.keeps_one_order
        and (problem.steps.most_tied > 1 or problem.steps.place_count > 0)
        and problem.length <= _MOST_PARTED
    )


@dataclass(frozen=True)
class TabuSweep:
    """See `Tabu` in kernels/shared/lists/."""

    window: int
    burst: int
    tenure: int
    tenure_spread: int
    memory_bits: int


AnySweep = Sweep | GeneralSweep | ListSweep | TabuSweep


class Backend(ABC):
    """Kernels for one problem, on one device. Keys choose streams of random numbers."""

    name: str
    detail: str  # the device, for people
    chains: int = 1  # how many chains it takes to keep the device busy
    memory: int = 2**29  # bytes that a population or a beam may take
    slowness: float = 1  # a first guess at the time that a chain takes, against one SIMD core
    cores: int = 1  # how many beams can grow side by side
    narrowest_layer: int = 1  # nodes in all beams of a batch: fewer would take no less time

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def active(self) -> AbstractContextManager[None]:
        """Wrap all use in this. A fault of the device leaves it as a BackendError."""
        return nullcontext()

    def close(self) -> None:  # noqa: B027
        """Gives back the threads or memory held between launches."""

    def upload(self, array: np.ndarray) -> Array:
        return np.array(array, order="C")

    def download(self, array: Array) -> np.ndarray:
        return np.array(array)

    def empty(self, shape: int | tuple[int, ...], dtype: type) -> Array:
        return np.empty(shape, dtype)

    def copy(self, array: Array) -> Array:
        return array.copy()

    def put(self, orders: Array, member: int, order: np.ndarray) -> None:
        orders[member] = order

    def wait(self) -> None:  # noqa: B027
        """Returns when all work asked for is done."""

    @property
    def fewest_steps(self) -> int:
        """Fewer steps than this would take less time than setting up their chains."""
        if self.problem.by_operations or self.problem.kernels in ("tour", "exact"):
            return 1
        steps = 1 + self.problem.jobs // 16
        return steps if self.problem.is_plain else min(steps, 8)  # a step may pass over all jobs

    def scored(self, orders: Array) -> Population:
        return Population(orders, self.costs(orders))

    def new_counters(self, members: int) -> Array:
        return self.upload(np.zeros(members, np.uint64))

    def start_chains(self, population: Population, moves: Array) -> Chains:
        orders, costs = self.copy(population.orders), self.copy(population.costs)
        return Chains(orders, population, costs, moves)

    @abstractmethod
    def costs(self, orders: Array) -> Array: ...

    @abstractmethod
    def checked_orders(self, rows: Array) -> tuple[Array, Array]:
        """Contiguous int32 or int64 rows as int32, and for each whether it fails to be an order."""

    @abstractmethod
    def min_max(self, orders: Array, key: int, positions: range) -> None:
        """Fills `positions` by the MinMax rule, from the later jobs but the last."""

    @abstractmethod
    def shuffle(self, orders: Array, key: int, first: int) -> None:
        """Shuffles the jobs from position `first` on."""

    @abstractmethod
    def insert(self, orders: Array, positions: range, reach: int) -> None:
        """Moves the job at each of `positions` to its best place, at most `reach` earlier."""

    @abstractmethod
    def placed(self, orders: Array) -> Array:
        """Orders of jobs as lists, with each job placed whole."""

    @abstractmethod
    def breed(
        self, parents: Population, key: int, groups: int, breeding: Breeding, litter: int = 1
    ) -> Array:
        """`litter` times as many children as parents, by tournament, crossover and mutation."""

    @abstractmethod
    def anneal(self, chains: Chains, key: int, steps: range, sweep: AnySweep) -> None:
        """The local search that the kind of `sweep` names."""

    @abstractmethod
    def metropolis(
        self, chains: Chains, key: int, steps: range, allowances: Array, annealed: int
    ) -> None:
        """The paper's annealing, of the `annealed` best members."""

    @abstractmethod
    def survive(
        self, children: Population, parents: Population, groups: int, radius: int
    ) -> Population:
        """Each group's best, kept more than `radius` apart, with the very best first."""

    @abstractmethod
    def fittest(self, population: Population) -> tuple[int, int]:
        """The least cost, and the first member that has it."""

    @abstractmethod
    def start_beams(
        self, tasks: Sequence[BeamTask], guides: Guides | ForwardGuides, width: int
    ) -> Beams:
        """A beam for each task, with its own guide. One batch at a time may be under way."""

    @property
    def host(self) -> "Backend":
        """Where polishing and most proofs run, whose threads seldom go the same way."""
        return self

    @abstractmethod
    def explore(self, walks: Walks, target: int, quota: int) -> Findings:
        """Each walker visits up to `quota` nodes that may lead within `target`."""

    def for_problem(self, problem: Problem) -> "Backend":
        """On a host, the same device for another view of the shop."""
        return type(self)(problem)

    def beam_node_bytes(self, free_jobs: int) -> int:
        return beam_node_bytes(self.problem.machines, free_jobs)

    def widest_layer(self, free_jobs: int) -> int:
        """The most nodes that all beams of a batch may have in a layer."""
        return self.memory // self.beam_node_bytes(free_jobs)


def round_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def group_bounds(members: int, groups: int) -> np.ndarray:
    """Group g is the members from entry g up to entry g + 1."""
    return np.arange(groups + 1) * members // groups

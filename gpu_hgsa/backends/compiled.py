"""What `cpu` and `cuda` share: which kernel gets which arrays. They differ in how they launch."""

from abc import abstractmethod
from typing import Any

import numpy as np

from gpu_hgsa.backends.base import (
    LANES,
    Array,
    Backend,
    Beam,
    BeamPlan,
    Breeding,
    Harvest,
    Population,
    Sweep,
    Walk,
)
from gpu_hgsa.backends.sources import pack
from gpu_hgsa.problem import Problem
from gpu_hgsa.shop import Shop

_DROPPED, _FOUND_SPAN = 3, 4  # fields of Beam::status


def chain_bytes(problem: Problem) -> int:
    """The scratch that the constructor of a Chain or a Tour lays out."""
    if problem.shop is Shop.NO_WAIT:
        return 4 * 3 * (problem.jobs + 2 * (LANES + 2))
    rows = problem.machines + (6 if problem.shop is Shop.BLOCKING else 0)
    return 4 * ((rows + 4) * LANES + (4 * rows + 1) * (problem.jobs + LANES + 1))


def expansion_bytes(machines: int, free_jobs: int) -> int:
    """The scratch that `Beam::expand` lays out."""
    return 4 * (2 * LANES * -(-free_jobs // LANES) + 5 * machines)


class CompiledBackend(Backend):
    def __init__(self, problem: Problem, padding: int = 0) -> None:
        super().__init__(problem)
        self.shop_number = list(Shop).index(problem.shop)
        self.chain_bytes = chain_bytes(problem)
        self._times = self.upload(np.pad(problem.times.astype(np.uint32), ((0, 0), (0, padding))))
        delays = problem.delays
        self._delays = None if delays is None else self.upload(delays.view(np.uint32))
        self.packed_problem = pack(
            "Problem",
            {
                "times": self._times,
                "delays": self._delays,
                "jobs": problem.jobs,
                "machine_count": problem.machines,
                "longest_job": problem.longest_job,
            },
        )

    @abstractmethod
    def launch(self, kernel: str, packed: np.ndarray, items: int, scratch: int, work: int) -> None:
        """Runs `items` items, each with `scratch` bytes of its own and about `work` cells to do."""

    def run(self, kernel: str, items: int, scratch: int, work: int, /, **arguments: Any) -> None:
        packed = pack(kernel, {"problem": self.packed_problem, **arguments})
        self.launch(kernel, packed, items, scratch, work)

    def makespans(self, orders: Array) -> Array:
        spans = self.empty(len(orders), np.uint32)
        self.run("Makespans", len(orders), 0, self.problem.times.size, orders=orders, spans=spans)
        return spans

    def min_max(self, orders: Array, key: int, positions: range) -> None:
        work = len(positions) * self.problem.times.size
        bounds = {"first": positions.start, "last": positions.stop}
        self.run("MinMax", len(orders), 0, work, orders=orders, key=key, **bounds)

    def shuffle(self, orders: Array, key: int, first: int) -> None:
        self.run("Shuffle", len(orders), 0, self.problem.jobs, orders=orders, key=key, first=first)

    def insert(self, orders: Array, positions: range) -> None:
        self.run(
            "Insert",
            len(orders),
            self.chain_bytes,
            len(positions) * self.problem.times.size,
            orders=orders,
            highest=self.problem.highest,
            first=positions.start,
            last=positions.stop,
        )

    def breed(self, parents: Population, key: int, groups: int, breeding: Breeding) -> Array:
        children = self.empty(parents.orders.shape, np.int32)
        self.run(
            "Breed",
            len(parents),
            0,
            8 * self.problem.jobs,
            parents=parents.orders,
            spans=parents.spans,
            children=children,
            kept=self.empty(children.shape, np.uint8),
            key=key,
            members=len(parents),
            groups=groups,
            **vars(breeding),
        )
        return children

    def anneal(self, walk: Walk, key: int, steps: range, sweep: Sweep) -> None:
        self._walk("Anneal", walk, key, steps, **vars(sweep))

    def metropolis(
        self, walk: Walk, key: int, steps: range, allowances: Array, annealed: int
    ) -> None:
        self._walk(
            "Metropolis",
            walk,
            key,
            steps,
            first_spans=walk.first_spans,
            allowances=allowances,
            members=len(walk.best),
            annealed=annealed,
            highest=self.problem.highest,
        )

    def _walk(self, kernel: str, walk: Walk, key: int, steps: range, **arguments: Any) -> None:
        work = self.problem.times.size + len(steps) * 256 * self.problem.machines
        self.run(
            kernel,
            len(walk.best),
            self.chain_bytes,
            work,
            walkers=walk.walkers,
            orders=walk.best.orders,
            spans=walk.best.spans,
            moves=walk.moves,
            key=key,
            first_step=steps.start,
            last_step=steps.stop,
            **arguments,
        )

    def survive(
        self, children: Population, parents: Population, groups: int, radius: int
    ) -> Population:
        members, jobs = parents.orders.shape
        chosen = Population(self.empty((members, jobs), np.int32), self.empty(members, np.uint32))
        self.run(
            "Survive",
            groups,
            0,
            (members // groups) ** 2 * jobs,
            children=children.orders,
            child_spans=children.spans,
            parents=parents.orders,
            parent_spans=parents.spans,
            survivors=chosen.orders,
            spans=chosen.spans,
            places=self.empty((2 * members, jobs), np.uint16),
            nearest=self.empty(2 * members, np.uint32),
            members=members,
            groups=groups,
            radius=radius,
        )
        return chosen

    def fittest(self, population: Population) -> tuple[int, int]:
        found, members = self.empty(2, np.uint32), len(population)
        packed = pack("Fittest", {"spans": population.spans, "found": found, "members": members})
        self.launch("Fittest", packed, 1, 0, members)
        span, member = self.download(found).tolist()
        return span, member


class CompiledBeam(Beam):
    def __init__(self, backend: CompiledBackend, order: np.ndarray, plan: BeamPlan) -> None:
        self.backend, self.plan, self._alive = backend, plan, True
        machines, blocks = backend.problem.machines, -(-plan.free_jobs // LANES)
        self.slots = blocks * LANES
        self.scratch_bytes = expansion_bytes(machines, plan.free_jobs)
        self._arrays = {
            "order": backend.upload(order),
            "status": backend.upload(np.full(5, plan.incumbent, np.uint32)),
            "layers": backend.empty((2, plan.width, 4 * machines + blocks), np.uint32),
            "links": backend.empty((plan.free_jobs, plan.width), np.uint32),
            "totals": backend.empty((2, machines), np.uint32),
            "slot_jobs": backend.empty((2, plan.free_jobs), np.int32),
            "job_slots": backend.empty(len(order), np.int32),
            "slots_in_use": backend.empty(blocks, np.uint32),
            "slot_times": backend.empty(self.slots * machines, np.uint32),
            "slot_floats": backend.empty(self.slots * machines, np.float32),
            "depth_weights": backend.upload(plan.depth_weights),
            "machine_weights": backend.upload(plan.machine_weights),
        }
        fields = {"problem": backend.packed_problem} | vars(plan) | self._arrays
        self.packed = pack("Beam", fields)
        self.run("PlantBeam", 1)

    def run(self, kernel: str, items: int, scratch: int = 0, work: int = 1, /, **rest: Any) -> None:
        packed = pack(kernel, {"beam": self.packed, **rest})
        self.backend.launch(kernel, packed, items, scratch, work)

    def alive_at(self, depth: int) -> bool:
        self._alive = bool(self.backend.download(self._arrays["status"])[depth % 2])
        return self._alive

    def harvest(self) -> Harvest:
        if self._alive:
            self.run("HarvestBeam", 1)
        status = self.backend.download(self._arrays["status"])
        span = min(int(status[_FOUND_SPAN]), self.plan.incumbent)
        order = self.backend.download(self._arrays["order"]) if span < self.plan.incumbent else None
        return Harvest(order, span, complete=not status[_DROPPED])

"""The population's kernels, with their arguments. `cpu` and `cuda` differ in how they launch."""

from abc import abstractmethod
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np

from gpu_hgsa.backends.compiled.constraints import PackedConstraints, is_narrow, lane_words
from gpu_hgsa.backends.compiled.holding import PackedHolding
from gpu_hgsa.backends.compiled.plant import PackedPlant
from gpu_hgsa.backends.compiled.routes import PackedRoutes, lane_bytes, list_bytes
from gpu_hgsa.backends.compiled.sources import pack, pack_from, stated
from gpu_hgsa.backends.interface import (
    LANES,
    AnySweep,
    Array,
    Backend,
    Breeding,
    Chains,
    ListSweep,
    Population,
    TabuSweep,
    may_part_ties,
    round_up,
)
from gpu_hgsa.backends.interface.walks import Findings, Walks
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_ANNEALERS = {
    "chain": "Anneal",
    "tour": "Anneal",
    "line": "GeneralAnneal",
    "exact": "ExactAnneal",
    "lists": "ListAnneal",
    "plant": "PlantAnneal",
    "holding": "HoldingAnneal",
}
_PARTING = {"plant": "PartingAnneal", "holding": "PartingHoldingAnneal"}
_LIST_SCORERS = {"lists": "ListCosts", "plant": "PlantCosts", "holding": "HoldingCosts"}


def chain_bytes(problem: Problem) -> int:
    """The scratch that annealing one member takes."""
    jobs, stages = problem.times.shape
    match problem.kernels:
        case "chain":
            padding = 2 * stated("kPadRowsIfBlocking") * (problem.shop is Shop.BLOCKING)
            return 4 * stated("chain_cells", jobs, stages + padding)
        case "lists":
            return max(list_bytes(problem, kernel) for kernel in ("ListAnneal", "Tabu"))
        case "plant" | "holding":
            kernels = [
                _ANNEALERS[problem.kernels],
                *[_PARTING[problem.kernels]] * may_part_ties(problem),
            ]
            return max(list_bytes(problem, kernel) for kernel in kernels)
        case "tour":
            return stated("tour_bytes", jobs)
        case "line":
            return round_up(stated("line_bytes", jobs, stages, 2 if is_narrow(problem) else 4), 8)
    return stated("exact_anneal_bytes", jobs, lane_words(problem))


def _holding_arguments(given: dict[str, Any]) -> dict[str, np.ndarray]:
    leader = pack_from("Steering", given | {"weights": given["leader_weights"]})
    others = pack_from("Steering", given | {"change_weight": 0})
    found = {
        "hold_steering": pack_from("HoldSteering", given | {"leader": leader, "others": others}),
        "hold_mix": pack_from("HoldMix", given),
    }
    return found | {"holding_anneal": pack_from("HoldingAnneal", given | found)}


class CompiledBackend(Backend):
    fraction: np.dtype  # see fractions.h

    def __init__(self, problem: Problem, padding: int = 0) -> None:
        super().__init__(problem)
        assert problem.horizon < 2**31, "some rule is missing from `rough_horizon`"
        self.shop_number = list(Shop).index(problem.shop)
        self.chain_bytes = chain_bytes(problem)
        self._workspace = self.empty(0, np.uint8)
        self._times = self.upload(np.pad(problem.times.astype(np.uint32), ((0, 0), (0, padding))))
        delays = problem.delays
        self._delays = None if delays is None else self.upload(delays.view(np.uint32))
        self.packed_problem = pack(
            "Problem",
            {
                "times": self._times,
                "delays": self._delays,
                "jobs": problem.jobs,
                "machine_count": problem.stages,
                "longest_job": problem.longest_job,
            },
        )

    @abstractmethod
    def launch(
        self, kernel: str, packed: np.ndarray, items: range, scratch: int, work: int
    ) -> None:
        """Runs `items`, each with `scratch` bytes of its own and about `work` cells to do."""

    def run(self, kernel: str, items: int, scratch: int, work: int, /, **arguments: Any) -> None:
        packed = pack(kernel, {"problem": self.packed_problem, **arguments})
        self.launch(kernel, packed, range(items), scratch, work)

    def aligned_bytes(self, size: int) -> Array:
        return self.empty(size, np.uint8)

    def workspace(self, **wanted: tuple[int, type]) -> dict[str, Array]:
        """Arrays by length and type, valid until the next call. Fresh memory is slow to touch."""
        sizes = [length * np.dtype(dtype).itemsize for length, dtype in wanted.values()]
        *starts, total = accumulate((round_up(size, 256) for size in sizes), initial=0)
        if self._workspace.nbytes < total:
            self._workspace = self.empty(0, np.uint8)  # so that the old can go before the new comes
            self._workspace = self.aligned_bytes(max(total, min(2 * total, self.memory)))
        return {
            name: self._workspace[start : start + size].view(dtype)
            for (name, (_, dtype)), start, size in zip(wanted.items(), starts, sizes, strict=True)
        }

    @cached_property
    def general(self) -> PackedConstraints:
        return PackedConstraints(self.problem, self.packed_problem, self.upload)

    @cached_property
    def routes(self) -> PackedRoutes:
        return PackedRoutes(self.problem, self.upload)

    @cached_property
    def plant(self) -> PackedPlant:
        return PackedPlant(self.problem, self.upload)

    @cached_property
    def holding(self) -> PackedHolding:
        return PackedHolding(self.problem, self.upload)

    @property
    def _shop_of_lists(self) -> dict[str, np.ndarray]:
        plant = {"plant": self.plant.packed} if self.problem.is_plant else {}
        holding = {"holding": self.holding.packed} if self.problem.has_holds else {}
        return {"routes": self.routes.packed, **plant, **holding}

    def run_on_members(
        self, kernel: str, items: int, scratch: int, work: int, /, **arguments: Any
    ) -> None:
        """For kernels that take orders and lists alike."""
        operations = self.routes.arrays["operation_of"] if self.problem.by_operations else None
        sizes = {"length": self.problem.length, "width": self.problem.width}
        rows = pack("Rows", {"operations": operations, **sizes})
        self.launch(kernel, pack(kernel, {"rows": rows, **arguments}), range(items), scratch, work)

    def run_on_lists(self, kernel: str, members: int, /, **arguments: Any) -> None:
        packed, problem = pack_from(kernel, self._shop_of_lists | arguments), self.problem
        self.launch(
            kernel, packed, range(members), list_bytes(problem, kernel), 32 * problem.length
        )

    def run_general(self, kernel: str, items: range, orders: int, /, **arguments: Any) -> None:
        """For kernels that use the evaluator, on about so many `orders` an item."""
        packed = pack(kernel, {"evaluator": self.general.evaluator, **arguments})
        work = 4 * orders * self.problem.times.size
        self.launch(kernel, packed, items, self.general.evaluator_bytes, work)

    @cached_property
    def beam_tables(self) -> dict[str, Array]:
        """What every beam reads: see `Nodes` and `Bounds`."""
        problem, row = self.problem, round_up(self.problem.stages, LANES)
        sums = np.zeros((problem.jobs, row + 1), np.int32)
        sums[:, 1 : problem.stages + 1] = problem.times
        loads = np.full(row, -5 << 28, np.int32)
        loads[: problem.stages] = problem.loads
        return {"sums": self.upload(sums.cumsum(axis=1, out=sums)), "loads": self.upload(loads)}

    def checked_orders(self, rows: Array) -> tuple[Array, Array]:
        orders, wrong = self.empty(rows.shape, np.int32), self.empty(len(rows), np.uint8)
        self.run(
            "CheckOrders",
            len(rows),
            0,
            4 * self.problem.jobs,
            words=rows.view(np.uint32),
            orders=orders,
            seen=self.empty(rows.shape, np.uint8),
            wrong=wrong,
            words_a_job=rows.dtype.itemsize // 4,
        )
        return orders, wrong

    def costs(self, orders: Array) -> Array:
        costs = self.empty(len(orders), np.int64)
        arguments, members = {"orders": orders, "costs": costs}, len(orders)
        if self.problem.is_plain:
            self.run("Makespans", members, 0, self.problem.times.size, **arguments)
        elif self.problem.by_operations:
            self.run_on_lists(_LIST_SCORERS[self.problem.kernels], members, **arguments)
        else:
            items = range(-(-members // LANES))
            self.run_general("GeneralCosts", items, LANES, members=members, **arguments)
        return costs

    def min_max(self, orders: Array, key: int, positions: range) -> None:
        work = len(positions) * self.problem.times.size
        bounds = {"first": positions.start, "last": positions.stop}
        self.run("MinMax", len(orders), 0, work, orders=orders, key=key, **bounds)

    def shuffle(self, orders: Array, key: int, first: int) -> None:
        self.run("Shuffle", len(orders), 0, self.problem.jobs, orders=orders, key=key, first=first)

    def insert(self, orders: Array, positions: range, reach: int) -> None:
        arguments = {
            "orders": orders,
            "reach": reach,
            "first": positions.start,
            "last": positions.stop,
        }
        problem, members, places = self.problem, len(orders), len(positions) * reach
        if problem.is_plain:
            work = places * problem.stages
            self.run(
                "Insert", members, self.chain_bytes, work, horizon=problem.horizon, **arguments
            )
        else:
            self.run_general("GeneralInsert", range(members), places, **arguments)

    def placed(self, orders: Array) -> Array:
        lists = self.empty((len(orders), self.problem.length), np.int32)
        kernel = "PlaceInPlant" if self.problem.is_plant else "PlaceJobs"
        self.run_on_lists(kernel, len(orders), orders=orders, lists=lists)
        return lists

    def breed(
        self, parents: Population, key: int, groups: int, breeding: Breeding, litter: int = 1
    ) -> Array:
        children = self.empty((litter * len(parents), self.problem.width), np.int32)
        self.run_on_members(
            "Breed",
            len(children),
            stated("breed_bytes", self.problem.length),
            8 * self.problem.length,
            parents=parents.orders,
            costs=parents.costs,
            children=children,
            key=key,
            members=len(parents),
            groups=groups,
            **vars(breeding),
        )
        return children

    def anneal(self, chains: Chains, key: int, steps: range, sweep: AnySweep) -> None:
        kernel = _ANNEALERS[self.problem.kernels]
        if isinstance(sweep, TabuSweep):
            kernel = "Tabu"
        elif isinstance(sweep, ListSweep) and sweep.parts_ties:
            kernel = _PARTING[self.problem.kernels]
        every = range(len(chains.best))
        self.run_chains(kernel, chains, every, key=key, steps=steps, **vars(sweep))

    def metropolis(
        self, chains: Chains, key: int, steps: range, allowances: Array, annealed: int
    ) -> None:
        self.run_chains(
            "Metropolis",
            chains,
            range(len(chains.best)),
            key=key,
            steps=steps,
            first_costs=chains.first_costs,
            allowances=allowances,
            members=len(chains.best),
            annealed=annealed,
            horizon=self.problem.horizon,
        )

    def run_chains(self, kernel: str, chains: Chains, chosen: range, **arguments: Any) -> None:
        """Takes the `chosen` chains through the `steps` among the arguments."""
        steps = arguments.pop("steps")
        arguments |= {
            "problem": self.packed_problem,
            "current": chains.current,
            "orders": chains.best.orders,
            "costs": chains.best.costs,
            "moves": chains.moves,
            "first_step": steps.start,
            "last_step": steps.stop,
        }
        if self.problem.by_operations:
            arguments |= self._shop_of_lists | {"room_bytes": lane_bytes(problem := self.problem)}
            if kernel != "Tabu":
                arguments["width"] = problem.width
                arguments["steering"] = pack_from("Steering", arguments)
                arguments["mix"] = pack_from("MoveMix", arguments)
                arguments["anneal"] = pack_from("ListAnneal", arguments)
            if problem.has_holds:
                arguments |= _holding_arguments(arguments)
            arguments["has_choices"] = len(problem.routes.times) > problem.length
            work = len(steps) * 64 * (problem.length + arguments.get("burst", 0) * 100)
            return self.launch(
                kernel, pack_from(kernel, arguments), chosen, list_bytes(problem, kernel), work
            )
        if kernel == "Metropolis" and not self.problem.is_plain:
            metropolis = pack(kernel, arguments)
            return self.run_general("GeneralMetropolis", chosen, len(steps), metropolis=metropolis)
        cells = 256 * self.problem.stages  # in a step
        if not self.problem.is_plain:
            general = self.general
            arguments |= {
                "constraints": general.constraints,
                "evaluator": general.evaluator,
                **general.lanes,
            }
            cells += (LANES if kernel == "ExactAnneal" else 1) * self.problem.times.size
        work = self.problem.times.size + len(steps) * cells
        self.launch(kernel, pack_from(kernel, arguments), chosen, self.chain_bytes, work)

    def survive(
        self, children: Population, parents: Population, groups: int, radius: int
    ) -> Population:
        members, jobs = parents.orders.shape
        chosen = Population(self.empty((members, jobs), np.int32), self.empty(members, np.int64))
        self.run_on_members(
            "Survive",
            groups,
            0,
            (members // groups) ** 2 * jobs,
            children=children.orders,
            child_costs=children.costs,
            parents=parents.orders,
            parent_costs=parents.costs,
            survivors=chosen.orders,
            costs=chosen.costs,
            places=self.empty((2 * members, jobs), np.uint16),
            nearest=self.empty(2 * members, np.uint32),
            members=members,
            groups=groups,
            radius=radius,
        )
        return chosen

    def fittest(self, population: Population) -> tuple[int, int]:
        found, members = self.empty(2, np.int64), len(population)
        packed = pack("Fittest", {"costs": population.costs, "found": found, "members": members})
        self.launch("Fittest", packed, range(1), 0, members)
        cost, member = self.download(found).tolist()
        return cost, member

    def explore(self, walks: Walks, target: int, quota: int) -> Findings:
        problem, (walkers, jobs, _) = self.problem, walks.levels.shape
        row, (narrow, wide) = round_up(problem.machines, LANES), self._times_by_block
        stacks = {"levels": self.upload(walks.levels), "depths": self.upload(walks.depths)}
        visited, makespans = (self.empty(walkers, np.uint32) for _ in range(2))
        orders = self.empty((walkers, jobs), np.int32)
        self.run(
            "Explore",
            walkers,
            stated("walker_nodes_bytes", jobs, row) + stated("near_walker_bytes", jobs, row),
            quota * round_up(jobs, LANES) * problem.machines,
            narrow_times=narrow,
            is_narrow=walks.ceiling + 2 * problem.longest_job < 2**16 - 1,
            wide_times=wide,
            visited=visited,
            makespans=makespans,
            orders=orders,
            target=target,
            quota=quota,
            **stacks,
            **self.beam_tables,
        )
        makespans, nodes = self.download(makespans), int(self.download(visited).sum())
        walks.levels, walks.depths = map(self.download, stacks.values())
        best = int(makespans.argmin())
        return Findings(nodes, self.download(orders[best]) if makespans[best] <= target else None)

    @cached_property
    def _times_by_block(self) -> tuple[Array, Array]:
        """As fractions, and as they are."""
        times = np.pad(self.problem.times, ((0, -self.problem.jobs % LANES), (0, 0)))
        times = times.reshape(-1, LANES, self.problem.machines).transpose(0, 2, 1).ravel()
        fractions = (times / 2**16 if self.fraction.kind == "f" else times).astype(self.fraction)
        return self.upload(fractions.view(np.uint8)), self.upload(times.astype(np.uint32))

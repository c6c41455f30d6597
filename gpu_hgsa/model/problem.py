"""An instance as the search sees it: whole ticks, rules, objectives, and no names."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from gpu_hgsa.model.delays import Delays
from gpu_hgsa.model.energy.draws import Draws
from gpu_hgsa.model.methods import supporting
from gpu_hgsa.model.objectives import MAKESPAN, Objective, Outcome
from gpu_hgsa.model.ranking import Ranking
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.rules.holds import Holds
from gpu_hgsa.model.rules.old_sequences import NOT_OLD, OldSequences
from gpu_hgsa.model.rules.parallel import ParallelMachines
from gpu_hgsa.model.rules.releases import Releases
from gpu_hgsa.model.rules.routing import Routing
from gpu_hgsa.model.rules.rule import Rule, Worst
from gpu_hgsa.model.rules.setups import Setups
from gpu_hgsa.model.scales import Scales
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.steps import Steps
from gpu_hgsa.model.ticks import longest_makespan

_AnyRule = TypeVar("_AnyRule", bound=Rule)


@dataclass(frozen=True, eq=False)
class Problem:
    # (jobs, stages) int64 ticks; of parallel machines, the least. With routes, 1 stage.
    times: np.ndarray
    shop: Shop = Shop.ORDINARY
    rules: tuple[Rule, ...] = ()
    objectives: tuple[Objective, ...] = (MAKESPAN,)  # each decides where those before it tie
    # (jobs,) if an objective is weighted. If none needs due dates, jobs are due as released.
    due: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # from 0 up
    weights: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    by_operations: bool = False  # whether members are lists of operations, or orders of jobs
    change_price: int = 0  # see `Ranking`
    # These three only with `Holds`.
    deadline: int | None = None
    draws: Draws | None = None  # if an objective is metered
    wanted_ends: np.ndarray | None = None  # (jobs,): before which each is early

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def stages(self) -> int:
        return self.times.shape[1]

    @property
    def machines(self) -> int:
        if self.routing:
            return self.routes.machine_count
        return len(self.parallel.stage_of) if self.parallel else self.stages

    @property
    def length(self) -> int:
        """Of an order, or of a list."""
        return len(self.routes) if self.by_operations else self.jobs

    @property
    def width(self) -> int:
        """Of a member. Where there are holds, each operation's follows its list."""
        return self.length * (1 + self.has_holds)

    @cached_property
    def has_holds(self) -> bool:
        return bool(self.rule(Holds))

    def solution(self, member: np.ndarray) -> Solution:
        if not self.by_operations:
            return Solution(member)
        plan, holds = member[: self.length], member[self.length :]
        return Solution(self.routes.job_order(plan), plan, holds if holds.size else None)

    def items(self, members: np.ndarray) -> np.ndarray:
        """What they are permutations of."""
        if not self.by_operations:
            return members
        return self.routes.operation_of[members[..., : self.length]]

    def is_member(self, row: np.ndarray) -> bool:
        if self.by_operations:
            are_held = (row[self.length :] >= 0) & (row[self.length :] <= self.horizon)
            is_whole = row.shape == (self.width,) and bool(are_held.all())
            return is_whole and self.routes.is_plan(row[: self.length])
        return np.array_equal(np.sort(row), np.arange(self.jobs))

    @property
    def objective(self) -> Objective:
        return self.objectives[0]

    def rule(self, kind: type[_AnyRule]) -> _AnyRule | None:
        return next((rule for rule in self.rules if isinstance(rule, kind)), None)

    @cached_property
    def setups(self) -> Setups | None:
        return self.rule(Setups)

    @cached_property
    def parallel(self) -> ParallelMachines | None:
        return self.rule(ParallelMachines)

    @cached_property
    def routing(self) -> Routing | None:
        return self.rule(Routing)

    @property
    def can_overtake(self) -> bool:
        return bool(self.parallel or self.routing)

    @property
    def routes(self) -> Routes:
        """Where jobs can overtake."""
        rule = self.routing or self.parallel
        assert rule is not None
        return rule.routes

    @cached_property
    def steps(self) -> Steps:
        """Where jobs can overtake."""
        return Steps(self)

    @cached_property
    def is_plant(self) -> bool:
        """Whether its lists take more to time than appending to a machine."""
        return self.can_overtake and "lists" not in supporting("kernels", set(self.rule_labels))

    @property
    def needs_lists(self) -> bool:
        """Whether no kernel takes its orders of jobs."""
        return bool(self.routing) or self.is_plant

    @cached_property
    def earliest(self) -> np.ndarray:
        """Each job's release, or 0."""
        return rule.dates if (rule := self.rule(Releases)) else np.zeros(self.jobs, np.int64)

    @cached_property
    def rule_labels(self) -> dict[str, str]:
        """By the names that the table of methods knows."""
        shop = {} if self.shop is Shop.ORDINARY else {self.shop.value: f"--shop {self.shop}"}
        return shop | {rule.name: rule.label for rule in self.rules}

    def methods(self, role: str) -> list[str]:
        """The names of those that support this problem."""
        needs = {*self.rule_labels, *(objective.name for objective in self.objectives)}
        ways = {"ranking": len(self.objectives) > 1, "lists": self.by_operations}
        return supporting(role, needs | {way for way in ways if ways[way]})

    def method(self, role: str) -> str:
        """The name of the one that serves this problem, if any does."""
        return next(iter(self.methods(role)), "")

    @cached_property
    def kernels(self) -> str:
        return self.method("kernels")

    @property
    def is_plain(self) -> bool:
        """Whether it is the textbook problem, for which there are kernels of its own."""
        return self.kernels in ("chain", "tour")

    @cached_property
    def horizon(self) -> int:
        """No plan's makespan exceeds this."""
        worst = Worst(self.times)
        for rule in self.rules:
            rule.lengthen(worst)
        if worst.horizon is not None:
            return worst.horizon
        times = worst.times + worst.added if np.any(worst.added) else worst.times
        if worst.firsts is None:
            return worst.start + int(longest_makespan(times, self.shop))
        return worst.start + worst.once + int(np.maximum.reduceat(times, worst.firsts, 1).sum())

    @property
    def latest_end(self) -> int:
        """Of a plan that counts."""
        return self.horizon if self.deadline is None else min(self.deadline, self.horizon)

    @cached_property
    def ranking(self) -> Ranking:
        """A search makes least the cost that this gives."""
        price, has_deadline = self.change_price, self.deadline is not None
        changes = len(self.routes) if price else 0
        return Ranking.of(self._ranked, self.greatest_values, price, changes, has_deadline)

    @cached_property
    def greatest_values(self) -> list[int]:
        """Of each objective in the ranking."""
        worst = Outcome.at_worst(self.jobs, self.latest_end)
        if draws := self.draws:
            worst = replace(
                worst, energy=np.array([draws.most_energy]), energy_cost=np.array([draws.most_cost])
            )
        if self.deadline is not None:  # a job's setups may run side by side
            worst = replace(worst, setups=np.full(self.machines, self.latest_end))
        return [int(x.total(worst, self.weights)) for x in self._ranked]

    @cached_property
    def _ranked(self) -> tuple[Objective, ...]:
        objectives = self.objectives
        # Where all is old, no change could pay for a better makespan.
        is_all_old = self.change_price and (self.steps.follows != NOT_OLD).all()
        has_ties = objectives[-1].has_ties and MAKESPAN not in objectives and not is_all_old
        return objectives + (MAKESPAN,) * has_ties

    def changes(self, plan: np.ndarray | None) -> int:
        """Those that have a price."""
        if plan is None or (old := self.rule(OldSequences)) is None:
            return 0
        return old.changes(plan, self.routes.machines, self.routes.operation_of)

    @cached_property
    def mirrored(self) -> "Problem":
        """With time running backwards, for the makespan, and without the rules that can't."""
        rules = tuple(filter(None, (rule.mirrored() for rule in self.rules)))
        return Problem(self.times[:, ::-1], self.shop, rules)

    def of_first(self, jobs: int) -> "Problem":
        rules = tuple(filter(None, (rule.of_first(jobs) for rule in self.rules)))
        due, weights = self.due[:jobs] * jobs // max(self.jobs, jobs), self.weights[:jobs]
        return replace(self, times=self.times[:jobs], rules=rules, due=due, weights=weights)

    @cached_property
    def scales(self) -> Scales:
        return Scales(self.routes.least[:, None] if self.routing else self.times, self.setups)

    @property
    def tick_cost(self) -> float:
        """About what it costs if the last job ends a tick later."""
        weight = float(self.weights.mean()) or 1 if self.objective.is_weighted else 1
        ticks = 1 if self.objective.counts_time else self.scales.noise
        return weight / ticks * 2**self.ranking.tie_bits

    @cached_property
    def longest_job(self) -> int:
        return int(self.times.sum(axis=1).max())

    def heads_and_tails(self) -> tuple[np.ndarray, np.ndarray]:
        """(jobs, stages) each: the least time before a job starts there, and after it ends."""
        ends = self.times.cumsum(axis=1)
        return self.earliest[:, None] + ends - self.times, ends[:, -1:] - ends

    @cached_property
    def loads(self) -> np.ndarray:
        """Each stage's total time."""
        return self.times.sum(axis=0)

    @property
    def tie_ranks(self) -> np.ndarray | None:
        return self.parallel.tie_ranks if self.parallel and not self.setups else None

    @cached_property
    def tour(self) -> Delays:
        return Delays(self.times)

    @property
    def delays(self) -> np.ndarray | None:
        return self.tour.table if self.kernels == "tour" else None

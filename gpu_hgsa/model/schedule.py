"""A solution as a table of operations, in the user's own numbers."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gpu_hgsa.model.causes import Causes, causes_of
from gpu_hgsa.model.conversion import exact_problem, lacking_for, refuse_lacking_data
from gpu_hgsa.model.energy.use import EnergyUse
from gpu_hgsa.model.evaluator.dispatch import with_plan
from gpu_hgsa.model.evaluator.timing import timed_order, timed_plan
from gpu_hgsa.model.instance import (
    Instance,
    can_overtake,
    routes_of,
    shop_of,
    size_of,
    stage_of_machines,
)
from gpu_hgsa.model.objectives import ENERGY, FLOWTIME, OBJECTIVES, TARDINESS, Objective, Outcome
from gpu_hgsa.model.orders import checked_order
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.refusals import refusing_in_words
from gpu_hgsa.model.revision import Revision
from gpu_hgsa.model.rules.holds import Holds
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.model.rules.own_setups import OwnSetups
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.ticks import exact_difference, exact_sum
from gpu_hgsa.model.wording import shorten

_TIMES = "start", "end", "leave", "setup", "setup_start"


@dataclass(frozen=True, eq=False)
class Operations:
    """Each array has an entry for each operation: job by job in order, and along each route."""

    position: np.ndarray  # of its job in the order
    step: np.ndarray  # its column in the views: its stage, or where routes differ its place in one
    stage: np.ndarray
    machine: np.ndarray
    start: np.ndarray
    end: np.ndarray
    leave: np.ndarray  # when the job frees the machine: after its end only if blocked
    setup: np.ndarray | None  # how long the machine is set up, just before the start
    setup_start: np.ndarray | None
    numbers: np.ndarray | None = None  # where jobs can overtake: as `Routes` numbers them
    options: np.ndarray | None = None  # likewise

    @cached_property
    def firsts(self) -> np.ndarray:
        """Each job's first operation."""
        return np.searchsorted(self.position, np.arange(self.position[-1] + 1, dtype=np.int32))

    @cached_property
    def lasts(self) -> np.ndarray:
        return np.append(self.firsts[1:], len(self.end)) - 1


class Queues(NamedTuple):
    order: tuple[int, ...]
    of_machine: tuple[tuple[int, ...], ...]  # each one's jobs, in turn


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """Its tables of jobs × stages are views of the operations. Row i is the order's i-th job."""

    instance: Instance
    shop: Shop
    solution: Solution
    operations: Operations
    outcome: Outcome  # of each job, in order
    revision: Revision | None = None  # in a replan

    def __repr__(self) -> str:
        names, jobs, starts = self.job_names, self.instance.jobs, self.job_starts
        rows = [
            f"  {shorten(names[i], 30)}: {starts[i]} to {self.outcome.ends[i]}"
            for i in (range(jobs) if jobs <= 5 else (0, 1, 2, -1))
        ]
        rows[-1:-1] = [f"  … {jobs - 4:,} more"] if jobs > 5 else []
        title = f"Schedule: {size_of(self.instance)}, {self.shop} shop, makespan {self.makespan}"
        return "\n".join([title, *rows])

    @property
    def order(self) -> np.ndarray:
        return self.solution.order

    @cached_property
    def turns(self) -> list[np.ndarray]:
        """For each machine, where its operations are in the table, in turn."""
        if self.revision:
            return self.revision.turns
        if self.solution.plan is None or self.operations.numbers is None:
            return list(self.by_stage(np.arange(len(self.operations.step)), -1).T)
        entries = self.operations.numbers.argsort()
        return [entries[own] for own in routes_of(self.instance).sequences(self.solution.plan)]

    @cached_property
    def queues(self) -> Queues | None:
        """Where jobs can overtake."""
        if self.solution.plan is None:
            return None
        jobs = self.order[self.operations.position]
        return Queues(
            tuple(self.order.tolist()), tuple(tuple(jobs[x].tolist()) for x in self.turns)
        )

    @property
    def job_names(self) -> list[str]:
        """In order, like all that follows."""
        return [self.instance.job_names[job] for job in self.order.tolist()]

    @property
    def can_block(self) -> bool:
        """Whether a job may hold a machine after its end."""
        return self.shop is Shop.BLOCKING or self.instance.plant.buffers is not None

    @property
    def job_starts(self) -> np.ndarray:
        return self.operations.start[self.operations.firsts]

    @property
    def lateness(self) -> np.ndarray | None:
        """Each job's end less its due date, in working time: -inf for a job that has none."""
        return None if self.instance.due is None else self.outcome.lateness

    @property
    def late_jobs(self) -> list[str]:
        return [self.instance.job_names[job] for job in self.order[self.outcome.is_late].tolist()]

    def value(self, objective: Objective | str) -> int | float:
        objective = OBJECTIVES[objective] if isinstance(objective, str) else objective
        if objective.is_metered:
            return self._metered(objective)
        return value_of(objective, self.outcome, self.instance.weights, self.order)

    @cached_property
    def energy(self) -> EnergyUse | None:
        """If the powers and the unit of time are known."""
        instance, each, power = self.instance, self.operations, self.instance.plant.power
        if not power or lacking_for(ENERGY, instance):
            return None
        setups = 0 * each.start if each.setup is None else each.setup
        times, turns = np.array([setups, each.start, each.end]), np.concatenate(self.turns)
        powers = power.at_work(each.machine, options_of(self))
        return EnergyUse.of(instance, turns, each.machine, powers, times)

    def _metered(self, objective: Objective) -> float:
        refuse_lacking_data(self.instance, (objective,))
        assert self.energy is not None
        if objective is ENERGY:
            return self.energy.kwh
        if self.energy.cost is None:
            raise self.energy.fault or AssertionError
        return self.energy.cost

    @cached_property
    def causes(self) -> Causes:
        return causes_of(self)

    @property
    def makespan(self) -> int | float:
        return self.outcome.ends.max().item()

    @property
    def flowtime(self) -> int | float:
        return self.value(FLOWTIME)

    @property
    def tardiness(self) -> int | float | None:
        return None if self.instance.due is None else self.value(TARDINESS)

    @property
    def utilisation(self) -> np.ndarray:
        """The share of its hours up to the makespan for which each machine works, or a stage's."""
        instance = self.instance
        if instance.routes or instance.parallel_times is not None:
            work = np.bincount(self.operations.stage, self._lengths, instance.machines)
        else:
            work = instance.times.sum(axis=0)
        if hours := instance.plant.hours:
            spans = {each: each.worked_within(self.makespan) for each in set(hours.calendars)}
            open_times = [spans[calendar] for calendar in hours.calendars]
            return work / np.bincount(stage_of_machines(instance), open_times).clip(min=1e-300)
        return work / np.array(instance.parallel or 1) / (self.makespan or 1)

    @cached_property
    def ends(self) -> np.ndarray:
        """A stage that a job skips passes in no time."""
        release = self.instance.release
        if self.instance.skips is None and not self.instance.routes:
            return self.by_stage(self.operations.end, 0)
        ends = self.by_stage(
            self.operations.end, 0 if release is None else release[self.order, None]
        )
        return np.maximum.accumulate(ends, axis=1)

    @cached_property
    def starts(self) -> np.ndarray:
        return self.by_stage(self.operations.start, self.ends)

    @property
    def leaves(self) -> np.ndarray:
        return self.by_stage(self.operations.leave, self.ends)

    @property
    def setups(self) -> np.ndarray | None:
        return None if self.operations.setup is None else self.by_stage(self.operations.setup, 0)

    @cached_property
    def single_machines(self) -> np.ndarray:
        """Which machine does each operation, counted over all stages, or -1 where a job skips."""
        return self.by_stage(self.operations.machine, -1).astype(np.int64)

    @cached_property
    def durations(self) -> np.ndarray:
        if self.instance.parallel_times is None and not self.instance.routes:
            return self.instance.times[self.order]
        return self.by_stage(self._lengths, 0)

    def by_stage(self, values: np.ndarray, if_skipped: Any) -> np.ndarray:
        each, jobs = self.operations, self.instance.jobs
        width = int(each.step.max()) + 1 if self.instance.routes else self.instance.machines
        if len(values) == jobs * width:
            return values.reshape(jobs, width)
        table = np.full((jobs, width), if_skipped, np.result_type(values, if_skipped))
        table[each.position, each.step] = values
        return table

    @property
    def _lengths(self) -> np.ndarray:
        """Of a plan's operations, as given."""
        return routes_of(self.instance).times[self.operations.options]


def numbers_of(schedule: Schedule) -> np.ndarray:
    """Of its operations, as `routes_of` has them."""
    each = schedule.operations
    if each.numbers is not None:
        return each.numbers
    return schedule.order[each.position].astype(np.int64) * schedule.instance.machines + each.step


def options_of(schedule: Schedule) -> np.ndarray:
    options = schedule.operations.options
    return numbers_of(schedule) if options is None else options


def ranks_of(schedule: Schedule) -> np.ndarray:
    """Of a plan's operations, from 1: the order in which they claim places in buffers."""
    if schedule.revision:
        return schedule.revision.ranks
    assert schedule.solution.plan is not None
    return np.argsort(schedule.solution.plan)[schedule.operations.numbers] + 1


def build_schedule(instance: Instance, given: Any, shop: Shop = Shop.ORDINARY) -> Schedule:
    """Starts every operation as early as the shop allows, and the order or the `Solution`."""
    solution = given if isinstance(given, Solution) else Solution(given)
    problem, ticks = exact_problem(instance, shop_of(instance, Shop(shop)), solution.holds)
    order = checked_order(solution.order, instance.jobs)
    with refusing_in_words(instance, problem):
        solution = with_plan(problem, replace(solution, order=order))
        if solution.plan is None:
            counts, changeovers = _of_order(problem, order)
        else:
            counts, changeovers = _of_plan(instance, problem, order, solution.plan)
    if not can_overtake(instance):  # it had a list only for its holds
        solution, counts = replace(solution, plan=None), replace(counts, numbers=None, options=None)
    times = {name: x for name in _TIMES if (x := getattr(counts, name)) is not None}
    each = counts
    if ticks.size != 1:  # together, so that they get one type
        converted = ticks.to_time(np.array([*times.values()]))
        each = replace(counts, **dict(zip(times, converted, strict=True)))
    of_jobs = 0 * order
    if changeovers is not None:
        of_jobs = ticks.to_time(np.add.reduceat(changeovers, each.firsts))
    ends = each.end[each.lasts]
    outcome = outcome_of_ends(instance, order, ends, of_jobs)
    return Schedule(instance, problem.shop, solution, each, outcome)


def _of_order(problem: Problem, order: np.ndarray) -> tuple[Operations, np.ndarray | None]:
    """In ticks, like the next. Also each operation's changeover."""
    counts = timed_order(problem, order)
    positions, steps = np.indices(counts.shape[1:], np.int32).reshape(2, -1)
    starts, ends, *rest = counts.reshape(len(counts), -1)
    leaves, (setups, setup_starts) = ends, (rest[0], starts - rest[0]) if rest else (None, None)
    if problem.shop is Shop.BLOCKING:
        leaves = np.where(steps + 1 < problem.stages, np.roll(starts, -1), ends)
    return Operations(
        positions, steps, steps, steps, starts, ends, leaves, setups, setup_starts
    ), setups


def _of_plan(
    instance: Instance, problem: Problem, order: np.ndarray, plan: np.ndarray
) -> tuple[Operations, np.ndarray | None]:
    routes, position_of = problem.routes, order.argsort()
    numbers = np.argsort(position_of[routes.job_of], kind="stable")
    holds = rule.until if (rule := problem.rule(Holds)) else None
    starts, ends, changeovers, *leaves = timed_plan(problem, plan, holds)[:, numbers]
    machines = routes.machines[options := np.sort(plan)[numbers]]
    stages, setups, setup_starts = stage_of_machines(instance)[machines], None, None
    if problem.setups or problem.rule(OwnSetups):
        setup_starts = starts - (setups := changeovers + problem.steps.setups[options])
        if hours := problem.rule(Hours):
            setup_starts = hours.clock(machines, hours.worked(machines, starts) - setups)
    each = Operations(
        position=position_of[routes.job_of[numbers]],
        step=routes.step_of[numbers] if instance.routes else stages,
        stage=stages,
        machine=machines,
        start=starts,
        end=ends,
        leave=leaves[0] if leaves else ends,
        setup=setups,
        setup_start=setup_starts,
        numbers=numbers,
        options=options,
    )
    return each, changeovers if problem.setups else None


def value_of(
    objective: Objective, outcome: Outcome, weights: np.ndarray | None, jobs: np.ndarray
) -> int | float:
    """The `outcome` is that of these `jobs`."""
    costs = objective.job_cost(outcome)
    if not objective.is_sum:
        return costs.max().item()
    if outcome.ends.dtype.kind == "i" and costs.max() < 2**62 and (costs % 1 == 0).all():
        costs = costs.astype(np.int64)
    if weights is None or not objective.is_weighted:
        return exact_sum(np.ones_like(jobs), costs)
    return exact_sum(weights[jobs], costs)


def outcome_of_ends(
    instance: Instance, order: np.ndarray, ends: np.ndarray, setups: np.ndarray
) -> Outcome:
    release, lateness = instance.release, np.full(len(ends), -np.inf)
    flow_times = ends if release is None else exact_difference(ends, release[order])
    if instance.due is not None:
        has_none = np.isinf(due := instance.due[order])
        lateness = exact_difference(ends, np.where(has_none, 0, due))
        lateness = np.where(has_none, -np.inf, lateness) if has_none.any() else lateness
    is_late = lateness > 0
    if instance.calendar and instance.due_dates and release is not None:
        # A job with no work that can't start by its date is late too, by no working time.
        earliest = instance.calendar.moments(release, starts=True)
        is_late |= (earliest > np.array(instance.due_dates, "datetime64[ms]"))[order]
    earliness = np.where(np.isinf(lateness), 0, -lateness).clip(min=0)
    return Outcome(ends, flow_times.clip(min=0), lateness, is_late, setups, earliness)

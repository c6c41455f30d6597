"""From an instance to a problem in whole ticks, and from its costs back to the user's numbers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.bounds import lower_bound, ordinary_bound
from gpu_hgsa.model.checks import MAX_TIME
from gpu_hgsa.model.dispatch import dispatch
from gpu_hgsa.model.instance import Instance, is_hybrid, stage_of_machines
from gpu_hgsa.model.objective import Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.setups import Setups
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.simplification import horizon, with_fewer_families, without_vast_times
from gpu_hgsa.model.stages import BARRED, Queues, Stages
from gpu_hgsa.model.ticks import (
    Ticks,
    exact_sum,
    exact_ticks,
    finest_ticks,
    search_ticks,
)
from gpu_hgsa.model.timetable import in_order, in_queues

_MOST_SUM = 2**56  # of weights × ticks, which leaves some bits of a cost for ties
_MOST_WEIGHT = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Conversion:
    instance: Instance
    problem: Problem
    ticks: Ticks
    weights: Ticks | None = None
    overdue: int | float = 0  # what every order pays for due dates before time 0
    is_mirrored: bool = False  # whether the problem runs from the last stage to the first
    is_never_late: bool = False  # whether a tardiness is sure to be 0, so the makespan decides
    unshrunk: "Conversion | None" = None  # if vast times were shrunk: the same with them whole
    least_shrunk: float = 0  # the shortest that they became

    @property
    def objective(self) -> Objective:
        return Objective.TARDINESS if self.is_never_late else self.problem.objective

    @property
    def exact(self) -> bool:
        return self.ticks.exact and (self.weights is None or self.weights.exact)

    @property
    def unit(self) -> Fraction:
        """What one step of the objective's value is worth to the user."""
        return self.ticks.size * (self.weights.size if self.weights else 1)

    @cached_property
    def error(self) -> int:
        """The most by which rounding can have changed any cost."""
        problem, ticks = self.problem, 0
        if not self.ticks.exact:
            # Each time is half a tick off. A critical path has few, unless jobs overtake, or a
            # no-wait delay subtracts too.
            has_many = problem.shop is Shop.NO_WAIT or problem.stages
            ticks = 1 + (problem.times.size if has_many else sum(problem.times.shape) // 2)
            ticks *= 1 if problem.is_plain else 2
        if self.weights is None:
            return ticks
        by_weights = 0 if self.weights.exact else problem.jobs * (problem.highest + ticks)
        return int(problem.weights.sum()) * ticks + by_weights << problem.tie_bits

    def value(self, cost: int) -> int | float:
        steps = np.array(0 if self.is_never_late else cost >> self.problem.tie_bits)
        return Ticks(steps, self.unit).to_time(steps).item() + self.overdue

    def bound(self, cost: int) -> int | float:
        """From a bound on the cost, one that is true of the user's own numbers, rounded or not."""
        value = self.value(max(cost - self.error, 0))
        if self.unshrunk:  # the vast times may be ones that no plan avoids
            return max(value, self.unshrunk.first_bound)
        if self.exact or self.is_never_late:
            return value
        if isinstance(unrounded := self._unrounded_bound, int):
            return max(unrounded, int(value))
        return max(unrounded * (1 - 1e-12), value)  # sums may round up

    @cached_property
    def first_bound(self) -> int | float:
        """The one that needs no search."""
        return self.bound(lower_bound(self.problem))

    def is_true(self, cost: int) -> bool:
        """Whether its value is that of its plan, rounding aside: no shrunk time can be in it."""
        return not self.unshrunk or cost >> self.problem.tie_bits < self._least_with_shrunk

    def for_search(self, order: np.ndarray | Queues) -> np.ndarray | Queues:
        """The user's own order or queues."""
        if not self.problem.stages:
            return order
        forward = self.problem.mirrored if self.is_mirrored else self.problem
        queues = order if isinstance(order, Queues) else dispatch(forward, order.tolist())
        return queues.mirrored() if self.is_mirrored else queues

    def for_user(self, order: np.ndarray | Queues) -> np.ndarray | Queues:
        """A search's order or queues. Jobs come to be listed as they start."""
        if not self.problem.stages:
            return order
        queues = order if isinstance(order, Queues) else dispatch(self.problem, order.tolist())
        forward = self.problem.mirrored if self.is_mirrored else self.problem
        queues = queues.mirrored() if self.is_mirrored else queues
        assert forward.stages is not None
        first_stages = (forward.stages.longest[list(queues.order)] != BARRED).argmax(axis=1)
        starts = in_queues(forward, queues)[0, np.arange(forward.jobs), first_stages]
        listed = np.array(queues.order)[np.argsort(starts, kind="stable")]
        return replace(queues, order=tuple(listed.tolist()))

    @cached_property
    def _least_with_shrunk(self) -> int:
        """The value, in ticks, that one shrunk time would bring about at least."""
        problem = self.problem
        due = problem.due[problem.due < problem.highest].max(initial=0)
        return int(self.least_shrunk / self.ticks.size) - due

    @cached_property
    def _unrounded_bound(self) -> int | float:
        problem = self.problem
        return 0.0 if problem.is_sum or problem.stages else ordinary_bound(self.instance.times)


def convert(
    instance: Instance, shop: Shop, objective: Objective = Objective.MAKESPAN
) -> Conversion:
    """For a search, whose ticks must fit the kernels."""
    grouped = with_fewer_families(instance)
    whole = replace(convert_as_it_is(grouped, shop, objective), instance=instance)
    shrunk, least = without_vast_times(grouped, shop)
    if shrunk is grouped:
        return whole
    conversion = convert_as_it_is(shrunk, shop, objective)
    return replace(conversion, instance=instance, unshrunk=whole, least_shrunk=least)


def convert_as_it_is(instance: Instance, shop: Shop, objective: Objective) -> Conversion:
    longest, due = horizon(instance, shop), None
    if objective is Objective.TARDINESS:
        if instance.due is None:
            raise InputError("--objective tardiness needs due dates. Name their column with --due.")
        due = np.where(instance.due < longest, instance.due.clip(min=0), 0)
    usual = float(instance.times.mean())
    problem, ticks = _in_ticks(instance, shop, lambda all: search_ticks(all, longest, usual), due)
    if objective is Objective.MAKESPAN:
        if _is_better_mirrored(problem):
            return Conversion(instance, problem.mirrored, ticks, is_mirrored=True)
        return Conversion(instance, problem, ticks)
    if objective is Objective.TARDINESS and _is_never_late(instance, problem, ticks):
        return Conversion(instance, problem, ticks, is_never_late=True)

    given = np.ones(instance.jobs, np.int64) if instance.weights is None else instance.weights
    latest = longest - (0 if instance.due is None else min(float(instance.due.min()), 0))
    if float(given.sum()) * latest > MAX_TIME:
        raise InputError(f"The {objective.label} could pass {MAX_TIME:g}. Use a larger unit.")
    weights, overdue = _weight_ticks(given, problem.highest), 0.0
    if instance.due is None or objective is Objective.FLOWTIME:
        due = problem.earliest
    else:
        due = np.where(instance.due < longest, problem.due, problem.highest)
        overdue = exact_sum(given, (-instance.due).clip(min=0))
    problem = replace(problem, objective=objective, due=due, weights=weights.counts)
    return Conversion(
        instance,
        problem,
        ticks,
        weights,
        int(overdue) if overdue % 1 == 0 and overdue < 2**62 else overdue,
    )


def exact_problem(instance: Instance, shop: Shop) -> tuple[Problem, Ticks]:
    """For a schedule, whose ticks may be as fine as 64 bits allow."""

    instance = with_fewer_families(instance)

    def finest(values: np.ndarray) -> Ticks:
        longest = 0 if instance.setups is None else horizon(instance, shop)  # setups recur
        ticks = exact_ticks(values)
        return ticks if ticks and longest / ticks.size < 2**62 else finest_ticks(values, longest)

    return _in_ticks(instance, shop, finest)


def _in_ticks(
    instance: Instance,
    shop: Shop,
    choose: Callable[[np.ndarray], Ticks],
    due: np.ndarray | None = None,
) -> tuple[Problem, Ticks]:
    if is_hybrid(instance) and shop is not Shop.ORDINARY:
        raise InputError(
            f"--shop {shop} can't be combined with several machines in a stage, or with skipped "
            "stages. Leave one of them out."
        )
    own = instance.parallel_times
    usable = None if own is None else np.where(np.isinf(own), 0, own)
    given = {"times": instance.times, "own": usable, "due": due}
    given |= {"release": instance.release, "setups": instance.setups}
    ticks, counts = _together({k: v for k, v in given.items() if v is not None}, choose)
    release, setups, stages = counts.get("release"), None, None
    stage_of = stage_of_machines(instance)
    if "setups" in counts:
        tables = counts["setups"].reshape(-1, *counts["setups"].shape[-2:])
        table_of = {instance.machines: stage_of, len(stage_of): np.arange(len(stage_of))}
        families = np.arange(instance.jobs) if instance.families is None else instance.families
        setups = Setups(tables, table_of.get(len(tables), 0 * stage_of), families)
    if own is not None:
        stages = Stages(stage_of, np.where(np.isinf(own), BARRED, counts["own"]))
    elif is_hybrid(instance):
        skips = False if instance.skips is None else instance.skips
        stages = Stages(stage_of, np.where(skips, BARRED, counts["times"]).take(stage_of, axis=1))
    release = release if release is not None and release.any() else None
    problem = Problem(counts["times"], shop, release=release, setups=setups, stages=stages)
    return problem if due is None else replace(problem, due=counts["due"]), ticks


def _together(
    arrays: dict[str, np.ndarray], choose: Callable[[np.ndarray], Ticks]
) -> tuple[Ticks, dict[str, np.ndarray]]:
    """All in the same ticks."""
    if len(arrays) == 1:
        ticks = choose(arrays["times"])
        return ticks, {"times": ticks.counts}
    ticks = choose(np.concatenate([array.ravel() for array in arrays.values()]))
    parts = np.split(ticks.counts, np.cumsum([array.size for array in arrays.values()])[:-1])
    return ticks, {
        name: part.reshape(array.shape)
        for (name, array), part in zip(arrays.items(), parts, strict=True)
    }


def _is_never_late(instance: Instance, problem: Problem, ticks: Ticks) -> bool:
    """A search starts from the given order. If that ends before any job is due, so will all."""
    if not (problem.is_plain and ticks.exact) or instance.due is None:
        return False
    makespan = in_order(problem, np.arange(problem.jobs))[1, -1, -1]
    return bool(ticks.to_time(makespan) < instance.due.min())


def _is_better_mirrored(problem: Problem) -> bool:
    """An order steers the first stages best, so the busiest should be among them."""
    if not problem.stages or problem.release is not None:
        return False
    loads = problem.loads / problem.stages.counts
    busyness = np.exp((loads / (loads.max() or 1) - 1) / 0.03)
    return bool(busyness @ np.linspace(-1, 1, problem.machines) > 1e-9)


def _weight_ticks(weights: np.ndarray, longest: int) -> Ticks:
    most = min(_MOST_SUM // max(longest, 1), _MOST_WEIGHT)
    ticks = exact_ticks(weights)
    if ticks and ticks.counts.sum() <= most:
        return ticks
    scale = most // 2 / float((shares := weights / weights.max()).sum())
    size = Fraction(weights.max().item()) / Fraction(scale)
    return Ticks(np.ceil(shares * scale).astype(np.int64), size, exact=False)

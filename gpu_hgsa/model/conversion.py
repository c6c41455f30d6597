"""From an instance to a problem in whole ticks, and from its costs back to the user's numbers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import combinations
from typing import TypeVar

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.bounds.makespan import ordinary_bound
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.checks import MAX_TIME
from gpu_hgsa.model.evaluator.dispatch import with_plan
from gpu_hgsa.model.evaluator.timing import timed_order, timed_plan
from gpu_hgsa.model.instance import Instance, as_routed, has_plant_rules, shop_of
from gpu_hgsa.model.methods import supporting
from gpu_hgsa.model.objectives import MAKESPAN, TARDINESS, Objective, Outcome
from gpu_hgsa.model.own_hours import with_hours_until
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import PRICE_PARTS
from gpu_hgsa.model.rules import RULES
from gpu_hgsa.model.rules.holds import Holds
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.simplification import rough_horizon, with_fewer_families, without_vast_times
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.ticks import (
    Ticks,
    exact_sum,
    exact_ticks,
    finest_ticks,
    given_ticks,
    search_ticks,
)

_MOST_SUM = 2**56  # of weights × ticks, which leaves some bits of a cost for ties
_MOST_WEIGHT = 2**31 - 1
_MOST_PRICE = 2**45  # so that 100,000 changes fit 62 bits
_FEWEST_DISPATCHED = 37  # operations: fewer can be proved, as lists
_CURES = {
    "due": "due dates. Name their column with --due",
    "setups": "setups. Give --setups",
    "power": "each machine's power. Give the column 'working kW' or 'idle kW' in Machines, or in "
    "--machines",
    "unit": "the unit of the times, to count kWh. Give --time-unit",
    "tariff": "prices. Give the table Tariff, or --tariff",
    "begin": 'dates, for the hours of the tariff. Give --begin, as in --begin "2027-04-30 06:00"',
}
_Any = TypeVar("_Any", bound="Conversion")


@dataclass(frozen=True, eq=False)
class Conversion:
    instance: Instance
    objectives: tuple[Objective, ...]  # as asked. If no job can be late, the problem's is another.
    problem: Problem
    ticks: Ticks
    weights: Ticks | None = None
    overdue: int | float = 0  # what every order pays for due dates before time 0
    is_mirrored: bool = False  # whether the problem runs from the last stage to the first
    unshrunk: "Conversion | None" = None  # if vast times were shrunk: the same with them whole
    least_shrunk: float = 0  # the shortest that they became

    @property
    def objective(self) -> Objective:
        return self.objectives[0]

    @property
    def is_never_late(self) -> bool:
        return self.objective is not self.problem.objective

    @property
    def exact(self) -> bool:
        return self.ticks.exact and (self.weights is None or self.weights.exact)

    @property
    def unit(self) -> Fraction:
        """What one step of the objective's value is worth to the user."""
        objective, weights = self.problem.objective, self.weights
        time = self.ticks.size if objective.counts_time else Fraction(1)
        return time * (weights.size if weights and objective.is_weighted else 1)

    @cached_property
    def error(self) -> int:
        """The most by which rounding can have changed any cost."""
        problem, ticks = self.problem, 0
        if not self.ticks.exact:
            # Each time is half a tick off. A critical path has few, unless jobs overtake, or a
            # no-wait delay subtracts too.
            has_many = problem.shop is Shop.NO_WAIT or problem.can_overtake
            operations = len(problem.routes) if problem.routing else problem.times.size
            ticks = 1 + (operations if has_many else sum(problem.times.shape) // 2)
            ticks *= 1 if problem.is_plain else 4 if problem.is_plant else 2
        objective = problem.objective
        error = int(objective.total(Outcome.at_worst(problem.jobs, ticks), problem.weights))
        if self.weights and not self.weights.exact and objective.is_weighted:
            worst = Outcome.at_worst(problem.jobs, problem.horizon + ticks)
            error += int(objective.job_cost(worst).sum())
        return error << problem.ranking.tie_bits

    def value(self, cost: int) -> int | float:
        steps = np.array(0 if self.is_never_late else self.problem.ranking.first_value(cost))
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
        value = cost >> self.problem.ranking.tie_bits
        return not self.unshrunk or (self.objective.counts_time and value < self._least_with_shrunk)

    def overrun(self, makespan: float) -> float:
        """Past a deadline."""
        return 0

    def for_search(self, solution: Solution) -> Solution:
        """The user's own."""
        forward = self.problem.mirrored if self.is_mirrored else self.problem
        return self._turned(with_plan(forward, replace(solution, holds=None)))

    def for_user(self, solution: Solution) -> Solution:
        """A search's. Where jobs overtake, they come to be listed as they start."""
        forward = self.problem.mirrored if self.is_mirrored else self.problem
        solution = self._turned(with_plan(self.problem, solution))
        if solution.plan is None:
            return solution
        starts = timed_plan(forward, solution.plan)[0, forward.routes.firsts[solution.order]]
        return replace(solution, order=solution.order[np.argsort(starts, kind="stable")])

    def _turned(self, solution: Solution) -> Solution:
        if not self.is_mirrored or solution.plan is None:
            return solution
        return Solution(solution.order[::-1], self.problem.routes.mirrored_plan(solution.plan))

    @cached_property
    def _least_with_shrunk(self) -> int:
        """The value, in ticks, that one shrunk time would bring about at least."""
        problem = self.problem
        due = problem.due[problem.due < problem.horizon].max(initial=0)
        return int(self.least_shrunk / self.ticks.size) - due

    @cached_property
    def _unrounded_bound(self) -> int | float:
        needs = {self.objective.name, *self.problem.rule_labels}
        holds = "machines" in supporting("bound", needs)
        return ordinary_bound(self.instance.times) if holds else 0.0


def convert(
    instance: Instance,
    shop: Shop,
    objectives: tuple[Objective, ...] = (MAKESPAN,),
    by_operations: bool | None = None,
) -> Conversion:
    """For a search, whose ticks must fit the kernels. None leaves it the choice of members."""
    grouped, shop = with_fewer_families(instance), shop_of(instance, shop)
    whole = replace(convert_as_it_is(grouped, shop, objectives, by_operations), instance=instance)
    shrunk, least = without_vast_times(grouped, shop)
    if instance.plant.stability:
        return with_change_price(whole)
    if shrunk is grouped:
        return whole
    conversion = convert_as_it_is(shrunk, shop, objectives, by_operations)
    return replace(conversion, instance=instance, unshrunk=whole, least_shrunk=least)


def convert_as_it_is(
    instance: Instance, shop: Shop, asked: tuple[Objective, ...], by_operations: bool | None = False
) -> Conversion:
    refuse_lacking_data(instance, asked)
    is_implied = asked[1:] and asked[-1] is MAKESPAN and asked[-2].has_ties
    objectives = asked[:-1] if is_implied else asked
    dates = instance.due if any(objective.needs == "due" for objective in objectives) else None
    longest, usual = (
        rough_horizon(instance, shop),
        float((instance.routes or instance).times.mean()),
    )
    is_simple = shop is Shop.ORDINARY and not has_plant_rules(instance)
    room = 2 if instance.routes and is_simple else 1  # such lists need fewer spare bits
    due = None if dates is None else np.where(dates < longest, dates.clip(min=0), 0)
    problem, ticks = in_ticks(
        instance, shop, lambda all: search_ticks(all, longest / room, usual), due
    )
    if problem.needs_lists or (
        _gains_by_lists(problem) if by_operations is None else by_operations
    ):
        problem = replace(problem, by_operations=True)
    if objectives == (MAKESPAN,) and _is_better_mirrored(problem):
        return Conversion(instance, asked, problem.mirrored, ticks, is_mirrored=True)
    if all(x.needs == "due" for x in objectives) and _is_never_late(instance, problem, ticks):
        return Conversion(instance, asked, problem, ticks)
    conversion = Conversion(instance, asked, replace(problem, objectives=objectives), ticks)
    return with_weights(conversion, dates, longest)


def with_weights(conversion: _Any, dates: np.ndarray | None, longest: float) -> _Any:
    """If an objective is weighted. Due `dates` from the `longest` makespan on never bind."""
    instance, problem, first = conversion.instance, conversion.problem, conversion.objective
    if not any(objective.is_weighted for objective in problem.objectives):
        return conversion
    given = np.ones(instance.jobs, np.int64) if instance.weights is None else instance.weights
    latest = longest - (0 if instance.due is None else min(float(instance.due.min()), 0))
    if float(given.sum()) * latest > MAX_TIME:
        raise InputError(f"The {first.label} could pass {MAX_TIME:g}. Use a larger unit.")
    weights, due, overdue = _weight_ticks(given, problem.horizon), problem.earliest, 0.0
    if dates is not None:
        due = np.where(dates < longest, problem.due, problem.horizon)
        overdue = exact_sum(given, (-dates).clip(min=0)) if first is TARDINESS else 0
    overdue = int(overdue) if overdue % 1 == 0 and overdue < 2**62 else overdue
    problem = replace(problem, due=due, weights=weights.counts)
    return replace(conversion, problem=problem, weights=weights, overdue=overdue)


def with_change_price(conversion: _Any) -> _Any:
    if (stability := conversion.instance.plant.stability) is None:
        return conversion
    price = min(math.ceil(PRICE_PARTS * Fraction(stability.price) / conversion.unit), _MOST_PRICE)
    return replace(conversion, problem=replace(conversion.problem, change_price=price))


def exact_problem(
    instance: Instance, shop: Shop, holds: np.ndarray | None = None
) -> tuple[Problem, Ticks]:
    """For a schedule, whose ticks may be as fine as 64 bits allow. Any `holds` become `Holds`."""
    instance = with_fewer_families(instance)
    if holds is not None:
        instance = with_hours_until(as_routed(instance), float(holds.max()))

    def finest(values: np.ndarray) -> Ticks:
        longest = 0 if instance.setups is None else rough_horizon(instance, shop)  # setups recur
        ticks = exact_ticks(values)
        return ticks if ticks and longest / ticks.size < 2**62 else finest_ticks(values, longest)

    problem, ticks = in_ticks(instance, shop, finest, holds)
    if holds is None:
        return problem, ticks
    rules = *problem.rules, Holds(problem.due)
    return replace(problem, rules=rules, due=problem.due[:0]), ticks


def in_ticks(
    instance: Instance,
    shop: Shop,
    choose: Callable[[np.ndarray], Ticks],
    due: np.ndarray | None = None,
) -> tuple[Problem, Ticks]:
    given = {"times": (instance.routes or instance).times} | ({} if due is None else {"due": due})
    for kind in RULES:
        given |= kind.times_in(instance)
    if hours := instance.plant.hours:
        choose = partial(given_ticks, size=hours.tick)
    if len(given) == 1:  # which spares a copy
        counts = {"times": (ticks := choose(given["times"])).counts}
    else:
        ticks = choose(np.concatenate([array.ravel() for array in given.values()]))
        parts = np.split(ticks.counts, np.cumsum([array.size for array in given.values()])[:-1])
        counts = {x: part.reshape(given[x].shape) for x, part in zip(given, parts, strict=True)}
    rules = tuple(filter(None, (kind.of(instance, counts) for kind in RULES)))
    problem = Problem(counts["times"], shop, rules)
    if problem.routing:
        problem = replace(problem, times=problem.routes.by_job(problem.routes.least)[:, None])
    refuse_unsupported(problem)
    return problem if due is None else replace(problem, due=counts["due"]), ticks


def refuse_lacking_data(instance: Instance, objectives: tuple[Objective, ...]) -> None:
    for objective in objectives:
        if lack := lacking_for(objective, instance):
            raise InputError(f"--objective {objective.name} needs {_CURES[lack]}.")


def lacking_for(objective: Objective, instance: Instance) -> str:
    """The first input that it needs, and that the instance hasn't."""
    power, has_unit = instance.plant.power, instance.unit in UNIT_SECONDS
    metered = {"power": power and power.is_known, "unit": has_unit}
    inputs: dict[str, Mapping[str, object]] = {
        "": {},
        "due": {"due": instance.due is not None},
        "setups": {"setups": instance.setups is not None},
        "power": metered,
        "tariff": metered | {"tariff": power and power.tariff, "begin": instance.calendar},
    }
    return next((name for name, has in inputs[objective.needs].items() if not has), "")


def refuse_unsupported(problem: Problem) -> None:
    """Names the fewest rules and objectives that no kernels support together."""
    labels = problem.rule_labels | {x.name: f"--objective {x.name}" for x in problem.objectives}
    for count in range(1, len(labels) + 1) if not problem.kernels else ():
        for names in combinations(labels, count):
            if not supporting("kernels", set(names)):
                first, *others = (labels[name] for name in names)
                raise InputError(
                    f"{first} can't be combined with {' and '.join(others)}. Leave one of them out."
                    if others
                    else f"No method supports {first}. Leave it out."
                )


def _is_never_late(instance: Instance, problem: Problem, ticks: Ticks) -> bool:
    """A search starts from the given order. If that ends before any job is due, so will all."""
    if not (problem.is_plain and ticks.exact) or instance.due is None:
        return False
    makespan = timed_order(problem, np.arange(problem.jobs))[1, -1, -1]
    return bool(ticks.to_time(makespan) < instance.due.min())


def _gains_by_lists(problem: Problem) -> bool:
    """Many jobs on like machines are the exception: their orders are dispatched so much faster."""
    return problem.can_overtake and (
        problem.tie_ranks is None or problem.times.size < _FEWEST_DISPATCHED
    )


def _is_better_mirrored(problem: Problem) -> bool:
    """An order steers the first stages best, so the busiest should be among them."""
    if (
        not problem.parallel
        or problem.by_operations
        or len(problem.mirrored.rules) < len(problem.rules)
    ):
        return False
    loads = problem.loads / problem.parallel.counts
    busyness = np.exp((loads / (loads.max() or 1) - 1) / 0.03)
    return bool(busyness @ np.linspace(-1, 1, problem.stages) > 1e-9)


def _weight_ticks(weights: np.ndarray, longest: int) -> Ticks:
    most = min(_MOST_SUM // max(longest, 1), _MOST_WEIGHT)
    ticks = exact_ticks(weights)
    if ticks and ticks.counts.sum() <= most:
        return ticks
    scale = most // 2 / float((shares := weights / weights.max()).sum())
    size = Fraction(weights.max().item()) / Fraction(scale)
    return Ticks(np.ceil(shares * scale).astype(np.int64), size, exact=False)

"""The conversion for a search that chooses when work starts, or that must meet a deadline."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.bounds.energy import least_cost, least_energy
from gpu_hgsa.model.checks import MAX_ROUTED_OPERATIONS
from gpu_hgsa.model.conversion import Conversion, in_ticks, with_change_price, with_weights
from gpu_hgsa.model.energy.draws import Draws
from gpu_hgsa.model.energy.meter import Meter
from gpu_hgsa.model.energy.supply import meter_of
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.dispatch import with_plan
from gpu_hgsa.model.evaluator.timing import timed_plan
from gpu_hgsa.model.instance import Instance, as_routed, can_overtake, operation_count, shop_of
from gpu_hgsa.model.objectives import EARLINESS, ENERGY, ENERGY_COST, Objective
from gpu_hgsa.model.own_hours import with_hours_until, working_times
from gpu_hgsa.model.ranking import OVERRUN
from gpu_hgsa.model.rules.holds import Holds
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.simplification import rough_horizon, with_fewer_families
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.ticks import MAX_TICKS, Ticks, exact_ticks

_MOST_SPLITS = 600  # of a tick, so that the deadline and changes of price fall on one


@dataclass(frozen=True, eq=False)
class HoldingConversion(Conversion):
    deadline: float | None = None
    least_draws: tuple[float, float] = 0, 0  # bounds, in kWh and in money

    @property
    def exact(self) -> bool:
        draws = self.problem.draws
        return super().exact and not (draws and self.objective.is_metered and not draws.is_exact)

    @property
    def unit(self) -> Fraction:
        if (draws := self.problem.draws) and self.objective.is_metered:
            return draws.kwh if self.objective is ENERGY else draws.money
        return super().unit

    @cached_property
    def error(self) -> int:
        return 0 if self.objective.is_metered else super().error

    def value(self, cost: int) -> int | float:
        if not ((draws := self.problem.draws) and self.objective.is_metered):
            return super().value(cost)
        steps = self.problem.ranking.first_value(cost)
        return float((steps - draws.rebate * (self.objective is ENERGY_COST)) * self.unit)

    def bound(self, cost: int) -> int | float:
        if self.objective.is_metered:
            return float(f"{self.least_draws[self.objective is ENERGY_COST]:.12g}")
        return super().bound(cost)

    def is_true(self, cost: int) -> bool:
        return cost < OVERRUN

    def overrun(self, makespan: float) -> float:
        return 0 if self.deadline is None else max(makespan - self.deadline * (1 + 1e-12), 0)

    def ends_in_time(self, solution: Solution) -> bool:
        """If it were never held."""
        return self.is_true(cost_of(self.problem, self.for_search(replace(solution, holds=None))))

    def for_search(self, solution: Solution) -> Solution:
        holds = np.zeros(self.problem.length) if solution.holds is None else solution.holds
        holds = np.rint(holds / float(self.ticks.size)).clip(0, self.problem.horizon)
        return replace(with_plan(self.problem, solution), holds=holds.astype(np.int32))

    def for_user(self, solution: Solution) -> Solution:
        problem = self.problem
        solution = with_plan(problem, solution)
        assert solution.plan is not None
        starts = timed_plan(problem, solution.plan, solution.holds)[0]
        firsts = starts[problem.routes.firsts[solution.order]]
        holds = solution.holds
        if holds is not None and not self.ticks.exact:  # the true times may be a little shorter
            holds = starts if holds.any() else None
        return Solution(
            solution.order[firsts.argsort(kind="stable")],
            solution.plan if can_overtake(self.instance) else None,
            self.ticks.to_time(holds) if holds is not None and holds.any() else None,
        )


def convert_for_holding(
    instance: Instance, shop: Shop, objectives: tuple[Objective, ...], deadline: float | None
) -> HoldingConversion:
    """A cost needs a `deadline`, up to which the tariff has every price."""
    _check_size(instance)
    wanted = None if instance.due is None else np.nan_to_num(instance.due, posinf=0).clip(min=0)
    wanted = wanted if EARLINESS in objectives else None
    until = float(deadline if deadline is not None else 0 if wanted is None else wanted.max())
    shop, routed = shop_of(instance, shop), as_routed(with_fewer_families(instance))
    routed = with_hours_until(routed, until)
    longest = rough_horizon(routed, shop) + until * (not routed.plant.hours)
    meter = _meter(routed, objectives, until)
    marks = np.concatenate([[until], *(x.begins for x in meter.prices)]) if meter else until
    dates = instance.due if any(objective.needs == "due" for objective in objectives) else None
    due = None if dates is None else np.where(dates < longest, dates.clip(min=0), 0)
    problem, ticks = in_ticks(routed, shop, lambda x: _ticks(x, marks, longest), due)
    limit = min(math.floor(until / ticks.size + 1e-6), MAX_TICKS)
    problem = replace(
        problem,
        rules=(*problem.rules, Holds(np.array(limit))),
        objectives=objectives,
        by_operations=True,
        deadline=None if deadline is None else limit,
    )
    least = 0.0, 0.0
    if meter and (power := routed.plant.power):
        cost = least_cost(routed, meter, until) if meter.prices else 0.0
        least, latest = (least_energy(routed, meter), cost), problem.latest_end
        powers = power.at_work(problem.routes.machines)
        draws = Draws.of(meter, powers, ticks.size, instance.unit, latest)
        problem = replace(problem, draws=draws.with_bounds(*least))
    conversion = HoldingConversion(
        instance, objectives, problem, ticks, deadline=deadline, least_draws=least
    )
    conversion = with_weights(conversion, dates, longest)
    if wanted is not None:
        conversion = _with_wanted_ends(conversion, wanted)
    return with_change_price(conversion)


def _meter(instance: Instance, objectives: tuple[Objective, ...], until: float) -> Meter | None:
    if not any(objective.is_metered for objective in objectives):
        return None
    meter = meter_of(instance, 0, until, has_prices=ENERGY_COST in objectives)
    if (state := instance.plant.state) is None or state.last_ends is None:
        return meter
    machines, has_worked = np.arange(len(meter.idle)), np.isfinite(state.last_ends)
    ends = working_times(instance, machines, np.where(has_worked, state.last_ends, 0).clip(min=0))
    return replace(meter, last_ends=np.where(has_worked, ends, -1))


def _ticks(times: np.ndarray, marks: np.ndarray | float, longest: float) -> Ticks:
    """Times on no grid are rounded up, so that a plan which ends in time truly does."""
    ticks, finest = exact_ticks(times), Fraction(max(longest, 1e-300)) / MAX_TICKS
    if ticks is None or ticks.size < finest:
        counts = np.ceil(times / float(2 * finest)).astype(np.int64)
        return Ticks(counts, 2 * finest, exact=False)
    splits = np.arange(1, min(ticks.size // finest, _MOST_SPLITS) + 1)
    counts = np.outer(splits, np.unique(marks)[:1000] / float(ticks.size))
    split = int(splits[(np.abs(counts - np.rint(counts)) > 1e-6).sum(axis=1).argmin()])
    return Ticks(ticks.counts * split, ticks.size / split)


def _with_wanted_ends(conversion: HoldingConversion, wanted: np.ndarray) -> HoldingConversion:
    """Every plan is early by the time from its latest end to a due date beyond that."""
    problem, size, weights = conversion.problem, conversion.ticks.size, conversion.instance.weights
    counts = np.rint(wanted / float(size)).clip(max=problem.latest_end).astype(np.int64)
    beyond = (wanted - float(problem.latest_end * size)).clip(min=0)
    overdue = float((beyond * (1 if weights is None else weights)).sum())
    conversion = replace(conversion, problem=replace(problem, wanted_ends=counts))
    if conversion.objective is EARLINESS and overdue:
        return replace(conversion, overdue=int(overdue) if overdue % 1 == 0 else overdue)
    return conversion


def _check_size(instance: Instance) -> None:
    count = operation_count(instance)
    if count > MAX_ROUTED_OPERATIONS:
        raise InputError(
            f"{count:,} operations is past the limit of {MAX_ROUTED_OPERATIONS:,} for a search "
            "that chooses the timing. Leave out the later jobs."
        )

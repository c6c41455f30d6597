"""The best holds for fixed sequences: exactly where that is linear, and else the best nearby."""

import math
import time
from contextlib import suppress

import numpy as np

from gpu_hgsa.model.evaluator.held import HeldPlan
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import OVERRUN
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.search.holding.shifting import Shifting

_MOST_PASSES = 6


def is_linear(problem: Problem) -> bool:
    """Whether one linear program finds the best holds."""
    meter = problem.draws.meter if problem.draws else None
    if meter and (
        (meter.longest_idle < problem.latest_end).any()
        or any(x.begins[1:].size for x in meter.prices)
    ):
        return False
    has_queues = problem.steps.place_count and not problem.steps.keeps_one_order
    return not (problem.rule(Hours) or has_queues)


def retimed(
    problem: Problem, member: np.ndarray, seconds: float = math.inf, *, keeps_leader: bool = False
) -> tuple[np.ndarray, int]:
    """With its cost, and never dearer. If it `keeps_leader`, the second objective comes first."""
    deadline, best = time.perf_counter() + seconds, HeldPlan(problem, member)
    if best.cost >= OVERRUN:
        best = _better(best, np.zeros(problem.length), keeps_leader=False)
    leader, *others = problem.ranking.objectives
    objectives = [*others[:1], leader, *others[1:]] if keeps_leader else [leader, *others]
    failures = 0
    for turn in range(1 if is_linear(problem) else _MOST_PASSES):
        shifting, before = Shifting(best, goes_later=turn % 2 == 0), best.cost
        shifts = shifting.best(objectives, [leader] * keeps_leader, deadline - time.perf_counter())
        if shifts is not None:
            best = _better(best, best.starts + shifts, keeps_leader=keeps_leader)
        failures = (failures + 1) * (best.cost == before)
        if failures == 2 or time.perf_counter() > deadline:
            break
    return best.member, best.cost


def _better(plan: HeldPlan, starts: np.ndarray, *, keeps_leader: bool) -> HeldPlan:
    """The evaluator has the last word, since the program simplifies buffers and restarts."""
    problem = plan.problem
    with suppress(Unworkable):
        other = HeldPlan(
            problem, np.append(plan.plan, starts.clip(0, problem.horizon)).astype(np.int32)
        )
        if (holds := other.binding_holds).any() and problem.steps.most_tied > 1:
            lighter = HeldPlan(problem, np.append(plan.plan, holds).astype(np.int32))
            other = lighter if lighter.cost <= other.cost else other
        else:  # the others can't matter
            other.holds = holds
        values = (problem.ranking.values(x.cost)[1] for x in (other, plan))
        if other.cost <= plan.cost and (not keeps_leader or next(values) <= next(values)):
            return other
    return plan

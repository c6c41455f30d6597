"""How the search over orders follows the shop, the objective and the kind of times."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import Backend, round_up
from gpu_hgsa.model.objectives import TARDINESS
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.annealing import TOUR_REACH
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.tuning.numbers import Tuning, between, with_fewer_beams


def for_shop(problem: Problem, tuning: Tuning) -> Tuning:
    jobs, machines = problem.jobs, problem.stages
    if machines > jobs:  # few orders, with high walls between the good ones
        tuning = replace(tuning, hot=0.25, cold=0.1, beam_share=min(tuning.beam_share, 0.5))
    if problem.shop is Shop.NO_WAIT:  # neighbours stick together here, so runs of them move
        return replace(
            tuning,
            child_steps=40,
            radius=0.4,
            hot=0.16,
            cold=0.04,
            near_reach=min(jobs, TOUR_REACH),
            far_rate=0,
            dwell=1,
            run_levels=min(max((jobs // 2).bit_length(), 1), 8),
        )
    tuning = _for_blocking(problem, tuning) if problem.shop is Shop.BLOCKING else tuning
    return _for_sized_jobs(problem, tuning)


def _for_blocking(problem: Problem, tuning: Tuning) -> Tuning:
    """Bounds prune little. Neighbours stick together, the more so on few machines."""
    jobs, machines = problem.jobs, problem.stages
    beside_splices = between(machines, {5: between(jobs, {400: 0.06, 1500: 0.4}), 10: 1})
    return replace(
        with_fewer_beams(tuning, between(jobs, {100: 0.12, 250: 1}) * beside_splices),
        radius=max(tuning.radius, 0.3),
        race=0.6,
        race_length=0.06,
        strict_rate=0.3,
        parameter_step=0.1,
        child_steps=round(between(machines, {5: 160, 10: 50, 20: 20})),
        hot=tuning.hot * between(machines, {5: 0.7, 10: 1.1, 20: 1}),
        cold=tuning.cold * between(machines, {5: 0.65, 10: 0.9, 20: 0.75}),
        exchange_rate=0.98,
        splice_rate=between(machines, {5: 0.8, 10: 0.5, 20: 0}),
        swap_rate=0.5,
        run_levels=round(between(machines, {5: 4, 10: 3})),
    )


def _for_sized_jobs(problem: Problem, tuning: Tuning) -> Tuning:
    """Where a job is long on all machines or on none, two of a size swap at little cost.

    The longest jobs then decide the makespan, which a beam's bound by machines doesn't see.
    """
    correlation = problem.scales.job_correlation
    extent, blindness = (float(np.interp(correlation, [0.1, x], [0, 1])) for x in (0.5, 0.85))
    if not extent:
        return tuning
    return replace(
        with_fewer_beams(tuning, between(problem.jobs, {300: 0.03, 3000: 0.3}) ** blindness),
        hot=tuning.hot * 0.55**extent,
        cold=tuning.cold * 0.2**extent,
        exchange_rate=max(tuning.exchange_rate, 0.85 * extent),
        swap_rate=0.7,
        splice_rate=tuning.splice_rate * (1 - extent),
        run_levels=max(tuning.run_levels, 3),
        far_rate=0.2,
    )


def for_order_book(problem: Problem, tuning: Tuning) -> Tuning:
    jobs, is_sum = problem.jobs, problem.objective.is_sum
    warmth = between(jobs, {50: 1, 100: 0.4})
    # A move that is made costs a pass over all later operations.
    beam_share = between(problem.times.size, {4000: 0.5, 8000: 0.85, 60_000: 0.85, 100_000: 1})
    tuning = replace(
        tuning,
        hot=warmth * tuning.hot,
        cold=warmth * tuning.cold,
        run_levels=3,
        dwell=8 if is_sum else 64,
        lookahead=8 if is_sum else 1,
        beam_share=max(beam_share, 0 if is_sum else between(jobs, {50: 0.5, 100: 0.8})),
        race_slack=1,
        strict_rate=0.3,
    )
    if problem.objective is TARDINESS:  # walls stay high, and a job that is given up goes far back
        tuning = replace(
            tuning, hot=0.35, cold=0.11, far_reach=400, dwell=12, child_steps=8, fewest_passes=100
        )
    return _for_families(problem, tuning) if _has_families(problem) else tuning


def with_wandering(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    """A large book's batches form only in a long, hot spell. Smaller books gain nothing by it."""
    problem = backend.problem
    is_large = problem.kernels == "line" and 300 <= problem.jobs <= 1500
    seconds = (budget.time_limit or 0) * budget.timed / backend.slowness
    if not (is_large and problem.objective is TARDINESS and _has_families(problem)):
        return tuning
    if seconds < 2.5e-4 * problem.times.size or tuning.beam_share == 1:
        return tuning
    members = round_up(4, backend.chains)
    return replace(tuning, wandering=0.75, members=members, cullings=30, hot=8, cold=0.25)


def _has_families(problem: Problem) -> bool:
    return bool(problem.setups and 3 * len(np.unique(problem.setups.families)) < problem.jobs)


def _for_families(problem: Problem, tuning: Tuning) -> Tuning:
    """Batches form while it is hot, where the hormone curve spends little, and then move whole."""
    if problem.objective.is_sum:
        tuning = replace(tuning, hot=0.4, cold=0.055)
    if problem.objective is TARDINESS:
        tuning = replace(with_fewer_beams(tuning, 0.7), hot=1.3, late_power=0.35, race=0.5)
    return replace(
        tuning,
        cooling="geometric",
        child_steps=16,
        run_levels=6,
        swap_rate=0.15,
        far_reach=max(tuning.far_reach, 200),
        overhang=40,
    )


def for_exact(problem: Problem, tuning: Tuning) -> Tuning:
    tuning = replace(tuning, radius=0.2, hot=0.1, cold=0.02)
    return replace(tuning, ends_weight=0.8) if problem.parallel else replace(tuning, run_levels=3)

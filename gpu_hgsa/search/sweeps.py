"""What the `tuned` preset's chains do in one generation: their moves, prices and temperature."""

import numpy as np

from gpu_hgsa.backends.interface import Backend, GeneralSweep, Sweep
from gpu_hgsa.backends.randomness.noise import float_gumbel_noise, gumbel_noise
from gpu_hgsa.backends.randomness.rng import odds
from gpu_hgsa.model.evaluator.costs import job_ends
from gpu_hgsa.model.evaluator.outcomes import outcome_of
from gpu_hgsa.model.objectives import MAKESPAN, REGULAR, Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.cooling import stretched_cooling
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.tuning import Tuning

_TIES_EVERY = 16  # generations: how often the last objective has a turn, if only to decide ties


def plan_sweep(
    backend: Backend, tuning: Tuning, budget: Budget, best: Incumbent
) -> Sweep | GeneralSweep:
    problem = backend.problem
    temperature = cooled(tuning, tuning.hot, tuning.cold, budget.progress) * problem.scales.noise
    if problem.is_plain:
        noise, shift_up, shift_down = gumbel_noise(temperature)
        return Sweep(
            noise=backend.upload(noise),
            shift_up=shift_up,
            shift_down=shift_down,
            near_reach=tuning.near_reach,
            far_reach=tuning.far_reach,
            far_rate=odds(tuning.far_rate),
            dwell=tuning.dwell,
            overhang=tuning.overhang,
            run_levels=tuning.run_levels,
            exchange_rate=odds(tuning.exchange_rate),
            swap_rate=odds(tuning.swap_rate),
            splice_rate=odds(tuning.splice_rate),
        )
    weights, steering = ranked_weights(problem, budget, best, problem.scales.noise)
    weights[steering] = _scale(problem, steering, tuning, best.order)
    last_machines = problem.parallel.counts[-1] if problem.parallel else 1
    of_ends = weights[MAKESPAN] * tuning.ends_weight / last_machines
    weights[MAKESPAN] *= 1 - tuning.ends_weight
    return GeneralSweep(
        noise=backend.upload(float_gumbel_noise(temperature)),
        weights=backend.upload(np.array([*weights.values(), of_ends], np.float32)),
        reach=tuning.far_reach,
        run_levels=tuning.run_levels,
        swap_rate=odds(tuning.swap_rate),
        lookahead=tuning.lookahead,
        dwell=tuning.dwell,
        overhang=tuning.overhang,
    )


def cooled(tuning: Tuning, hot: float, cold: float, progress: float) -> float:
    if tuning.cooling == "geometric":
        return hot * (cold / hot) ** progress
    return stretched_cooling(hot, cold, tuning.hill, progress)


def ranked_weights(
    problem: Problem, budget: Budget, best: Incumbent, unit: float
) -> tuple[dict[Objective, float], Objective]:
    """Which objective steers now, and the weights that keep those before it from rising.

    They take turns, but for those that are proved least. `unit` is a usual change in ticks.
    """
    ranking, generation = problem.ranking.objectives, budget.generation
    settled = problem.ranking.ranks_alike(best.cost, best.lower_bound)
    turn = min(settled + generation % max(len(problem.objectives) - settled, 1), len(ranking) - 1)
    turn = len(ranking) - 1 if generation % _TIES_EVERY == _TIES_EVERY - 1 else turn
    weights = dict.fromkeys(REGULAR, 0.0)
    return weights | {ranking[rank]: 1e3 ** (turn - rank) * unit for rank in range(turn)}, ranking[
        turn
    ]


def _scale(problem: Problem, objective: Objective, tuning: Tuning, order: np.ndarray) -> float:
    """So that a move's price is on the scale of one job's ticks."""
    if not objective.is_weighted:
        return 1
    outcome = outcome_of(problem, order, *job_ends(problem, Solution(order)))
    paying = problem.weights[order][objective.job_cost(outcome) > 0]
    each = float(paying.mean() if paying.size else problem.weights.mean()) or 1
    if not objective.counts_time:
        return tuning.late_job * problem.scales.noise / each
    return 1 / (each * (1 + paying.size / 2) ** tuning.late_power)

"""What chains of lists do in one generation."""

import numpy as np

from gpu_hgsa.backends.interface import Backend, ListSweep, TabuSweep
from gpu_hgsa.backends.randomness.noise import float_gumbel_noise
from gpu_hgsa.backends.randomness.rng import odds
from gpu_hgsa.model.objectives import FLOWTIME, MAKESPAN, SETUPS, Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import PRICE_PARTS
from gpu_hgsa.search.annealing import tabu_step
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.sweeps import ranked_weights
from gpu_hgsa.search.tuning import Tuning


def tabu_sweep(problem: Problem, tuning: Tuning) -> TabuSweep:
    window, burst = tabu_step(problem)
    # A small memory stays in cache. The longer a machine's queue, the more arcs a move forbids.
    bits = min((window // problem.machines).bit_length() + 7, 15)
    return TabuSweep(window, burst, tuning.tenure, tuning.tenure_spread, bits)


def list_sweep(
    backend: Backend,
    tuning: Tuning,
    budget: Budget,
    best: Incumbent,
    warmth: float,
    whole_jobs: bool,
) -> ListSweep:
    """`warmth` is the temperature, in mean times of an operation."""
    problem, machines = backend.problem, len(np.unique(backend.problem.routes.machines))
    mean_time = float(problem.routes.least.mean()) or 1
    weights, steering = ranked_weights(problem, budget, best, mean_time)
    weights[steering] = steering_scale(problem, steering, tuning, mean_time)
    change_weight = weights[problem.objective] * problem.change_price / PRICE_PARTS
    # Warmth breaks up runs of a family, since so many more lists lack them.
    weights[SETUPS] += tuning.setup_weight * (1 + warmth)
    of_ends = tuning.ends_weight * (1 if steering.is_sum else 100 / problem.jobs)
    return ListSweep(
        noise=backend.upload(float_gumbel_noise(warmth * mean_time)),
        weights=backend.upload(np.array([*weights.values(), of_ends], np.float32)),
        late_slope=0.5 / (tuning.late_ramp * mean_time),
        whole_jobs=whole_jobs,
        family_rate=odds(0.5),
        swap_rate=odds(tuning.swap_rate),
        run_rate=odds(tuning.whole_run_rate if whole_jobs else tuning.run_rate),
        run_reach=tuning.batch_reach if whole_jobs and problem.setups else 2,
        redraws=(1 if whole_jobs else tuning.redraws) if steering.needs == "due" else 0,
        dwell=4,
        reach=(5 if whole_jobs else 1) * machines,
        reach_levels=6 if whole_jobs else 5,
        least_window=8 * machines,
        change_weight=change_weight,
        undo_rate=odds(tuning.undo_rate * (problem.change_price > 0)),
    )


def steering_scale(
    problem: Problem, objective: Objective, tuning: Tuning, mean_time: float
) -> float:
    """So that each objective has about the walls that tardiness has."""
    if not objective.is_weighted:
        return tuning.makespan_weight if objective is MAKESPAN else tuning.setups_weight
    each = 1.6 / (float(problem.weights.mean()) or 1)
    if not objective.counts_time:
        return each * tuning.late_job * mean_time
    return each * (tuning.flow_weight if objective is FLOWTIME else 1)

"""What the `tuned` preset's chains do in one generation: their moves, prices and temperature."""

from gpu_hgsa.backends.interface import Backend, GeneralSweep, Sweep
from gpu_hgsa.backends.noise import float_gumbel_noise, gumbel_noise
from gpu_hgsa.backends.reference.costs import job_ends
from gpu_hgsa.backends.rng import odds
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.cooling import stretched_cooling
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.tuning import Tuning

_TIES_EVERY = 16  # generations: how often the makespan gets a turn while tardiness can still fall


def plan_sweep(
    backend: Backend, tuning: Tuning, budget: Budget, best: Incumbent
) -> Sweep | GeneralSweep:
    problem = backend.problem
    temperature = _relative_temperature(tuning, budget.progress) * problem.noise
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
        )
    sum_weight, makespan_weight = _weights(problem, tuning, budget, best)
    last_machines = problem.stages.counts[-1] if problem.stages else 1
    return GeneralSweep(
        noise=backend.upload(float_gumbel_noise(temperature)),
        sum_weight=sum_weight,
        makespan_weight=makespan_weight * (1 - tuning.ends_weight),
        ends_weight=makespan_weight * tuning.ends_weight / last_machines,
        reach=tuning.far_reach,
        run_levels=tuning.run_levels,
        swap_rate=odds(tuning.swap_rate),
        horizon=tuning.horizon,
        dwell=tuning.dwell,
        overhang=tuning.overhang,
    )


def _relative_temperature(tuning: Tuning, progress: float) -> float:
    if tuning.cooling == "geometric":
        return tuning.hot * (tuning.cold / tuning.hot) ** progress
    return stretched_cooling(tuning.hot, tuning.cold, tuning.hill, progress)


def _weights(
    problem: Problem, tuning: Tuning, budget: Budget, best: Incumbent
) -> tuple[float, float]:
    """Of the sum and the makespan in a move's price, which is on the scale of one job's ticks."""
    if not problem.is_sum:
        return 0, 1
    is_ties_turn = best.has_least_value or budget.generation % _TIES_EVERY == _TIES_EVERY - 1
    if problem.tie_bits and is_ties_turn:
        return 1e3 * problem.noise, 1
    ends = job_ends(problem, best.order[None])[0]
    late = problem.weights[best.order][ends > problem.due[best.order]]
    each = float(late.mean() if late.size else problem.weights.mean()) or 1
    return 1 / (each * (1 + late.size / 2) ** tuning.late_power), 0

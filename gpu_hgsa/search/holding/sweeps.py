"""What chains with holds do in one generation."""

import numpy as np

from gpu_hgsa.backends.interface import Backend, HoldSweep
from gpu_hgsa.backends.randomness.noise import float_gumbel_noise
from gpu_hgsa.backends.randomness.rng import odds
from gpu_hgsa.model.objectives import ENERGY, OBJECTIVES, REGULAR, SETUPS, Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import PRICE_PARTS
from gpu_hgsa.search.lists.sweeps import steering_scale
from gpu_hgsa.search.tuning import Tuning

_WEIGHED = [*REGULAR, None, *(x for x in OBJECTIVES.values() if not x.is_regular)]


def hold_sweep(
    backend: Backend, tuning: Tuning, warmth: float, steering: int, strictness: list[float]
) -> HoldSweep:
    """The objective of that rank steers. `strictness` is of the deadline, and of each before it."""
    problem, machines = backend.problem, len(np.unique(backend.problem.routes.machines))
    mean_time = float(problem.routes.least.mean()) or 1
    factors = [*strictness[1 : steering + 1], 1]
    weights: dict[Objective | None, float] = {
        each: factor * scale(problem, each, tuning, mean_time)
        for each, factor in zip(problem.ranking.objectives, factors, strict=False)
    }
    leader_weight, whole_jobs = weights.pop(problem.objective), problem.steps.keeps_one_order
    weights[None] = tuning.ends_weight
    if not problem.draws:
        weights[SETUPS] = weights.get(SETUPS, 0) + tuning.setup_weight * (1 + warmth)
    has_options = len(problem.routes.times) > problem.length and tuning.hold_rate < 1
    least_shift = max(round(mean_time / 16), 1)
    return HoldSweep(
        noise=backend.upload(float_gumbel_noise(warmth * mean_time)),
        weights=backend.upload(_in_order(weights)),
        leader_weights=backend.upload(_in_order({problem.objective: 1})),
        leader_weight=leader_weight,
        deadline_weight=strictness[0] * tuning.makespan_weight,
        late_slope=1,
        whole_jobs=whole_jobs,
        family_rate=odds(0.5),
        swap_rate=odds(tuning.swap_rate),
        run_rate=odds(tuning.run_rate),
        run_reach=2,
        redraws=0,
        dwell=4,
        reach=machines * tuning.list_reach,
        reach_levels=tuning.reach_levels,
        least_window=8 * machines,
        change_weight=problem.change_price / PRICE_PARTS,
        undo_rate=odds(tuning.undo_rate * (problem.change_price > 0)),
        hold_rate=odds(tuning.hold_rate * any(not x.is_regular for x in problem.objectives)),
        option_rate=odds(tuning.option_rate * has_options),
        least_shift=least_shift,
        shift_levels=min(problem.latest_end // least_shift, tuning.longest_shift * 16).bit_length()
        or 1,
    )


def _in_order(weights: dict[Objective | None, float]) -> np.ndarray:
    return np.array([weights.get(each, 0) for each in _WEIGHED], np.float32)


def scale(problem: Problem, objective: Objective, tuning: Tuning, mean_time: float) -> float:
    """So that shifting an operation by a tick costs about 1."""
    if not objective.is_metered:
        return steering_scale(problem, objective, tuning, mean_time)
    assert problem.draws is not None
    routes, meter, powers = problem.routes, problem.draws.meter, problem.draws.powers
    draws, firsts = powers * routes.times, routes.first_options[:-1]
    choice = np.maximum.reduceat(draws, firsts) - np.minimum.reduceat(draws, firsts)
    changeover = problem.setups.spread if problem.setups else 0
    power = meter.idle[routes.machines].mean()
    power += (choice.mean() / 2 + meter.setup[routes.machines].mean() * changeover) / mean_time
    if objective is ENERGY:
        return 1 / (power or 1)
    prices = np.concatenate([x.prices for x in set(meter.prices)])
    return 1 / (power * np.abs(prices).mean() + powers.mean() * prices.std() / 4 or 1)

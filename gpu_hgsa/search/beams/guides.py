"""The weights by which a beam ranks its nodes: see kernels/shared/beam/guide.h."""

import numpy as np

from gpu_hgsa.backends.interface import BeamPlan
from gpu_hgsa.backends.rng import draw
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

# A guide has twelve parameters. Each is a + b·log(machines / 20) + c·log(jobs / 100), fitted by an
# evolution strategy to random instances with times from 1 to 99, from 50 × 20 to 500 × 20 and
# 200 × 60. The best parameters for one instance lie some way off, so a search tries many.
_PARAMETERS = {
    Shop.ORDINARY: [
        (0.04, 2.04, -0.12),  # idle time: the logarithm of its weight
        (0.69, -2.06, 0.60),  # how that grows with depth
        (0.55, -0.66, 0.02),  # how it fades as the ends meet
        (0.05, -0.28, 0.11),  # how much more the machines near an end count
        (0.64, -0.44, 0.15),  # how much more the busy machines count
        (0.33, 0.68, -0.17),  # crowding: the logarithm of its weight
        (0.16, -0.32, 0.32),  # the logarithm of the gap wanted between machines
        (-0.24, 0.14, 0.32),  # how its weight fades as the ends meet
        (0.38, -0.05, -0.26),  # how it grows with depth
        (-0.33, 1.13, -0.33),  # excess: its share beside the bound
        (0.48, -0.30, -0.29),  # how far below the best makespan it starts, at first
        (0.33, -0.74, 0.31),  # and at last
    ],
    Shop.BLOCKING: [
        (0.56, 1.69, -0.91),
        (0.63, -0.51, -0.23),
        (2.23, 0.06, -0.74),
        (-0.38, 0.07, -0.00),
        (0.32, -0.49, 0.02),
        (-1.47, -0.95, -0.37),
        (0.39, 0.51, 2.32),
        (0.23, 0.44, -0.33),
        (0.13, -0.32, 0.51),
        (1.31, -0.32, 0.18),
        (1.76, 0.28, 0.28),
        (-0.02, -1.36, -0.17),
    ],
}
PARAMETER_COUNT = 12
_UNIFORM_SPREAD = 28.6  # of times from 1 to 99


def random_parameters(key: int) -> np.ndarray:
    """Bell-shaped, with mean 0 and standard deviation 1."""
    draws = draw(key, np.arange(3 * PARAMETER_COUNT)).reshape(3, -1)
    return draws.sum(axis=0) / 2**31 - 3


def usual_parameters(problem: Problem) -> np.ndarray:
    machines, jobs = min(max(problem.machines, 10), 60), min(max(problem.jobs, 50), 500)
    return np.array(_PARAMETERS[problem.shop]) @ [1, np.log(machines / 20), np.log(jobs / 100)]


def plan_beam(
    problem: Problem, parameters: np.ndarray, best: int, incumbent: int, window: range, width: int
) -> BeamPlan:
    idle, idle_growth, idle_fade, near_end, busy, *rest = parameters
    crowding, gap, crowding_fade, crowding_growth, excess, excess_first, excess_last = rest
    jobs, unit = problem.jobs, problem.spread / _UNIFORM_SPREAD
    placed = np.arange(jobs - len(window), jobs)
    grown, left = (placed + 10) / 50, 1 - (placed + 0.5) / jobs
    wanted_gap = min(max(round(150 * unit * np.exp(gap)), 1), 2**24)
    excess_weight = float(np.clip(0.25 + 0.4 * excess, 0, 1))
    crowding_weight = 15 * unit * np.exp(crowding) / wanted_gap**2
    depth_weights = [
        135 * unit * np.exp(idle) * grown**idle_growth * left ** (idle_fade / 2),
        crowding_weight * grown**crowding_growth * left ** (1 + crowding_fade),
        best + unit * (300 * excess_last - 75 * np.exp(excess_first) * np.sqrt(jobs - placed)),
        np.full(len(window), 1 - excess_weight),
    ]

    # Loads count against their chance spread, or their real one if machines truly differ.
    loads = problem.times.sum(axis=0)
    scale = max(problem.spread * np.sqrt(jobs), loads.std())
    by_load = np.exp(busy / 2 * np.clip((loads - loads.mean()) / scale, -4, 4))
    by_place = np.exp(-near_end * np.linspace(-1, 1, problem.machines))
    return BeamPlan(
        np.stack(depth_weights, axis=1).astype(np.float32),
        np.stack([by_place * by_load, by_place * by_load[::-1]]).clip(0, 50).astype(np.float32),
        wanted_gap=wanted_gap,
        excess_weight=excess_weight,
        incumbent=incumbent,
        first_free=window.start,
        free_jobs=len(window),
        width=width,
    )

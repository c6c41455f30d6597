"""The guides' parameters, which guides.py and forward_guides.py turn into weights.

`benchmarks.fit_guides` and `benchmarks.fit_forward_guides` fitted each row of the two tables to
generated instances of one kind and size. A problem takes a blend of the rows nearest to it. The
best values for one instance lie some way off, so a search tries many.
"""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.model.objectives import Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

# How far a search steps in each. Checkpoints hold them in this order, so new ones go last.
# `_growth` and `_fade` are powers of the jobs placed and left. `_along` and `_outer` shape a weight
# along the route: from a side's first machine to its last, and from the middle to both.
STEPS = {
    "share": 1.5,  # the logarithm of its weight
    "share_growth": 1,
    "share_fade": 1,
    "share_along": 1,
    "share_busy": 1.5,  # how much more the busy machines count
    "crowding": 1,  # the logarithm of its weight
    "gap": 0.7,  # the logarithm of the gap wanted between fronts
    "crowding_fade": 1,
    "crowding_growth": 1,
    "excess": 1,  # its weight beside the bound
    "threshold_first": 1,  # how far below the best makespan the excess starts, at first
    "threshold_last": 1,  # and at last
    "threshold_outer": 1.5,
    "bound_fade": 1,
    "share_outer": 1,
    "gap_along": 1,
    "gap_outer": 1,
    "idle": 1,  # its weight
    "idle_along": 1,
    "idle_fade": 1,
    "price_fade": 1.5,
    # What it is worth to place early a job ...
    "length": 1.5,  # that is long
    "variety": 1.5,  # whose times vary
    "walk": 1,  # with runs of long and of short times
    "slope": 3,  # whose times grow along the route, as the side sees it
    "steepness": 1.5,  # whose times grow or shrink
    "hollow": 1,  # that is long on the outer machines
    "busy": 1.5,  # that is long on the busy machines
}
NAMES = tuple(STEPS)
FITS = Path(__file__).with_name("parameters.csv")

# The same for forward beams. A name with `_early`, `_opening` or `_ending` says how its parameter
# changes along the order.
PHASES = "", "_early", "_ending"
JOB_FEATURES = "slope", "hollow", "variety", "walk", "apart"  # the last: it needs long setups
_FORWARD_WEIGHTS = (
    "tick tick_ending tick_opening",  # what a tick of delay costs
    "along along_ending along_early along_opening outer outer_ending busy",  # on which machines
    "bound bound_ending bound_early",  # the weight of the makespan's bound
    "crowding crowding_ending crowding_early gap gap_ending",  # as above
    "floor doubt caution",  # how many later jobs a delay makes late
    "margin softness pace lead blend",  # what a job that waits will pay
)
FORWARD_STEPS = {name: 1.0 for names in _FORWARD_WEIGHTS for name in names.split()} | {
    name + when: 1.5 for name in ("length", *JOB_FEATURES) for when in PHASES
}
FORWARD_FITS = Path(__file__).with_name("forward_parameters.csv")


def usual_parameters(problem: Problem, aim: Objective | None = None) -> np.ndarray:
    """For the `aim`, if that is not the problem's objective."""
    file, names = (FITS, STEPS) if problem.is_plain else (FORWARD_FITS, FORWARD_STEPS)
    kind, *place = situation(problem).values()
    lines = csv.reader(file.read_text(encoding="utf-8").splitlines())
    fits = np.array([row[1:] for row in lines if row[0] == (aim.name if aim else kind)], float)
    own = np.array(place)
    distances = (
        np.log(fits[:, 0] / own[0]) ** 2
        + (2 * np.log(fits[:, 1] / own[1])) ** 2
        + ((5 * (fits[:, 2 : len(own)] - own[2:])) ** 2).sum(axis=1)
    )
    return np.average(fits[:, -len(names) :], axis=0, weights=(distances + 0.1) ** -3).round(3)


def situation(problem: Problem) -> dict[str, Any]:
    """The first columns of a table of parameters, which say what each row was fitted to."""
    size = {"jobs": problem.jobs, "machines": problem.machines}
    times = {"job_correlation": problem.scales.job_correlation}
    if problem.is_plain:
        return {"shop": problem.shop, **size, **times}
    return {
        "objective": problem.objective.name,
        **size,
        **times,
        "setups": 1 - problem.scales.spread / problem.scales.noise,
        "buffers": int(problem.shop is Shop.ORDINARY),
    }


def random_departures(problem: Problem, key: int, count: int) -> np.ndarray:
    """(count, parameters), bell-shaped, with mean 0 and each parameter's step as deviation."""
    steps = list((STEPS if problem.is_plain else FORWARD_STEPS).values())
    draws = draw(key, np.arange(3 * count * len(steps))).reshape(3, count, -1)
    return (draws.sum(axis=0) / 2**31 - 3) * steps

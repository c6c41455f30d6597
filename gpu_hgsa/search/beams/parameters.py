"""The guide's parameters, which guides.py turns into weights.

`python -m benchmarks.fit_guides` fitted each row of parameters.csv to generated instances of one
kind and size. A problem takes a blend of the rows nearest to it. The best values for one instance
lie some way off, so a search tries many.
"""

import csv
from pathlib import Path

import numpy as np

from gpu_hgsa.backends.rng import draw
from gpu_hgsa.model.problem import Problem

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


def usual_parameters(problem: Problem) -> np.ndarray:
    rows = csv.DictReader(FITS.read_text(encoding="utf-8").splitlines())
    columns = "jobs", "machines", "job_correlation", *NAMES
    fits = np.array(
        [[float(row[x]) for x in columns] for row in rows if row["shop"] == problem.shop]
    )
    distances = (
        np.log(fits[:, 0] / problem.jobs) ** 2
        + (2 * np.log(fits[:, 1] / problem.machines)) ** 2
        + (5 * (fits[:, 2] - problem.job_correlation)) ** 2
    )
    return np.average(fits[:, 3:], axis=0, weights=(distances + 0.1) ** -3).round(3)


def random_departures(key: int, count: int) -> np.ndarray:
    """(count, parameters), bell-shaped, with mean 0 and each parameter's step as deviation."""
    draws = draw(key, np.arange(3 * count * len(NAMES))).reshape(3, count, -1)
    return (draws.sum(axis=0) / 2**31 - 3) * list(STEPS.values())

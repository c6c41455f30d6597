"""Fits a beam's parameters to generated instances. Needs pip install cma."""

import time
from collections.abc import Callable
from itertools import count, islice

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.beams.parameters import FITS, FORWARD_FITS, situation, usual_parameters

FIRST_SEED = 1000  # benchmarks report on lower ones
_CANDIDATES = 40


def fit(
    problem: Problem,
    gaps: Callable[[np.ndarray, int], np.ndarray],
    instances: int,
    sample: int,
    seconds: float,
    sigma: float,
) -> None:
    """Prints the mean gap on unseen instances before and after. If it fell, keeps the parameters.

    `gaps` takes rows of parameters, and the seed of an instance like `problem`.
    """
    import cma

    usual = usual_parameters(problem)
    options = {"popsize": _CANDIDATES, "CMA_diagonal": True, "seed": 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(usual, sigma, options)
    means: list[np.ndarray] = []
    seeds, deadline = (seed % instances for seed in count()), time.perf_counter() + seconds
    while not means or time.perf_counter() < deadline:
        candidates = strategy.ask()
        scores = [gaps(np.array(candidates), seed) for seed in islice(seeds, sample)]
        strategy.tell(candidates, np.mean(scores, axis=0).tolist())
        means.append(strategy.mean.copy())
    both = np.array([usual, np.mean(means[len(means) * 3 // 4 :], axis=0)])
    unseen = range(instances, instances + instances // 5)
    before, after = np.mean([gaps(both, seed) for seed in unseen], axis=0).round(3)
    place = ",".join(
        f"{x:.1f}" if isinstance(x, float) else str(x) for x in situation(problem).values()
    )
    print(f"{place}, {len(means)} generations: {before}% → {after}%")
    if after < before:
        file = FITS if problem.is_plain else FORWARD_FITS
        header, *rows = file.read_text().splitlines()
        rows = [row for row in rows if not row.startswith(f"{place},")]
        rows.append(",".join([place, *(f"{value:z.2f}" for value in both[1])]))
        file.write_text("\n".join([header, *sorted(rows), ""]))

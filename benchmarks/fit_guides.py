"""Fits the guide's parameters to generated instances. Needs pip install cma."""

import time
from collections.abc import Iterator
from functools import cache
from itertools import count
from typing import Annotated

import numpy as np
from typer import Option

from benchmarks import trials
from benchmarks.instances import generate
from gpu_hgsa.backends.beams import BeamTask
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.beams.guides import GuideMaker
from gpu_hgsa.search.beams.parameters import FITS, usual_parameters

_FIRST_SEED = 1000  # benchmarks report on lower ones
_INSTANCES = 400
_CANDIDATES = 40


def _makespans(problem: Problem, parameters: np.ndarray, best: int, width: int) -> np.ndarray:
    """What a beam with each row of `parameters` reaches, up to 5% above `best`."""
    task = BeamTask(np.arange(problem.jobs), range(problem.jobs), best + best // 20)
    guides = GuideMaker(problem).guides(parameters, best, problem.jobs)
    beams = CpuBackend(problem, 1).start_beams([task] * len(parameters), guides, width)
    beams.grow(range(problem.jobs))
    return np.array([result.makespan for result in beams.results()])


@cache
def _instance(kind: str, jobs: int, machines: int, shop: Shop, seed: int) -> tuple[Problem, int]:
    """A problem, and a good makespan such as a search would hold."""
    problem = Problem(generate(kind, jobs, machines, _FIRST_SEED + seed), shop)
    best = int(CpuBackend(problem, 1).makespans(np.arange(jobs, dtype=np.int32)[None])[0])
    for width, tries in (8, 1), (8, 1), (48, 2):
        parameters = usual_parameters(problem) + np.linspace(0, 0.1, tries)[:, None]
        best = min(best, int(_makespans(problem, parameters, best, width).min()))
    return problem, best


def fit_guides(
    jobs: int,
    machines: int,
    shop: Shop = Shop.ORDINARY,
    kind: str = "uniform",
    width: int = 64,
    sample: Annotated[int, Option(help="Instances that judge each generation.")] = 4,
    seconds: float = 120,
    sigma: Annotated[float, Option(help="The strategy's first step.")] = 0.2,
) -> None:
    """Print the mean gap on unseen instances before and after. If it fell, keep the parameters."""
    import cma

    def gaps(parameters: np.ndarray, seeds: Iterator[int], how_many: int) -> np.ndarray:
        chosen = (_instance(kind, jobs, machines, shop, next(seeds)) for _ in range(how_many))
        ratios = [_makespans(problem, parameters, best, width) / best for problem, best in chosen]
        return 100 * (np.mean(ratios, axis=0) - 1)

    usual = usual_parameters(_instance(kind, jobs, machines, shop, 0)[0])
    options = {"popsize": _CANDIDATES, "CMA_diagonal": True, "seed": 1, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(usual, sigma, options)
    means: list[np.ndarray] = []
    seeds, deadline = (seed % _INSTANCES for seed in count()), time.perf_counter() + seconds
    while not means or time.perf_counter() < deadline:
        candidates = strategy.ask()
        strategy.tell(candidates, gaps(np.array(candidates), seeds, sample).tolist())
        means.append(strategy.mean.copy())
    fitted = np.mean(means[len(means) * 3 // 4 :], axis=0)
    before, after = gaps(np.array([usual, fitted]), count(_INSTANCES), 20 * sample).round(3)
    print(f"{shop} {kind} {jobs}×{machines}, {len(means)} generations: {before}% → {after}%")
    if after < before:
        _keep(_instance(kind, jobs, machines, shop, 0)[0], fitted)


def _keep(problem: Problem, fitted: np.ndarray) -> None:
    """Replaces the row for such problems, or adds one."""
    place = f"{problem.shop},{problem.jobs},{problem.machines},{problem.job_correlation:.1f},"
    header, *rows = (row for row in FITS.read_text().splitlines() if not row.startswith(place))
    rows.append(place + ",".join(f"{value:z.2f}" for value in fitted))
    FITS.write_text("\n".join([header, *sorted(rows), ""]))


if __name__ == "__main__":
    trials.main(fit_guides)

"""Fits the parameters of two-way beams, which serve the plain makespan."""

from functools import cache
from typing import Annotated

import numpy as np
from typer import Option

from benchmarks import trials
from benchmarks.fitting import FIRST_SEED, fit
from benchmarks.generated import generate
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.interface.beams import BeamTask
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.beams.guides import GuideMaker
from gpu_hgsa.search.beams.parameters import usual_parameters


def _makespans(problem: Problem, parameters: np.ndarray, best: int, width: int) -> np.ndarray:
    """What a beam with each row of `parameters` reaches, up to 5% above `best`."""
    task = BeamTask(np.arange(problem.jobs), range(problem.jobs), best + best // 20)
    guides = GuideMaker(problem).guides(parameters, [task], best)
    beams = CpuBackend(problem, 1).start_beams([task] * len(parameters), guides, width)
    beams.grow(range(problem.jobs))
    return np.array([result.cost for result in beams.results()])


@cache
def _instance(kind: str, jobs: int, machines: int, shop: Shop, seed: int) -> tuple[Problem, int]:
    """A problem, and a good makespan such as a search would hold."""
    problem = Problem(generate(kind, jobs, machines, FIRST_SEED + seed), shop)
    best = int(CpuBackend(problem, 1).costs(np.arange(jobs, dtype=np.int32)[None])[0])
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
    def gaps(parameters: np.ndarray, seed: int) -> np.ndarray:
        problem, best = _instance(kind, jobs, machines, shop, seed)
        return 100 * (_makespans(problem, parameters, best, width) / best - 1)

    fit(_instance(kind, jobs, machines, shop, 0)[0], gaps, 400, sample, seconds, sigma)


if __name__ == "__main__":
    trials.main(fit_guides)

"""Fits the parameters of forward beams, which serve sums, setups and releases."""

from functools import cache

import numpy as np

from benchmarks import trials
from benchmarks.fitting import FIRST_SEED, fit
from benchmarks.generated import generate_order_book
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.interface.beams import BeamTask
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.beams.forward_guides import ForwardGuideMaker
from gpu_hgsa.search.beams.parameters import usual_parameters

_SMALL = 5000  # added to both sides of a ratio, since a tardiness may be 0


class _Trial:
    """A problem, and a good order such as a search would hold."""

    def __init__(self, backend: CpuBackend) -> None:
        problem = backend.problem
        self.backend, self._maker = backend, ForwardGuideMaker(problem, problem.objective)
        self.order = np.argsort(
            problem.due if problem.objective.is_sum else problem.earliest
        ).astype(np.int32)
        self.cost = int(backend.costs(self.order[None])[0])
        for width in 8, 8, 8, 32, 64:
            self.cost, self.order = min(
                (self.cost, self.order),
                *self.reached(usual_parameters(problem)[None], width),
                key=lambda find: find[0],
            )

    def reached(self, parameters: np.ndarray, width: int) -> list[tuple[int, np.ndarray]]:
        tasks = [BeamTask(self.order, range(len(self.order)), 2**62)] * len(parameters)
        beams = self.backend.start_beams(
            tasks, self._maker.guides(parameters, tasks, self.cost), width
        )
        beams.grow(range(len(self.order)))
        return [(beam.cost, beam.order) for beam in beams.results() if beam.order is not None]


def fit_forward_guides(
    objective: str,
    jobs: int,
    machines: int,
    setups: int = 0,
    families: int = 0,
    kind: str = "uniform",
    shop: Shop = Shop.ORDINARY,
    width: int = 24,
    sample: int = 3,
    seconds: float = 120,
    sigma: float = 0.3,
) -> None:
    """`sample` instances judge each generation, and `sigma` is the strategy's first step."""

    @cache
    def trial(seed: int) -> _Trial:
        instance = generate_order_book(jobs, machines, FIRST_SEED + seed, setups, families, kind)
        return _Trial(CpuBackend(convert(instance, shop, ranked(objective)).problem, 1))

    def gaps(parameters: np.ndarray, seed: int) -> np.ndarray:
        own, ties = trial(seed), trial(seed).backend.problem.ranking.tie_bits
        values = np.array([cost >> ties for cost, _ in own.reached(parameters, width)])
        own.backend.close()
        percent = 100 * np.log((values + _SMALL) / ((own.cost >> ties) + _SMALL))
        # Parameters that change nothing here must not wander, since rows are blended.
        return percent + (5 if ties else 1) * 5e-4 * (parameters**2).sum(axis=1)

    fit(trial(0).backend.problem, gaps, 90, sample, seconds, sigma)


if __name__ == "__main__":
    trials.main(fit_forward_guides)

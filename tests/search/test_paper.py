"""The `paper` preset against the paper's own examples and formulas."""

from itertools import islice

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.randomness.noise import metropolis_allowances
from gpu_hgsa.backends.reference import anneal, genetic
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.cooling import hormone_cooling, stretched_cooling
from tests.helpers import finished_run, random_times

CHROMOSOME = [3, 5, 8, 7, 9, 6, 4, 2, 1, 10]  # section 3.2
MATE = list(range(1, 11))


def after(operator, genes, first, second):
    """Positions count from 1, as in the paper."""
    order = np.array([int(gene) for gene in genes])
    operator(order, first - 1, second - 1)
    return order.tolist()


def test_the_exchange_example_of_section_3_6_1():
    # The paper prints the result without its 6.
    assert after(anneal.swap, "154837629", 3, 6) == [1, 5, 7, 8, 3, 4, 6, 2, 9]


def test_the_insertion_example_of_section_3_6_1():
    assert after(anneal.bring_forward, "15783429", 2, 4) == [1, 8, 5, 7, 3, 4, 2, 9]


def test_the_mutations_of_section_3_5_at_positions_3_and_8():
    assert after(genetic.insertion, CHROMOSOME, 3, 8) == [3, 5, 7, 9, 6, 4, 2, 8, 1, 10]
    assert after(genetic.inversion, CHROMOSOME, 3, 8) == [3, 5, 2, 4, 6, 9, 7, 8, 1, 10]


@pytest.mark.parametrize(
    ("positions", "child"),
    [
        ([1, 3, 5, 8], [3, 1, 8, 4, 9, 5, 6, 2, 7, 10]),
        ([3, 4, 5, 6], [1, 2, 8, 7, 9, 6, 3, 4, 5, 10]),
    ],
    ids=["location-based", "two-point"],
)
def test_the_crossovers_of_section_3_4_at_its_positions(positions, child):
    kept = np.isin(np.arange(1, 11), positions)
    assert genetic.cross(np.array(CHROMOSOME), np.array(MATE), kept).tolist() == child


def test_cooling_matches_values_worked_out_separately():
    # T(2) = (50 + 100/e) / (1 + 1/e), and so on.
    curve = list(islice(hormone_cooling(100, 1, 1.5), 4))
    assert curve == pytest.approx([100, 63.447, 34.071, 18.469], abs=1e-3)


@pytest.mark.parametrize("hill", [1, 1.2, 1.5, 2, 2.5])
def test_cooling_satisfies_formula_11_as_printed(hill):
    curve = [80, *hormone_cooling(80, 0.5, hill, alpha=60)]
    for k in range(len(curve) - 2):
        change = curve[k + 1] - curve[k]
        assert curve[k + 1] == pytest.approx(60 / (1 + k**hill) - k * change / np.exp(k))
    assert curve[-2] > curve[-1] == 0.5


def test_stretched_cooling_falls_from_hot_to_cold():
    curve = [stretched_cooling(4, 1, 1.5, progress) for progress in np.linspace(0, 1, 9)]
    assert (curve[0], curve[-1]) == pytest.approx((4, 1)) and (np.diff(curve) < 0).all()


@pytest.mark.parametrize("loss", [1, 10, 30])
def test_a_loss_passes_with_the_metropolis_probability(loss):
    assert (metropolis_allowances(10) >= loss).mean() == pytest.approx(np.exp(-loss / 10), abs=1e-3)


def test_the_first_temperature_is_the_spread_of_the_first_population():
    run = finished_run(CpuBackend(Problem(random_times(20, 10))), preset="paper", generations=0)
    makespans = run.snapshot.population.costs
    assert len(makespans) == 100
    assert run.snapshot.notes["first_temperature"] == makespans.max() - makespans.min() > 0


def test_min_max_picks_the_job_that_fits_and_is_short():
    times = np.array([[1, 5, 9], [30, 30, 30], [5, 9, 2], [40, 1, 40], [2, 2, 2]])
    orders = np.tile(np.arange(5, dtype=np.int32), (20, 1))
    CpuBackend(Problem(times)).min_max(orders, 1, range(1, 4))
    assert (orders[:, [0, 1, 4]] == [0, 2, 4]).all()  # whatever each member's r


@pytest.mark.parametrize("mme_order", ["random", "minmax"])
def test_the_preset_does_as_well_as_published_on_ta001(mme_order):
    result = gpu_hgsa.solve("ta001", generations=10, preset="paper", mme_order=mme_order)
    assert 1278 <= result.makespan <= 1324

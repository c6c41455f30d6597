"""Bounds from linear programs and blends of machines, against brute force."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_hgsa
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.proofs.blend import Blend
from gpu_hgsa.search.proofs.changeovers import Changeovers
from gpu_hgsa.search.proofs.pivots import Pivots
from gpu_hgsa.search.proofs.simplex import Simplex
from gpu_hgsa.search.proofs.tours import Tours
from tests.helpers import awkward_times, brute_force, random_times
from tests.plan_check import Book, best_of_all_orders
from tests.route_check import best_of_all_plans
from tests.search.test_order_books import suited
from tests.shops import job_shops, order_book, order_books

CASES = [
    *((Tours, "makespan", shop) for shop in Shop),
    *((Pivots, "makespan", shop) for shop in (Shop.ORDINARY, Shop.BLOCKING)),
    *((Blend, objective, shop) for objective in ("flowtime", "tardiness") for shop in Shop),
]


def highest_bound(method, instance, objective, shop, steps=40):
    conversion, budget = convert(instance, shop, ranked(objective)), Budget(generations=1)
    problem = conversion.problem
    if problem.objective.name != objective:  # no job can be late
        return 0
    work = method(
        NumpyBackend(problem), Incumbent(problem, budget), Pacer(budget, str, str, str), {}
    )
    return max(islice(work.bounds(), steps)) * conversion.unit


@pytest.mark.parametrize(("method", "objective", "shop"), CASES)
@settings(max_examples=25)
@given(order_books(5), st.sampled_from([0, 0.3]))
def test_no_bound_passes_the_optimum_whatever_the_prices(method, objective, shop, book, error):
    prices, random = Simplex.prices, np.random.default_rng(0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Simplex, "prices", lambda self: random.normal(prices(self), error))
        bound = highest_bound(method, book, objective, shop)
    assert bound <= best_of_all_orders(Book(book), shop.value, objective)[0]


@pytest.mark.parametrize(("method", "shop"), [(Pivots, Shop.ORDINARY), (Tours, Shop.BLOCKING)])
@settings(max_examples=25)
@given(awkward_times())
def test_nor_with_vast_times(method, shop, times):
    assert highest_bound(method, gpu_hgsa.Instance(times), "makespan", shop) <= brute_force(
        times, shop
    )


@settings(max_examples=25)
@given(job_shops(3, 3, steps=3))
def test_the_least_setups_of_a_few_operations_are_exact(shop):
    shop = suited(shop, "setups")
    if convert(shop, Shop.ORDINARY, ranked("setups")).problem.by_operations:
        least = best_of_all_plans(shop, "setups")[0]
        assert highest_bound(Changeovers, shop, "setups", Shop.ORDINARY) == least


def sized_jobs():
    """A few of them are far longer than the rest."""
    random = np.random.default_rng(5)
    times = random.lognormal(3.5, 0.8, (40, 1)) * random.uniform(0.7, 1.3, (40, 12))
    return gpu_hgsa.Instance(np.ceil(times * random.uniform(0.6, 1.4, 12)))


@pytest.mark.parametrize(
    ("instance", "options"),
    [
        (sized_jobs(), {}),
        (gpu_hgsa.Instance(random_times(40, 5)), {"shop": "blocking"}),
        (gpu_hgsa.Instance(random_times(40, 5)), {"objective": "flowtime"}),
        (order_book(30, 5, "setups"), {}),
    ],
)
def test_a_search_closes_much_of_the_first_bounds_distance(instance, options):
    result = gpu_hgsa.solve(instance, generations=150, population=2, **options)
    first = gpu_hgsa.evaluate(instance, result, **options).lower_bound
    assert 0 <= result.value - result.lower_bound < 0.7 * (result.value - first)

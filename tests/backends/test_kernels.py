"""The kernels against answers worked out in other ways."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_hgsa
from gpu_hgsa.backends.compiled import sources
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.interface import Breeding, Population, Sweep
from gpu_hgsa.backends.randomness.noise import gumbel_noise
from gpu_hgsa.backends.randomness.rng import ODDS
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.backends.reference.makespans import sweep_makespans
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from tests.helpers import CPUS, open_device, plain_makespan, random_times


def shuffled(members, jobs, seed=0):
    rows = np.tile(np.arange(jobs, dtype=np.int32), (members, 1))
    return np.random.default_rng(seed).permuted(rows, axis=1).copy()


def moved(order, source, target, length=1):
    rest = [*order[:source], *order[source + length :]]
    return [*rest[:target], *order[source : source + length], *rest[target:]]


@pytest.mark.parametrize("device", ["numpy", *CPUS, "gpu"])
@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (1, 4), (6, 1), (33, 7), (3, 256)])
def test_makespans_match_a_plain_loop(jobs, machines, shop, device):
    times, orders = random_times(jobs, machines, low=0), shuffled(5, jobs)
    backend = open_device(device, Problem(times, shop))
    makespans = backend.download(backend.costs(backend.upload(orders)))
    assert makespans.tolist() == [plain_makespan(times, order, shop) for order in orders]


@pytest.mark.parametrize("device", CPUS)
@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("machines", [1, 7, 8, 9, 20])
@pytest.mark.parametrize("high", [99, 2400, 3100, 10**6])
def test_many_orders_are_scored_exactly_below_across_and_past_16_bits(
    high, machines, shop, device, monkeypatch
):
    monkeypatch.setattr("gpu_hgsa.model.delays._MAX_TABLE_JOBS", 0)
    times, orders = random_times(30, machines, low=0, high=high), shuffled(37, 30)
    makespans = open_device(device, Problem(times, shop)).costs(orders)
    assert makespans.tolist() == [plain_makespan(times, order, shop) for order in orders]


@pytest.mark.parametrize("device", ["numpy", *CPUS])
@pytest.mark.parametrize("shop", Shop)
def test_an_insertion_takes_the_best_place_within_reach(shop, device):
    times, order, reach = random_times(50, 4), [], 5
    for job in range(50):
        places = range(max(job - reach, 0), job + 1)
        tried = ([*order[:place], job, *order[place:]] for place in places)
        order = min(tried, key=lambda partial: plain_makespan(times[: job + 1], partial, shop))
    orders = np.arange(50, dtype=np.int32)[None]
    open_device(device, Problem(times, shop)).insert(orders, range(1, 50), reach)
    assert orders[0].tolist() == order


@pytest.mark.parametrize(("shop", "length"), [(shop, 1) for shop in Shop] + [(Shop.NO_WAIT, 3)])
@pytest.mark.parametrize(("jobs", "first"), [(4, 0), (31, 0), (32, 0), (33, 1), (65, 20)])
def test_every_sweep_candidate_matches_a_plain_recomputation(jobs, first, shop, length):
    times, order = random_times(jobs, 4, low=0), shuffled(1, jobs)[0]
    makespans = sweep_makespans(Problem(times, shop), order, first, jobs, length)
    offsets = [*range(1, jobs + 1), *range(-1, -jobs - 1, -1)]
    assert len(makespans) == min(32, jobs - length + 1 - first)
    for source, row in enumerate(makespans, first):
        for offset, makespan in zip(offsets, row, strict=True):
            if 0 <= source + offset <= jobs - length:
                candidate = moved(order, source, source + offset, length)
                assert makespan == plain_makespan(times, candidate, shop)


@pytest.mark.parametrize("device", CPUS)
@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("high", [99, 9000])
def test_a_noiseless_sweep_makes_the_best_of_all_insertions(high, shop, device):
    times, orders = random_times(14, 5, high=high), shuffled(12, 14)
    backend = open_device(device, Problem(times, shop))
    chains = backend.start_chains(backend.scored(orders.copy()), backend.new_counters(12))
    sweep = Sweep(np.zeros(4128, np.uint16), 0, 0, 14, 14, 0, 1, 0, 1)
    backend.anneal(chains, 1, range(1), sweep)
    for before, after in zip(orders, chains.current, strict=True):
        neighbours = [moved(before, a, b) for a in range(14) for b in range(14)]
        best = min(plain_makespan(times, neighbour, shop) for neighbour in neighbours)
        assert plain_makespan(times, after, shop) == best
    assert chains.moves.tolist() == [14 * 13] * 12


@pytest.mark.parametrize("shop", [Shop.ORDINARY, Shop.BLOCKING])
def test_noiseless_exchanges_end_where_no_swap_of_two_jobs_gains(shop):
    times = random_times(9, 4)
    backend = CpuBackend(Problem(times, shop))
    chains = backend.start_chains(backend.scored(shuffled(6, 9)), backend.new_counters(6))
    sweep = Sweep(np.zeros(4128, np.uint16), 0, 0, 9, 9, 0, 1, 0, 1, ODDS, ODDS)
    backend.anneal(chains, 1, range(3000), sweep)
    for order, cost in zip(chains.current, chains.best.costs, strict=True):
        assert cost == plain_makespan(times, order, shop)
        for a, b in combinations(order, 2):
            swapped = np.select([order == a, order == b], [b, a], order)
            assert cost <= plain_makespan(times, swapped, shop)


def test_a_sweep_picks_moves_with_their_boltzmann_probabilities():
    times, order, temperature = random_times(4, 3), [0, 1, 2, 3], 25
    backend, draws = CpuBackend(Problem(times)), 20_000
    start = backend.scored(np.tile(np.array(order, np.int32), (draws, 1)))
    chains = backend.start_chains(start, backend.new_counters(draws))
    backend.anneal(chains, 1, range(1), Sweep(*gumbel_noise(temperature), 4, 4, 0, 1, 0, 1))
    neighbours = [tuple(moved(order, a, b)) for a in range(4) for b in range(4) if a != b]
    neighbours.append(tuple(order))
    weights = np.exp([-plain_makespan(times, n) / temperature for n in neighbours])
    for neighbour in set(neighbours):
        expected = weights[[n == neighbour for n in neighbours]].sum() / weights.sum()
        assert (chains.current == neighbour).all(axis=1).mean() == pytest.approx(
            expected, abs=0.015
        )


@pytest.mark.parametrize("device", CPUS)
@pytest.mark.parametrize("shop", [Shop.ORDINARY, Shop.BLOCKING])
@pytest.mark.parametrize(
    "makespan", [15_000, 16_384, 32_767, 32_768, 60_000, 65_534, 65_535, 65_536, 70_000]
)
@pytest.mark.parametrize(("exchanges", "splices"), [(0, 0), (ODDS // 2, 0), (ODDS // 2, ODDS // 2)])
def test_long_chains_stay_exact_around_the_lane_widths(exchanges, splices, makespan, shop, device):
    """A hot walk on times that are padded until the first order has just this makespan."""
    times, orders = random_times(65, 4, high=300), shuffled(1, 65)
    times += (makespan - plain_makespan(times, orders[0], shop)) // 140
    while (missing := makespan - plain_makespan(times, orders[0], shop)) > 65:
        times[:, 0] += missing // 65
    times[orders[0, 0], 0] += makespan - plain_makespan(times, orders[0], shop)
    backend = open_device(device, Problem(times, shop))
    chains = backend.start_chains(backend.scored(orders), backend.new_counters(1))
    assert chains.best.costs[0] == makespan
    sweep = Sweep(*gumbel_noise(200), 9, 65, ODDS // 4, 3, 5, 4, exchanges, ODDS // 2, splices)
    backend.anneal(chains, 1, range(300), sweep)
    assert chains.best.costs[0] == plain_makespan(times, chains.best.orders[0], shop) <= makespan


@pytest.mark.parametrize("device", CPUS)
@pytest.mark.parametrize("high", [9, 99, 400, 9_000_000])
def test_splices_alone_shorten_a_blocking_shop_as_numpy_does(high, device):
    problem, orders = Problem(random_times(70, 5, high=high), Shop.BLOCKING), shuffled(1, 70)
    sweep = Sweep(*gumbel_noise(high / 30), 9, 65, 0, 3, 5, 1, ODDS, 0, ODDS)
    ends = []
    for backend in open_device(device, problem), NumpyBackend(problem):
        chains = backend.start_chains(backend.scored(orders.copy()), backend.new_counters(1))
        backend.anneal(chains, 1, range(120), sweep)
        ends.append((int(chains.best.costs[0]), chains.current.tolist()))
    assert ends[0] == ends[1]
    assert ends[0][0] < 0.95 * plain_makespan(problem.times, orders[0], Shop.BLOCKING)


def test_insertion_of_the_longest_jobs_first_gives_the_published_neh_makespan():
    times = gpu_hgsa.read("ta001").times
    orders = np.argsort(-times.sum(axis=1), kind="stable").astype(np.int32)[None]
    CpuBackend(Problem(times)).insert(orders, range(1, 20), 20)
    assert plain_makespan(times, orders[0]) == 1286


@settings(max_examples=60)
@given(
    st.integers(1, 70), st.integers(1, 40), st.integers(0, 2**32 - 1), st.booleans(), st.booleans()
)
def test_every_operator_returns_permutations(jobs, members, key, by_location, keeps_ends):
    backend, orders = CpuBackend(Problem(random_times(jobs, 3))), shuffled(members, jobs, key)
    breeding = Breeding(ODDS, ODDS * by_location, keeps_ends, ODDS // 2, False)
    groups, parents = 1 + members // 9, backend.scored(orders.copy())
    children = backend.scored(backend.breed(parents, key, groups, breeding))
    results = [children.orders, backend.survive(children, parents, groups, jobs).orders]
    for operate in (
        lambda: backend.shuffle(orders, key, 0),
        lambda: backend.min_max(orders, key, range(1, jobs - 1)),
        lambda: backend.insert(orders, range(1, jobs), 1 + key % jobs),
    ):
        operate()
        results.append(orders.copy())
    assert (np.sort(results) == np.arange(jobs)).all()


@pytest.mark.parametrize("kind", [NumpyBackend, CpuBackend])
def test_a_near_duplicate_gives_way_to_a_worse_but_distant_order(kind):
    backend = kind(Problem(random_times(4, 2)))

    def population(orders, makespans):
        return Population(np.array(orders, np.int32), np.array(makespans, np.int64))

    children = population([[1, 0, 2, 3], [3, 2, 1, 0]], [11, 30])
    parents = population([[0, 1, 2, 3], [0, 1, 3, 2]], [10, 12])
    assert backend.survive(children, parents, 1, 2).costs.tolist() == [10, 30]
    assert backend.survive(children, parents, 1, 1).costs.tolist() == [10, 11]


def test_arguments_of_the_wrong_type_or_layout_never_reach_a_kernel():
    makespans = np.zeros(8, np.int64)
    for wrong in makespans.astype(np.uint32), makespans[::2]:
        with pytest.raises(TypeError, match=r"Fittest\.costs"):
            sources.pack("Fittest", {"costs": wrong, "found": makespans, "members": 4})
    with pytest.raises(OverflowError):
        sources.pack("Fittest", {"costs": makespans, "found": makespans, "members": 2**31})

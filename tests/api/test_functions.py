"""The Python functions, against brute force, Johnson's rule and published values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gpu_hgsa
from gpu_hgsa.backends.cpu import library
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.readers import taillard
from tests.helpers import PAPER_ORDER, brute_force, plain_makespan, random_times, why_no_gpu

small_times = st.tuples(st.integers(1, 8), st.integers(1, 6)).flatmap(
    lambda shape: arrays(np.int64, shape, elements=st.integers(0, 60), fill=st.nothing())
)


@pytest.mark.parametrize("shop", Shop)
@settings(max_examples=50)
@given(small_times, st.integers(0, 99))
def test_small_instances_get_the_optimum_and_a_true_bound(shop, times, seed):
    result = gpu_hgsa.solve(times, generations=30, seed=seed, shop=shop, backend="cpu")
    assert result.makespan == plain_makespan(times, result.order, shop) == brute_force(times, shop)
    assert lower_bound(Problem(times, shop)) <= result.makespan


@pytest.mark.parametrize("shop", Shop)
@settings(max_examples=80)
@given(small_times, st.integers(0, 3))
def test_optimal_is_never_claimed_above_the_optimum(shop, times, generations):
    result = gpu_hgsa.solve(times, generations=generations, population=1, shop=shop, backend="cpu")
    best = brute_force(times, shop)
    assert result.lower_bound <= best <= result.makespan
    assert result.makespan == best or not result.optimal


@pytest.mark.parametrize("jobs", [10, 33, 65, 200])
def test_two_machines_match_johnsons_rule(jobs):
    times = random_times(jobs, 2)
    early = sorted((j for j in range(jobs) if times[j, 0] < times[j, 1]), key=lambda j: times[j, 0])
    late = sorted(set(range(jobs)) - set(early), key=lambda j: -times[j, 1])
    assert gpu_hgsa.solve(times, generations=50).makespan == plain_makespan(times, early + late)


@pytest.mark.parametrize("name", taillard.NAMES[:10])
def test_taillards_smallest_size_is_proved(name):
    instance = gpu_hgsa.read(name)
    result = gpu_hgsa.solve(instance, generations=3000)
    assert result.optimal and result.stopped == "optimal" and result.generations < 3000
    assert result.makespan == result.lower_bound == taillard.best_known(instance, Shop.ORDINARY)


@pytest.mark.parametrize("shop", Shop)
def test_no_lower_bound_exceeds_a_best_known_makespan(shop):
    for instance in map(taillard.generate, taillard.NAMES[:110]):
        assert lower_bound(Problem(instance.times, shop)) <= taillard.best_known(instance, shop)


@pytest.mark.parametrize(("shop", "makespan"), [("blocking", 1374), ("no-wait", 1486)])
def test_the_other_shops_reach_the_published_value_of_ta001(shop, makespan):
    assert gpu_hgsa.solve("ta001", generations=1500, shop=shop).makespan == makespan


@pytest.mark.parametrize(("shop", "makespan"), [("ordinary", 1324), ("blocking", 1550)])
def test_the_papers_order_for_ta001(shop, makespan):
    order = [int(job) - 1 for job in PAPER_ORDER.split(",")]
    assert gpu_hgsa.makespans(gpu_hgsa.read("ta001"), [order], shop=shop).tolist() == [makespan]


def test_memory_layout_and_type_do_not_matter():
    times, orders = random_times(12, 5), np.random.default_rng(0).random((6, 12)).argsort(axis=1)
    expected = [plain_makespan(times, order) for order in orders]
    strided = np.repeat(times, 2, axis=1)[:, ::2]
    for form in np.asfortranarray(times), strided, times.astype(">i2"), times.tolist(), times * 1.0:
        assert gpu_hgsa.makespans(form, np.asfortranarray(orders)).tolist() == expected
    assert gpu_hgsa.makespans(times * 10**12 + 1, orders[:1])[0] == plain_makespan(
        times * 10**12 + 1, orders[0]
    )
    assert gpu_hgsa.makespans(times, orders[:0]).shape == (0,)


def test_a_cupy_population_is_scored_as_a_cupy_array():
    if why_no_gpu():
        pytest.skip(f"needs a GPU. {why_no_gpu()}")
    import cupy

    times, orders = random_times(12, 6), np.random.default_rng(0).random((6, 12)).argsort(axis=1)
    makespans = gpu_hgsa.makespans(times, cupy.asarray(orders)[::2])
    assert makespans.get().tolist() == [plain_makespan(times, order) for order in orders[::2]]


@pytest.mark.parametrize(
    "population", [[[0, 1, 1]], [[0, 1, 3]], [[-1, 0, 1]], [0, 1, 2], [[0, 1]], [[0.0, 1, 2]]]
)
def test_a_population_of_non_orders_is_refused(population):
    with pytest.raises(gpu_hgsa.InputError):
        gpu_hgsa.makespans(random_times(3, 2), population)


@pytest.mark.parametrize("scale", [1, 10**12], ids=["kernels", "numpy"])
@pytest.mark.parametrize(
    ("dtype", "stray"),
    [
        *[("i8", 2**32 + 2), ("i8", 2 - 2**32), ("i8", 3), ("i8", 1), ("u8", 2**63 + 2)],
        *[("i4", -1), ("u4", 2**32 - 1), ("u1", 255), (">i8", 2**57), (">i2", 512)],
    ],
)
def test_the_row_that_is_no_order_is_named_whatever_its_type(dtype, stray, scale):
    times, rows = random_times(3, 2) * scale + 1, np.array([[0, 1, 2]] * 40, dtype)
    assert set(gpu_hgsa.makespans(times, rows).tolist()) == {plain_makespan(times, [0, 1, 2])}
    rows[35, 2] = stray
    with pytest.raises(gpu_hgsa.InputError, match="Row 35 "):
        gpu_hgsa.makespans(times, rows)


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 1 / 60, 10**9, np.pi])
def test_the_unit_does_not_change_the_search(unit):
    times = random_times(40, 12)
    plain, scaled = (gpu_hgsa.solve(t, generations=5) for t in (times, times * unit))
    assert scaled.order == plain.order
    assert scaled.makespan == pytest.approx(plain.makespan * unit, rel=1e-12)


def test_one_huge_time_does_not_set_the_temperature():
    times = random_times(50, 20)
    usual = Problem(times.copy()).scales.spread
    times[7, 3] = 10**6
    assert Problem(times).scales.spread == pytest.approx(usual, rel=0.05)


def test_rounded_times_are_never_called_optimal():
    times = random_times(6, 3, low=10**9, high=10**10)
    result = gpu_hgsa.solve(times, generations=50)
    assert (result.optimal, result.stopped) == (False, "precision")
    assert (
        result.lower_bound
        <= brute_force(times)
        <= result.makespan
        == plain_makespan(times, result.order)
    )


@pytest.mark.parametrize("preset", ["tuned", "paper"])
@pytest.mark.parametrize("budget", [{"generations": 0}, {"generations": 1}, {"time_limit": 1e-6}])
def test_a_start_is_never_lost(budget, preset):
    good = gpu_hgsa.solve("ta051", generations=100)
    assert (
        gpu_hgsa.solve("ta051", start=good.order, preset=preset, **budget).makespan <= good.makespan
    )


@pytest.mark.parametrize("backend", ["cpu", "numpy"])
@pytest.mark.parametrize("preset", ["tuned", "paper"])
@pytest.mark.parametrize("shop", Shop)
def test_a_time_limit_ends_with_a_whole_order(shop, preset, backend):
    times = random_times(45, 20)
    result = gpu_hgsa.solve(times, 0.1, shop=shop, preset=preset, backend=backend)
    assert result.stopped in ("time", "optimal") and sorted(result.order) == list(range(45))
    assert result.makespan == plain_makespan(times, result.order, shop) == result.history[-1][1]


def test_without_compiled_kernels_auto_runs_on_numpy_and_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(library, "_LIBRARIES", tmp_path)
    monkeypatch.setattr(library, "load", library.load.__wrapped__)
    monkeypatch.setattr("gpu_hgsa.backends.cuda.install.cupy_installed", lambda: False)
    with pytest.warns(UserWarning, match="Running on NumPy.*C\\+\\+ compiler"):
        assert gpu_hgsa.solve(random_times(5, 3), generations=1).backend == "numpy"
    with pytest.raises(gpu_hgsa.BackendError, match=r"C\+\+ compiler"):
        gpu_hgsa.solve(random_times(5, 3), backend="cpu")


def test_kernels_for_a_wider_processor_are_never_loaded(monkeypatch, tmp_path):
    host = library.host()
    (tmp_path / "avx512-plain.so").write_text("would crash")
    monkeypatch.setattr(library, "_LIBRARIES", tmp_path)
    monkeypatch.setattr(library, "host", lambda: host)
    monkeypatch.setattr(host, "widest_registers", lambda: 32)
    monkeypatch.setattr("gpu_hgsa.backends.cuda.install.cupy_installed", lambda: False)
    with pytest.warns(UserWarning, match="Running on NumPy.*another processor.*up to avx2"):
        assert gpu_hgsa.solve(random_times(5, 3), generations=1).backend == "numpy"


@pytest.mark.parametrize(
    "wrong",
    [
        *[{"time_limit": value} for value in (0, -1, float("nan"), float("inf"), "1")],
        *[{"generations": -1}, {"generations": 1.5}, {"seed": -1}, {"threads": 0}],
        *[{"population": 0}, {"backend": "tpu"}, {"shop": "open"}, {"preset": "fast"}],
        *[{"hill": 0.5}, {"crossover_rate": 2}, {"alpha": 1}, {"start": [0, 0, 1]}],
        {"backend": "cpu", "device": 0},
    ],
)
def test_a_wrong_argument_is_refused(wrong):
    with pytest.raises(gpu_hgsa.InputError):
        gpu_hgsa.solve(random_times(3, 2), **wrong)


def test_a_population_too_vast_for_the_time_limit_is_cut_with_a_warning():
    with pytest.warns(UserWarning, match="cut from 131,072"):
        assert len(gpu_hgsa.solve(random_times(500, 20), 0.1, population=2**17).order) == 500


def test_a_saved_result_is_an_order(tmp_path):
    result = gpu_hgsa.solve("ta001", generations=2)
    result.save(tmp_path / "r.json")
    assert gpu_hgsa.evaluate("ta001", str(tmp_path / "r.json")).order == result.order
    later = gpu_hgsa.solve("ta001", generations=1, start=tmp_path / "r.json")
    assert later.makespan <= result.makespan


def test_messages_name_arguments_and_not_flags(tmp_path):
    (tmp_path / "a--b.csv").write_text("job,Order qty,saw,oven\na,2,3,5\nb,4,1,6\n")
    with pytest.warns(UserWarning, match='give quantity="Order qty".$') as caught:
        book = gpu_hgsa.read(tmp_path / "a--b.csv")
    assert caught[0].filename == __file__ and book.warnings == (str(caught[0].message),)
    for call, message in (
        (lambda: gpu_hgsa.read(tmp_path / "a--b.csv", sheet=1), "a--b.csv: `sheet` doesn't apply"),
        (lambda: gpu_hgsa.solve(book, -1), "^`time_limit` must be"),
        (lambda: gpu_hgsa.solve(book, objective="tardiness"), '^objective="tardiness" needs'),
        (lambda: gpu_hgsa.Instance([[1, 2]], parallel=[1]), "^`parallel` has 1 count"),
    ):
        with pytest.raises(gpu_hgsa.InputError, match=message):
            call()

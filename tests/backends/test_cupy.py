"""What only real CuPy can show: its devices, its memory, its arrays and its compiler."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from typer.testing import CliRunner

import gpu_hgsa
from gpu_hgsa.backends.checks.samples import sample_problem
from gpu_hgsa.backends.cuda import compiler, gpu, install
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.cli.bench import _worth_line
from gpu_hgsa.cli.commands import app
from gpu_hgsa.model.problem import Problem
from tests import emulator
from tests.emulator import Card, emulated_gpu, needs_cupy, needs_emulator
from tests.helpers import random_times
from tests.shops import order_book

pytestmark = [needs_cupy, needs_emulator]
TIMES = random_times(9, 6)
ORDERS = np.random.default_rng(0).random((5, 9)).argsort(axis=1)


@pytest.fixture
def driver():
    emulator.mock_driver.touched.clear()
    return emulator.mock_driver


def in_a_new_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def test_no_gpu_but_the_chosen_one_is_touched_and_its_memory_comes_back(driver):
    index = emulated_gpu().index
    in_a_new_thread(lambda: gpu_hgsa.solve(TIMES, generations=2, backend="cuda", device=index))
    assert driver.touched == {index} and driver.held[index] < 2**14


def test_the_callers_own_device_stays_current(driver):
    mine, ours = emulated_gpu(), emulated_gpu()
    with mine.active():
        gpu_hgsa.solve(TIMES, generations=1, backend="cuda", device=ours.index)
        assert mine.cupy.cuda.runtime.getDevice() == mine.index


def test_outgrown_memory_is_given_back(driver):
    backend = CudaBackend(Problem(TIMES), emulated_gpu(Card(free_bytes=2**24)))
    with backend.active():
        for size in range(2**18, backend.memory, 2**18):
            backend.workspace(room=(size, np.uint8))
            assert driver.held[backend.gpu.index] < 1.01 * 2**22


@pytest.mark.parametrize("whose", ["CuPy's", "another library's"])
@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_a_population_is_scored_on_its_own_gpu(driver, whose, dtype):
    home = emulated_gpu(card := Card())
    with home.active():
        own = home.cupy.asarray(ORDERS.astype(dtype))
    other = SimpleNamespace(__cuda_array_interface__=own.__cuda_array_interface__)
    driver.touched.clear()
    scores = in_a_new_thread(lambda: gpu_hgsa.makespans(TIMES, own if whose == "CuPy's" else other))
    assert driver.touched == {home.index} == {scores.device.id}
    assert card.downloaded < ORDERS.size * 4
    with home.active():
        assert scores.get().tolist() == gpu_hgsa.makespans(TIMES, ORDERS).tolist()


@pytest.mark.parametrize("objective", ["tardiness", "earliness"])
def test_other_objectives_are_scored_there_too(objective, monkeypatch):
    home, book = emulated_gpu(), order_book(9, 3, "weights")
    wanted = [gpu_hgsa.evaluate(book, x).schedule.value(objective) for x in ORDERS]
    for other_way in "CpuBackend", "build_schedule":
        monkeypatch.setattr(f"gpu_hgsa.backends.scoring.{other_way}", None)
    with home.active():
        scores = gpu_hgsa.scores(book, home.cupy.asarray(ORDERS), objective=objective)
        assert scores.device.id == home.index and scores.get().tolist() == wanted


def test_a_row_on_a_gpu_must_be_an_order_and_packages_are_scanned_once(monkeypatch):
    home = emulated_gpu()
    monkeypatch.setattr("importlib.metadata.distributions", None)
    with home.active(), pytest.raises(gpu_hgsa.InputError, match=r"Row 0 .* is no order"):
        gpu_hgsa.makespans(TIMES, home.cupy.asarray(ORDERS // 2))


def test_mig_slices_of_one_card_are_told_apart(driver, monkeypatch):
    emulated_gpu()
    monkeypatch.setattr(gpu, "count_gpus", lambda cupy: 2)
    first, second = gpu.gpu_identities()
    assert driver.cards[0].bus == driver.cards[1].bus and first != second


@pytest.fixture
def compile_with_nvrtc(driver, monkeypatch):
    monkeypatch.setattr(driver.nvrtc, "is_used", True)

    def compile_with_nvrtc(architecture=80):
        card = emulated_gpu(Card(architecture=architecture))
        with card.active():
            return compiler.compiled(card, "Fittest", compiler.Build(6))

    return compile_with_nvrtc


def test_cupy_compiles_what_we_give_it(compile_with_nvrtc):
    assert compile_with_nvrtc().name == "run_Fittest"


def test_a_card_that_nvrtc_has_dropped_gets_its_cure(compile_with_nvrtc):
    with pytest.raises(gpu_hgsa.BackendError, match="too old"):
        compile_with_nvrtc(35)
    if install.cuda_major() == 13:
        with pytest.raises(gpu_hgsa.BackendError, match=r"uninstall cupy-cuda13x.*\[cuda12\]"):
            compile_with_nvrtc(70)


@pytest.mark.parametrize(
    ("error", "cure"),
    [
        (RuntimeError("Failed to find CUDA headers."), r"Part of CUDA is missing. Run pip install"),
        (OSError("libnvrtc.so.13: cannot open shared object file"), "Part of CUDA is missing"),
        (RuntimeError("failed to open libnvrtc-builtins.so.13.0"), "Part of CUDA is missing"),
        (OSError(28, "No space left on device"), "CUPY_CACHE_DIR"),
        (RuntimeError("CUDA_ERROR_UNSUPPORTED_PTX_VERSION"), "update the driver"),
        (RuntimeError('identifier "x" is undefined'), "as a bug"),
    ],
)
def test_a_compile_failure_gets_the_cure_for_its_cause(
    driver, compile_with_nvrtc, error, cure, monkeypatch
):
    def fail(*_):
        raise error

    monkeypatch.setattr(driver.nvrtc, "compile", fail)
    with pytest.raises(gpu_hgsa.BackendError, match=cure):
        compile_with_nvrtc()


def test_a_cache_folder_that_cannot_be_made_gets_its_cure(tmp_path):
    (tmp_path / "file").touch()
    environment = os.environ | {"CUPY_CACHE_DIR": str(tmp_path / "file" / "cache")}
    command = [sys.executable, "-m", "gpu_hgsa", "solve", "ta001", "--backend", "cuda"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert "Set CUPY_CACHE_DIR" in done.stderr


def report_of(*arguments):
    done = CliRunner().invoke(app, [*arguments, f"--device={emulated_gpu().index}", "--json"])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_doctor_reports_the_card_and_its_kernels(monkeypatch):
    monkeypatch.setattr("gpu_hgsa.runtime.reports.checkup._TRIALS", [sample_problem(9, 6)])
    cuda = report_of("doctor")["backends"][0]
    assert (cuda["status"], cuda["gpu"]["architecture"]) == ("works", 80)
    assert {"Anneal", "LinkChildren"} <= cuda["builds"][0]["kernels"].keys()


def test_bench_says_what_the_gpu_is_worth(monkeypatch):
    monkeypatch.setattr(install, "has_driver", lambda: True)
    report = report_of("bench", "--sizes=9x6", "--populations=2", "--repeats=1", "--time=0.1")
    assert [row["backend"] for row in report["searches"]] == ["auto", "cuda", "cpu", "numpy"]
    (worth,) = report["gpu_in_cores"]
    assert report["agree"] and all(worth[kind] > 0 for kind in ("scoring", "annealing", "beams"))
    line = re.sub(r"\d[\d.,e+-]*( ?[kMG]\b)?", "N", _worth_line(SimpleNamespace(**report)))
    assert line == (
        "This GPU is worth N of this machine's cores on flow shops, N on order books, "
        "N on plants, N on job shops and N on proofs."
    )

"""The `cuda` back end's launches, limits and faults, and proof that the emulator can fail."""

import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda import gpu
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.selfcheck import first_difference
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.runtime import devices
from tests.emulator import COMPILER, emulated_gpu, needs_emulator
from tests.helpers import finished_run, plain_makespan, random_times

pytestmark = needs_emulator
PROBLEM = Problem(random_times(33, 6))


def without_a_barrier(code):
    barrier = "                sync_lanes();\n                moved.store("
    assert code.count(barrier) == 1
    return code.replace(barrier, "moved.store(")


@pytest.fixture
def plug_in(monkeypatch):
    def plug_in(card):
        monkeypatch.setattr(devices, "_why_no_gpu", lambda: "")
        monkeypatch.setattr(gpu, "find_gpu", lambda index: card)
        return card

    return plug_in


def test_the_emulator_notices_a_missing_syncwarp():
    assert (
        first_difference(CudaBackend(PROBLEM, emulated_gpu(edit=without_a_barrier))) == "insertion"
    )


def test_the_emulator_notices_too_little_shared_memory(monkeypatch):
    enough = CudaBackend.shared_bytes
    monkeypatch.setattr(CudaBackend, "shared_bytes", lambda *given: max(enough(*given) - 4, 0))
    with pytest.raises(gpu_hgsa.BackendError, match="past the end of its shared memory"):
        first_difference(CudaBackend(PROBLEM, emulated_gpu()))


def test_address_sanitizer_finds_nothing():
    library = subprocess.check_output([COMPILER, "-print-file-name=libasan.so"], text=True).strip()
    if not os.path.isabs(library):  # noqa: PTH117
        pytest.skip("g++ has no AddressSanitizer here")
    chosen = "emulated and (forward or reversed) and not machine and not bits and not many"
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-qxs",
        "tests/backends/test_agreement.py",
        "-k",
        chosen,
    ]
    options = "detect_leaks=0:detect_stack_use_after_return=0"
    environment = os.environ | {"LD_PRELOAD": library, "ASAN_OPTIONS": options}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and " passed" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("limit", "kernel"), [(99 * 1024, "run_Anneal_shared"), (48 * 1024, "run_Anneal")]
)
def test_chains_live_in_shared_memory_only_where_they_fit(limit, kernel):
    card = emulated_gpu(shared_bytes=limit)
    assert first_difference(CudaBackend(Problem(random_times(100, 6)), card), 3, 2) is None
    assert {name for name, *_ in card.cupy.launches if "Anneal" in name} == {kernel}


def test_little_memory_means_few_chains_and_the_same_answers():
    backend = CudaBackend(PROBLEM, emulated_gpu(shared_bytes=0, free_bytes=70_000))
    assert backend.chains == 2 and first_difference(backend) is None


def test_much_work_is_cut_into_several_launches(monkeypatch):
    monkeypatch.setattr("gpu_hgsa.backends.cuda.backend._LAUNCH_WORK", 1)
    backend = CudaBackend(PROBLEM, emulated_gpu())
    assert first_difference(backend, members=9) is None
    assert sum("Metropolis" in name for name, *_ in backend.gpu.cupy.launches) == 3


def test_wide_beams_agree_with_the_cpu():
    problem = Problem(random_times(14, 6), Shop.BLOCKING)
    backends = CpuBackend(problem), CudaBackend(problem, emulated_gpu("shuffled"))
    cpu, cuda = (finished_run(backend, generations=4, population=34) for backend in backends)
    assert cuda.snapshot.notes == cpu.snapshot.notes and np.array_equal(
        cuda.best.order, cpu.best.order
    )


def test_a_generation_sends_the_host_less_than_its_population():
    problem = Problem(random_times(12, 6), Shop.NO_WAIT)
    cards = emulated_gpu(), emulated_gpu()
    for card, generations in zip(cards, (1, 2), strict=True):
        finished_run(CudaBackend(problem, card), generations=generations, population=128)
    assert cards[1].cupy.downloaded - cards[0].cupy.downloaded < 128 * 4


def test_auto_takes_a_working_gpu_and_keeps_to_a_time_limit(plug_in):
    plug_in(emulated_gpu())
    result = gpu_hgsa.solve(PROBLEM.times, 0.5, shop="blocking")
    assert (result.backend, result.stopped) == ("cuda", "time")


def test_auto_falls_back_from_a_gpu_that_gives_wrong_answers(plug_in):
    plug_in(emulated_gpu(edit=without_a_barrier))
    with pytest.warns(UserWarning, match="GPU is not in use.*wrong answer"):
        assert gpu_hgsa.solve(PROBLEM.times, generations=1).backend == "cpu"


def test_a_fault_in_mid_run_still_yields_the_best_order_so_far(plug_in):
    plug_in(emulated_gpu()).cupy.fails_after = 150
    with pytest.warns(UserWarning, match="GPU 0 failed.*illegal memory access"):
        result = gpu_hgsa.solve(
            PROBLEM.times, generations=999, population=2, backend="cuda", shop="blocking"
        )
    assert result.stopped == "fault"
    assert (
        result.makespan
        == plain_makespan(PROBLEM.times, result.order, "blocking")
        < result.history[0][1]
    )


def broken_cupy(status=None, driver=0, nvrtc=None):
    def get_device_count():
        if status:
            raise type("CUDARuntimeError", (RuntimeError,), {"status": status})("failed")
        return 1

    def get_version():
        raise RuntimeError(nvrtc)

    runtime = SimpleNamespace(getDeviceCount=get_device_count, driverGetVersion=lambda: driver)
    return SimpleNamespace(
        cuda=SimpleNamespace(runtime=runtime, nvrtc=SimpleNamespace(getVersion=get_version))
    )


@pytest.mark.parametrize(
    ("cupy", "index", "cure"),
    [
        (broken_cupy(35), 0, "no NVIDIA driver"),
        (broken_cupy(35, driver=12020), 0, "too old.*CUDA 12.2.*cuda12"),
        (broken_cupy(100), 0, "CUDA_VISIBLE_DEVICES"),
        (broken_cupy(nvrtc="libnvrtc.so.13 not found"), 0, r"NVRTC doesn't load.*\[cuda13\]"),
        (broken_cupy(), 1, "no GPU 1"),
    ],
)
def test_each_broken_setup_gets_its_cure(monkeypatch, cupy, index, cure):
    monkeypatch.setattr(gpu, "import_cupy", lambda: cupy)
    with pytest.raises(gpu_hgsa.BackendError, match=cure):
        gpu.find_gpu(index)


@pytest.mark.parametrize(
    ("wheels", "cure"),
    [([], "not installed"), (["cupy-cuda12x", "cupy-cuda13x"], "uninstall cupy-cuda12x")],
)
def test_no_cupy_and_two_cupys_get_their_cures(monkeypatch, wheels, cure):
    monkeypatch.setattr(gpu, "cupy_installed", lambda: bool(wheels))
    monkeypatch.setattr(gpu, "_cupy_wheels", lambda: wheels)
    with pytest.raises(gpu_hgsa.BackendError, match=cure):
        gpu.import_cupy()

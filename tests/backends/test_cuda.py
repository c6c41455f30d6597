"""The `cuda` back end's launches and limits, and proof that the emulator can fail."""

import os
import subprocess
import sys

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa.backends.checks.samples import sample_guides, sample_job_shop, sample_order_book
from gpu_hgsa.backends.checks.selfcheck import first_difference, task_difference
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.cuda.compiler import Build
from gpu_hgsa.backends.interface import Task
from gpu_hgsa.backends.interface.beams import BeamTask
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.seeding import Seeder
from tests.emulator import COMPILER, Card, emulated_gpu, needs_emulator, without_a_barrier
from tests.helpers import finished_run, random_times

pytestmark = needs_emulator
PROBLEM = Problem(random_times(33, 6))


def on(card, problem=PROBLEM):
    return CudaBackend(problem, emulated_gpu(card))


def whole_beams(backend, count, width):
    problem = backend.problem
    task = BeamTask(np.arange(problem.jobs), range(problem.jobs), problem.horizon)
    return backend.start_beams(
        [task] * count, sample_guides(problem, problem.horizon, count), width
    )


def test_the_emulator_notices_a_missing_syncwarp():
    assert first_difference(on(Card(edit=without_a_barrier))) == "insertion"


def test_the_emulator_notices_too_little_shared_memory(monkeypatch):
    monkeypatch.setattr("gpu_hgsa.backends.cuda.beam.LANES", 31)
    with pytest.raises(gpu_hgsa.BackendError, match="past the end of its shared memory"):
        first_difference(on(Card()))


@pytest.mark.parametrize(
    ("file", "chosen"),
    [
        ("test_agreement", "(forward or reversed) and not machine and not bits and not many"),
        ("test_general_agreement", "forward and each_kernel and (all or unlike or releases)"),
    ],
)
def test_the_sanitizers_find_nothing(request, file, chosen):
    if not request.config.getoption("--sanitize"):
        pytest.skip("needs --sanitize")
    library = subprocess.check_output([COMPILER, "-print-file-name=libasan.so"], text=True).strip()
    if not os.path.isabs(library):  # noqa: PTH117
        pytest.skip("g++ has no AddressSanitizer here")
    chosen = f"emulated and {chosen}"
    command = [sys.executable, "-m", "pytest", "-qxs", f"tests/backends/{file}.py"]
    options = "detect_leaks=0:detect_stack_use_after_return=0"
    environment = os.environ | {"LD_PRELOAD": library, "ASAN_OPTIONS": options}
    done = subprocess.run([*command, "-k", chosen], env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and " passed" in done.stdout, done.stdout + done.stderr


@pytest.mark.parametrize(("shop", "high"), [(Shop.ORDINARY, 99), (Shop.BLOCKING, 20)])
def test_two_cells_in_a_register_give_the_same_answers(shop, high):
    problem = Problem(random_times(65, 6, high=high), shop)
    assert Build.of(problem, 90).forms == 0b100001  # narrow, and paired
    assert first_difference(on(Card("shuffled", architecture=90), problem)) is None


@pytest.mark.parametrize(
    ("problem", "tasks"),
    [
        (PROBLEM, Task),
        (sample_order_book(9, 6, Shop.ORDINARY), [Task.BEAMS, Task.ANNEALING, Task.METROPOLIS]),
        (sample_job_shop(5, 3), [Task.ANNEALING]),
    ],
)
def test_a_task_compiles_the_kernels_that_it_launches_and_no_others(monkeypatch, problem, tasks):
    for task in tasks:
        backend, loaded = on(card := Card(), problem), []
        with monkeypatch.context() as patch:
            patch.setattr(backend, "_kernel", loaded.append)
            backend.compile_for(task)
        assert task_difference(backend, CpuBackend(problem), task) is None
        assert set(loaded) == {name.removeprefix("run_") for name, *_ in card.launches}


def test_little_memory_means_few_chains_and_the_same_answers():
    backend = on(Card(shared_bytes=0, free_bytes=75_000))
    assert backend.chains == 2 and first_difference(backend) is None


def test_much_work_is_cut_into_several_launches(monkeypatch):
    monkeypatch.setattr("gpu_hgsa.backends.cuda.backend.WARP_WORK", 1)
    assert first_difference(on(card := Card()), members=33) is None
    assert sum("Metropolis" in name for name, *_ in card.launches) == 3


def test_one_warp_never_gets_many_insertions_into_a_huge_order(monkeypatch):
    problem, launches = Problem(random_times(20_000, 256)), []
    backend, budget = on(Card(runs=False), problem), Budget(60)
    monkeypatch.setattr(
        backend, "insert", lambda orders, positions, reach: launches.append(positions)
    )
    pacer = Pacer(budget, backend.wait, str, lambda: 1 / 0)
    with backend.active(), pytest.raises(ZeroDivisionError):
        Seeder(backend, pacer, Incumbent(problem, budget)).first_order(problem.jobs)
    assert launches == [range(1, 2)] and backend.fewest_steps == 1


def test_four_blocks_that_expand_nodes_fit_a_t4():
    backend = on(card := Card(shared_bytes=64 * 1024, runs=False), Problem(random_times(800, 60)))
    with backend.active():
        whole_beams(backend, 1, 64).grow(range(1))
    (shared,) = (shared for name, *_, shared in card.launches if "ExpandNodes" in name)
    assert 4 * (shared + 1024) <= card.shared_bytes


def test_a_layer_of_a_whole_batch_takes_three_launches_and_no_wait():
    backend = on(card := Card(runs=False))
    with backend.active():
        beams = whole_beams(backend, 5, 40)
        launches, waits = len(card.launches), card.waits
        beams.grow(range(30))
    assert (len(card.launches) - launches, card.waits - waits) == (3 * 30, 1)


def test_dead_beams_get_no_blocks():
    backend, order = on(card := Card()), np.arange(PROBLEM.jobs)
    tasks = [BeamTask(order, range(len(order)), x) for x in (1, PROBLEM.horizon, 1, 1)]
    with backend.active():
        beams = backend.start_beams(tasks, sample_guides(PROBLEM, PROBLEM.horizon, 4), 2)
        assert beams.grow(range(1)) and beams.grow(range(1, 2))
    assert [blocks for name, blocks, *_ in card.launches if "Link" in name] == [4, 1]


@pytest.mark.parametrize("lane_order", ["reversed", "shuffled"])
def test_a_beam_that_several_blocks_choose_from_agrees_with_the_cpu(lane_order):
    problem = Problem(random_times(9, 6, high=3))  # with many ties
    wide = on(card := Card(lane_order), problem)
    wide.narrowest_layer = 64
    outcomes = []
    for backend in CpuBackend(problem), wide:
        with backend.active():
            beams = whole_beams(backend, 1, 70)
            beams.grow(range(problem.jobs))
            outcomes += [(one.order.tolist(), one.nodes, one.complete) for one in beams.results()]
    assert outcomes[0] == outcomes[1]
    assert {blocks for name, blocks, *_ in card.launches if "Link" in name} == {4}


def test_wide_beams_agree_with_the_cpu():
    problem = Problem(random_times(14, 6), Shop.BLOCKING)
    backends = CpuBackend(problem), on(Card("shuffled"), problem)
    cpu, cuda = (finished_run(backend, generations=4, population=34) for backend in backends)
    assert cuda.snapshot.notes == cpu.snapshot.notes
    assert np.array_equal(cuda.best.order, cpu.best.order)


def test_a_generation_sends_the_host_less_than_its_population():
    problem, cards = Problem(random_times(12, 6), Shop.NO_WAIT), (Card(), Card())
    for generations, card in enumerate(cards, 1):
        finished_run(on(card, problem), generations=generations, population=128)
    assert 0 < cards[1].downloaded - cards[0].downloaded < 128 * 4

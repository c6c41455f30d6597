"""`auto` with a GPU. Rather than read the clock, a test holds one side until the other acts."""

import threading

import numpy as np
import pytest

import gpu_hgsa
from benchmarks.generated import generate_job_shop
from benchmarks.tables import ours
from benchmarks.tables.powered import powered_shop
from gpu_hgsa.backends import split
from gpu_hgsa.backends.cuda import gpu, install
from gpu_hgsa.backends.cuda.thread import GpuThread
from gpu_hgsa.backends.interface import Task
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.runtime.hardware import devices
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search
from gpu_hgsa.runtime.watchers import Watcher
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.pacing import Finished
from gpu_hgsa.search.partner import Partner
from gpu_hgsa.search.proofs import destructive
from gpu_hgsa.search.proofs.destructive import DestructiveBound
from gpu_hgsa.search.proofs.prover import EXHAUSTIVE, Prover
from tests.emulator import Card, emulated_gpu, needs_emulator, without_a_barrier
from tests.helpers import plain_makespan, random_times
from tests.shops import order_book

pytestmark = needs_emulator
TIMES = random_times(33, 6)
HARD = {"shop": "blocking", "threads": 1}  # no proof will end it


@pytest.fixture
def plug_in(monkeypatch):
    """Returns the GPU's thread, as a list that fills once a search starts."""
    threads, start = [], GpuThread.start
    monkeypatch.setattr(GpuThread, "start", lambda self, x: (threads.append(self), start(self, x)))
    monkeypatch.setattr(install, "cupy_installed", lambda: True)
    monkeypatch.setattr(install, "has_driver", lambda: True)

    def plug_in(card):
        device = emulated_gpu(card)
        monkeypatch.setattr(gpu, "find_gpu", lambda index: device)
        return threads

    yield plug_in
    for thread in threads:
        thread.join()


def search_until(is_done, instance=None, ablation=None, checkpoint=None, **settings):
    """A timed search, which goes on for three generations after `is_done()`."""

    class Stopper(Watcher):
        left = 3

        def on_generation(self, snapshot):
            self.left -= bool(is_done())
            if not self.left:
                raise Finished("interrupted")

    settings = Settings(100, **HARD | settings)
    more = {"progress": lambda *_: Stopper(), "ablation": ablation, "checkpoint": checkpoint}
    outcome = search(instance or Instance(TIMES), settings, **more)
    result = outcome.result
    assert result.stopped == "interrupted"
    assert instance or result.makespan == plain_makespan(TIMES, result.order, settings.shop)
    return outcome


@pytest.fixture(autouse=True)
def short_generations(monkeypatch):
    monkeypatch.setattr("gpu_hgsa.search.tuned._LONGEST_GENERATION", 0.02)


def only_exhaustive(problem, role, methods=Problem.methods):
    return [EXHAUSTIVE] if role == "proof" else methods(problem, role)


def once_on_the_cpu(prover, share):
    method = prover._methods[EXHAUSTIVE]
    if prover._backend.name == "cuda" or not method._trials.last_nodes:
        method.step(prover._incumbent.goal, 1e-3, 100)


def test_the_gpus_children_join_the_cpus_population(plug_in, monkeypatch):
    plug_in(Card())
    monkeypatch.setattr("gpu_hgsa.search.proofs.prover.Prover.work", lambda *_: None)
    arrivals, add = [], Immigrants.add
    monkeypatch.setattr(Immigrants, "add", lambda *given: (arrivals.append(1), add(*given)))
    outcome = search_until(lambda: len(arrivals) >= 4, population=4, shop="no-wait")
    assert outcome.result.backend == "cuda" and not outcome.result.warnings
    assert outcome.device.startswith("emulator, beside")


@pytest.mark.parametrize("features", [("setups", "weights"), ("parallel", "skips"), ("parallel",)])
def test_the_gpu_helps_with_an_order_book(plug_in, monkeypatch, features):
    plug_in(Card())
    arrivals, add = [], Immigrants.add
    monkeypatch.setattr(Immigrants, "add", lambda *given: (arrivals.append(1), add(*given)))
    book, options = order_book(30, 6, *features), {"shop": "ordinary", "objective": "flowtime"}
    no_beams = {"beam_share": 0}  # sized for a real GPU, they take the emulator a minute
    result = search_until(lambda: len(arrivals) >= 2, book, no_beams, **options).result
    assert result.backend == "cuda" and not result.warnings
    assert result.value == result.history[-1][1] < result.history[0][1]


def test_the_gpu_helps_to_choose_the_timing(plug_in, monkeypatch):
    plug_in(Card())
    arrivals, add = [], Immigrants.add
    monkeypatch.setattr(Immigrants, "add", lambda *given: (arrivals.append(1), add(*given)))
    options = {"objective": "energy", "threads": 1, "start": range(6)}
    result = ours.solved(powered_shop(1, 6), 100, callback=lambda _: len(arrivals) > 4, **options)
    assert result.backend == "cuda" and not result.warnings


def test_the_search_runs_and_ends_while_kernels_still_compile(plug_in, monkeypatch):
    plug_in(Card())
    compiled = threading.Event()
    monkeypatch.setattr("gpu_hgsa.backends.cuda.backend.compiled", lambda *_: compiled.wait())
    try:
        outcome = search_until(lambda: True)
    finally:
        compiled.set()
    assert outcome.result.backend == "cpu" and "not ready yet" in outcome.device


def test_the_gpu_starts_on_its_first_task_while_the_others_still_compile(plug_in, monkeypatch):
    def stuck_after_one(problem, share, task, cancelled):
        tasks.append(task)
        return cancelled.wait() if len(tasks) > 1 else prepare(problem, share, task, cancelled)

    threads, tasks, prepare = plug_in(card := Card()), [], devices._prepare
    monkeypatch.setattr(devices, "_prepare", stuck_after_one)
    outcome = search_until(lambda: threads[0].took_part, ablation={"beam_share": 0.1})
    assert outcome.result.backend == "cuda" and tasks[0] is Task.ANNEALING
    assert not [name for name, *_ in card.launches if "Expand" in name or "Explore" in name]


@pytest.mark.parametrize("fails", [False, True])
def test_the_gpu_raises_the_bound_and_the_cpu_can_go_on_from_there(
    plug_in, monkeypatch, tmp_path, fails
):
    def climb(self):
        before = self._trials.reached
        climb_as_usual(self)
        if self._device.name == "cuda" and self._trials.reached > before:
            rungs.append(self._trials.reached)

    def is_done():
        card.fails_after = 0 if fails and rungs else None
        return threads[0].fault if fails else len(rungs) > 1

    threads, rungs, climb_as_usual = plug_in(card := Card()), [], DestructiveBound._climb
    monkeypatch.setattr(DestructiveBound, "_climb", climb)
    monkeypatch.setattr(destructive, "_FILLS_A_GPU", 0)
    monkeypatch.setattr(destructive, "_FEWEST_ON_A_GPU", 1)
    monkeypatch.setattr("gpu_hgsa.search.partner._NOTES_EVERY", 0)
    monkeypatch.setattr(Partner, "_evolve", lambda *_: None)
    shop, path = Instance(random_times(14, 6)), tmp_path / "saved"
    best = gpu_hgsa.solve(shop, 100, shop="blocking", backend="cpu")
    with monkeypatch.context() as patch:  # the CPU proves no more than it must
        patch.setattr(Problem, "methods", only_exhaustive)
        patch.setattr(DestructiveBound, "_next_target", lambda self, *_: self._trials.reached)
        patch.setattr(Prover, "_spend", once_on_the_cpu)
        first = search_until(is_done, shop, {"beam_share": 0}, path).result
    assert (0 if fails else rungs[0]) <= first.lower_bound <= best.makespan
    taken_up, take_up = [], DestructiveBound._take_up
    monkeypatch.setattr(
        DestructiveBound, "_take_up", lambda *x: (taken_up.append(x[1]), take_up(*x))
    )
    again = gpu_hgsa.solve(shop, 100, shop="blocking", backend="cpu", checkpoint=path)
    assert fails or len(taken_up[0]["walks"]) == threads[0].backend.chains
    assert best.optimal and again.optimal and again.makespan == best.makespan


def test_the_cpu_never_waits_for_a_gpu_that_hangs(plug_in, monkeypatch):
    plug_in(Card())
    hangs, freed = threading.Event(), threading.Event()
    monkeypatch.setattr(Partner, "_generation", lambda *_: (hangs.set(), freed.wait()))
    try:
        assert not search_until(hangs.is_set).result.warnings
    finally:
        freed.set()


def test_a_gpu_that_faults_midway_costs_only_a_warning(plug_in):
    def break_once_in_use():
        card.fails_after = 0 if threads[0].took_part else None
        return threads[0].fault

    threads = plug_in(card := Card())
    (warning,) = search_until(break_once_in_use).result.warnings
    assert "The CPU went on without the GPU" in warning and "illegal memory access" in warning


def test_a_gpu_that_gives_wrong_answers_is_never_used(plug_in):
    threads = plug_in(Card(edit=without_a_barrier))
    result = search_until(lambda: threads[0].fault).result
    assert result.backend == "cpu" and "wrong answer" in result.warnings[0]


def test_a_row_from_the_gpu_that_is_no_order_is_kept_out(plug_in, monkeypatch):
    threads = plug_in(Card())
    rubbish = np.zeros((1, len(TIMES)), np.int32)
    monkeypatch.setattr(Partner, "run", lambda self, *_: self.finds.put(rubbish))
    assert "wrong answer" in search_until(lambda: threads[0].fault).result.warnings[0]


@pytest.mark.parametrize("fails_after", [None, 300])
@pytest.mark.parametrize("preset", [{}, {"preset": "paper", "inner_moves": 3, "hill": 4}])
def test_under_generations_a_shared_launch_gives_the_cpus_order(
    plug_in, monkeypatch, preset, fails_after
):
    def deal_half(self, *given):
        self._gpu._last.exception()  # waits
        self._share, self._last = 0.5, None
        return deal(self, *given)

    settings = {"generations": 3, "population": 4, **HARD, **preset}
    alone = gpu_hgsa.solve(TIMES, backend="cpu", **settings)
    plug_in(card := Card(fails_after=fails_after))
    deal, wait = split.Dealer.deal, split.wait
    monkeypatch.setattr(split.Dealer, "deal", deal_half)
    monkeypatch.setattr(split, "wait", lambda futures, _: wait(futures))
    shared = search(Instance(TIMES), Settings(**settings)).result
    assert shared.order == alone.order and bool(shared.warnings) == bool(card.fault)
    assert shared.backend == "cuda" or card.fault


def test_the_gpu_alone_keeps_to_a_time_limit(plug_in):
    plug_in(Card())
    result = gpu_hgsa.solve(TIMES, 0.3, shop="blocking", backend="cuda")
    assert (result.backend, result.stopped) == ("cuda", "time")


@pytest.mark.parametrize("backend", ["auto", "cuda"])
def test_a_problem_whose_steps_could_trip_the_watchdog_stays_on_the_cpu(plug_in, backend):
    threads = plug_in(card := Card())
    outcome = search(generate_job_shop(100, 20, 0), Settings(0.05, backend=backend))
    assert outcome.result.backend == "cpu" and "watchdog" in outcome.device
    assert any("watchdog" in text for text in outcome.result.warnings) == (backend == "cuda")
    assert not threads and not card.launches


def test_a_fault_of_the_gpu_alone_still_yields_the_best_order_so_far(plug_in):
    plug_in(Card(fails_after=150))
    with pytest.warns(UserWarning, match=r"GPU \d+ failed.*illegal memory access"):
        result = gpu_hgsa.solve(TIMES, generations=999, population=2, backend="cuda", **HARD)
    assert result.stopped == "fault"
    assert result.makespan == plain_makespan(TIMES, result.order, "blocking") < result.history[0][1]

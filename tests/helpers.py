"""Independent answers, and ways to run the product, that several test files use."""

import itertools
import json
import subprocess
import sys
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import strategies as st

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cpu.library import instruction_sets
from gpu_hgsa.backends.cuda import gpu
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.runtime.driver import Driver
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.watchers import Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.pacing import Finished
from tests.emulator import LANE_ORDERS, Card, emulated_gpu, needs_emulator
from tests.schedule_check import simulated_makespan

COMMAND = [sys.executable, "-m", "gpu_hgsa"]
PAPER_ORDER = "3,17,15,16,8,6,9,18,4,2,14,5,7,11,12,10,1,19,13,20"


def random_times(jobs, machines, seed=0, low=1, high=99):
    return np.random.default_rng([jobs, machines, seed]).integers(low, high + 1, (jobs, machines))


@st.composite
def awkward_times(draw):
    """Small, vast or both at once, so that 16 bits must round, cap and wrap."""
    shape = draw(st.integers(1, 7)), draw(st.sampled_from([1, 2, 5, 31, 32, 33, 65]))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    times = random.integers(0, draw(st.sampled_from([2, 100, 10**5])), shape)
    times += draw(st.sampled_from([0, 1000]))
    return np.where(random.random(shape) < draw(st.sampled_from([0, 0.03])), 10**6, times)


def plain_makespan(times, order, shop="ordinary"):
    return simulated_makespan(np.asarray(times).tolist(), list(order), shop)


def brute_force(times, shop="ordinary"):
    """Every order at once, by the textbook recurrences."""
    times = np.asarray(times)
    orders = np.array(list(itertools.permutations(range(len(times)))))
    machines = times.shape[1]
    free = np.zeros((machines + 1, len(orders)), times.dtype)
    for job in times[orders].transpose(1, 2, 0):
        now = free[0]
        if shop == "no-wait":
            now = np.max([free[k] - job[:k].sum(axis=0) for k in range(machines)], axis=0)
        for k in range(machines):
            now = np.maximum(now, free[k]) + job[k]
            free[k] = np.maximum(now, free[k + 1]) if shop == "blocking" else now
    return free[machines - 1].min()


@cache
def why_no_gpu():
    """Asked of another process, since this one may have a mock driver."""
    code = "from gpu_hgsa.backends.cuda.gpu import find_gpu; find_gpu()"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    return done.stderr.rpartition("BackendError: ")[2].strip() if done.returncode else ""


def open_device(device, problem):
    kind, _, variant = device.partition(" ")
    if kind == "numpy":
        return NumpyBackend(problem)
    if kind == "cpu":
        return CpuBackend(problem, 3, variant or None)
    if kind == "gpu":
        if why_no_gpu():
            pytest.skip(f"needs a GPU. {why_no_gpu()}")
        return CudaBackend(problem, gpu.find_gpu())
    # Reversed lanes also get too little shared memory to use, so both homes of a chain are run.
    card = Card(variant, shared_bytes=0) if variant == "reversed" else Card(variant)
    return CudaBackend(problem, emulated_gpu(card))


CPUS = [f"cpu {name}" for name in instruction_sets()]
EMULATED = [pytest.param(f"emulated {order}", marks=needs_emulator) for order in LANE_ORDERS]
COMPILED = [*CPUS, *EMULATED, "gpu"]


class StopAtLaunch(Watcher):
    def __init__(self, launches):
        self.left = launches

    def on_launch(self):
        self.left -= 1
        if self.left <= 0:
            raise Finished("interrupted")


class LastSnapshot(Watcher):
    snapshot = None

    def on_generation(self, snapshot):
        self.snapshot = snapshot


def finished_run(backend, generations, ablation=(), **settings):
    """With no prover, which would end a small search before it had shown anything."""
    settings = Settings(shop=backend.problem.shop, generations=generations, **settings)
    driver, last = Driver(backend, settings, Budget(generations=generations)), LastSnapshot()
    driver.watchers.append(last)
    ending = driver.run(ablation={"proves": False, **dict(ablation)})
    return SimpleNamespace(**vars(ending), best=driver.incumbent, snapshot=last.snapshot)


def run_cli(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def cli_json(*arguments, **options):
    done = run_cli(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(done):
    """The one short message of a command that failed."""
    assert done.returncode != 0 and "Traceback" not in done.stderr, done.stderr
    assert done.stderr.count("error:") == 1 and len(done.stderr) < 600, done.stderr
    return done.stderr

"""The hot kernel of each other kind of work, as a search runs it, for `gpu-hgsa bench`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.backends.checks.samples import sample_job_shop, sample_order_book, sample_problem
from gpu_hgsa.backends.checks.throughput import Work
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.interface import Backend, Task
from gpu_hgsa.backends.interface.walks import Walks
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.runtime.driver import Driver
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.lists.presets import tuned_preset
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.tuning import choose_tuning

_MOST_JOBS, _MOST_MACHINES, _MOST_STAGES = 500, 20, 5
_MOST_ROUTED_JOBS = 50  # a GPU leaves much larger job shops to the CPU


@dataclass(frozen=True)
class Workload:
    kind: str
    unit: str
    problem: Problem
    task: Task
    work: Callable[[Backend, Incumbent], Work]


def workloads(jobs: int, machines: int) -> list[Workload]:
    jobs, machines = min(jobs, _MOST_JOBS), min(max(machines, 2), _MOST_MACHINES)
    stages = sample_order_book(jobs, min(machines, _MOST_STAGES), Shop.ORDINARY, parallel=2)
    annealed = {
        "order books": sample_order_book(jobs, machines, Shop.ORDINARY),
        "plants": replace(stages, by_operations=True),
        "job shops": sample_job_shop(min(jobs, _MOST_ROUTED_JOBS), machines),
    }
    return [
        *(Workload(kind, "moves", x, Task.ANNEALING, annealing) for kind, x in annealed.items()),
        Workload("proofs", "nodes", sample_problem(jobs, machines), Task.PROOF, exploring),
    ]


def settled(problem: Problem) -> Incumbent:
    """A good plan to start from. From a bad one, most moves are made, which costs far more."""
    settings = Settings(generations=2, population=2)
    driver = Driver(CpuBackend(problem), settings, Budget(generations=2))
    driver.run(ablation={"proves": False})
    return driver.incumbent


def annealing(backend: Backend, best: Incumbent) -> Work:
    """As many chains as fill the device."""
    budget = Budget(generations=100, generation=75)  # late enough for single operations
    tuning = choose_tuning(backend, budget, {"members": backend.chains})
    pacer = Pacer(budget, backend.wait, lambda: "", lambda: None)
    sweep = tuned_preset(backend, pacer, best, tuning, leads=True).sweep()
    rows = np.tile(best.order.astype(np.int32), (backend.chains, 1))

    def anneal(steps: int) -> int:
        counters = backend.new_counters(backend.chains)
        chains = backend.start_chains(backend.scored(backend.upload(rows)), counters)
        backend.anneal(chains, 2, range(steps), sweep)
        return int(backend.download(counters).sum())

    return anneal


def exploring(backend: Backend, best: Incumbent) -> Work:
    """It goes on with one proof, and starts it again if it ends."""
    walks, target = Walks(backend.problem.jobs, backend.chains), best.cost - 1

    def explore(quota: int) -> int:
        if walks.are_done:
            walks.start(target)
        nodes = backend.explore(walks, target, quota).nodes
        walks.share_out()
        return nodes

    for _ in range(backend.chains.bit_length()):  # until every walker has work
        explore(4)
    return explore

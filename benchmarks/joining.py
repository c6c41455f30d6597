"""How long a GPU compiles before it joins a search, by real CuPy and NVRTC on a mock driver."""

import time
from contextlib import closing

from benchmarks import trials
from benchmarks.instances import load
from gpu_hgsa.backends.checks.samples import sample_plant
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.runtime.presets import gpu_tasks
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.search.budget import Budget
from tests.emulator import Card, emulated_gpu, mock_driver

_KINDS = [
    ("uniform-100x20", "ordinary", "makespan"),
    ("uniform-800x60", "ordinary", "makespan"),
    ("uniform-50x256", "ordinary", "makespan"),
    ("job-100x20", "ordinary", "makespan"),
    ("uniform-50x20", "blocking", "makespan"),
    ("uniform-500x60", "blocking", "makespan"),
    ("uniform-100x20", "no-wait", "makespan"),
    ("book-200x10", "ordinary", "tardiness"),
    ("families-100x20", "ordinary", "tardiness"),
    ("families-100x20", "blocking", "flowtime"),
    ("families-100x20", "no-wait", "flowtime"),
    ("book-200x10", "ordinary", "late-jobs"),
    ("plant-200x4", "ordinary", "tardiness"),
    ("job_shop-30x20", "ordinary", "makespan"),
]


def joining(architecture: int = 89, repeats: int = 3) -> None:
    """Print the seconds of compiling for each task, in the order in which the GPU takes them up."""
    mock_driver.nvrtc.is_used, rows = True, []
    problems = {x: convert(load(f"{x[0]}-0"), Shop(x[1]), ranked(x[2])).problem for x in _KINDS}
    problems["every rule of a plant", "ordinary", "tardiness"] = sample_plant(200)
    for (name, shop, objective), problem in problems.items():
        runs = [_seconds_by_task(problem, architecture) for _ in range(repeats)]
        first, *later = (f"{task} {min(run[task] for run in runs):.1f}" for task in runs[0])
        rows.append([name, shop, objective, first, ", ".join(later)])
    trials.print_table(["Instance", "Shop", "Objective", "Before it joins", "While it works"], rows)


def _seconds_by_task(problem: Problem, architecture: int) -> dict[str, float]:
    """On a new card, for which nothing has been compiled."""
    seconds, card = {}, emulated_gpu(Card(architecture=architecture))
    with closing(CudaBackend(problem, card)) as gpu, closing(CpuBackend(problem, 1)) as cpu:
        for task in gpu_tasks(Settings(10), cpu, Budget(10), {}, island=0):
            began = time.perf_counter()
            gpu.compile_for(task)
            seconds[task.name.lower()] = time.perf_counter() - began
    return seconds


if __name__ == "__main__":
    trials.main(joining)

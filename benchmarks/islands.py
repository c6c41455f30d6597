"""One MPI rank against several, each on one thread. Needs mpi4py, and mpiexec on the PATH."""

import json
import subprocess
import sys
from typing import Annotated

import numpy as np
from typer import Option

from benchmarks import trials
from benchmarks.instances import best_known, expand, load
from gpu_hgsa.runtime.hardware.world import MpiWorld
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search


def islands(
    sets: str = "50x20,100x20",
    budget: float = 1,
    seeds: trials.Seeds = 3,
    ranks: int = 2,
    as_rank: Annotated[bool, Option(hidden=True)] = False,
) -> None:
    """Print the mean gap, the moves a second, and the share of time spent communicating."""
    if as_rank:
        return _measure(sets, budget, seeds)
    rows = []
    for column in expand(sets):
        options = ["--sets", column, "--budget", str(budget), "--seeds", str(seeds), "--as-rank"]
        for count in 1, ranks:
            command = ["mpiexec", "-n", str(count), sys.executable, "-m", __spec__.name, *options]
            gap, moves, talk = json.loads(subprocess.check_output(command))
            if count == 1:
                alone = moves
            rows.append([column, count, gap, round(moves / 1e6), moves / alone, talk])
    header = ["Size", "Ranks", "Gap, %", "Million moves/s", "× one rank", "Communicating, %"]
    trials.print_table(header, rows, digits=3)


def _measure(sets: str, budget: float, seeds: int) -> None:
    world, gaps, totals = MpiWorld(), [], np.zeros(3)
    for name in expand(sets)[sets]:
        for seed in range(1, seeds + 1):
            seconds = budget * load(name).times.size / 1000
            settings = Settings(seconds, seed=seed, backend="cpu", threads=1)
            outcome = search(load(name), settings, world=world)
            gaps.append(trials.gap(outcome.result.makespan, best_known(name)))
            talk = outcome.islands.seconds if outcome.islands else 0
            totals += outcome.result.seconds, outcome.ending.moves, talk
    if world.rank == 0:
        print(json.dumps([np.mean(gaps), totals[1] / totals[0], 100 * totals[2] / totals[0]]))


if __name__ == "__main__":
    trials.main(islands)

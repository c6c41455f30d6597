"""Annealing moves per second, against the baseline's insertion moves."""

import os
import statistics

from benchmarks import trials
from benchmarks.instances import load
from gpu_hgsa.backends.cpu.library import instruction_sets
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search


def moves_per_second(name: str, seconds: float) -> float:
    """Over a whole search with the beams left out: construction and breeding take time too."""
    settings = Settings(seconds, backend="cpu", threads=1)
    outcome = search(load(name), settings, ablation={"beam_share": 0, "proves": False})
    return outcome.ending.moves / outcome.result.seconds


def speed(instances: str = "ta051,ta111", seconds: float = 2, repeats: int = 3) -> None:
    """Print millions of moves a second: medians of runs that take turns."""
    rows = []
    for name in instances.split(","):
        for simd in instruction_sets():
            os.environ["GPU_HGSA_SIMD"] = simd
            rounds = []
            for _ in range(repeats):
                output = trials.run_peer(trials.baseline(), load(name).times, seconds)
                theirs = float(output.split()[0])
                one = moves_per_second(name, seconds)
                rounds.append((theirs / 1e6, one / 1e6, one / theirs))
            rows.append([name, simd, *map(statistics.median, zip(*rounds, strict=True))])
    header = ["Instance", "SIMD", "Baseline", "One thread", "× baseline"]
    trials.print_table(header, rows)


if __name__ == "__main__":
    trials.main(speed)

"""Whether the command keeps to its time, and how much memory it takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import trials
from benchmarks.instances import generate

_CASES = [
    (800, 60, "--time 0.1"),
    (800, 60, "--time 2"),
    (800, 60, "--time 2 --backend numpy"),
    (800, 60, "--time 2 --preset paper"),
    (800, 60, "--time 2 --preset paper --backend numpy"),
    (800, 60, "--time 2 --shop blocking"),
    (800, 60, "--time 2 --shop no-wait"),
    (8000, 60, "--time 20"),
]


def _command(*arguments: str) -> tuple[str, float, float]:
    """Its output, seconds and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "gpu_hgsa", *arguments], stdout=subprocess.PIPE
    )
    output = process.stdout.read().decode() if process.stdout else ""
    usage = os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - began, usage.ru_maxrss / 1024


def limits() -> None:
    """Print the search's seconds, the whole command's, and its peak memory. Linux only."""
    rows = [["", "--help", np.nan, _command("--help")[1], "-"]]
    with tempfile.TemporaryDirectory() as folder:
        for jobs, machines, options in _CASES:
            path, header = Path(folder, "times.csv"), ",".join(f"M{k}" for k in range(machines))
            np.savetxt(
                path, generate("uniform", jobs, machines), "%d", ",", header=header, comments=""
            )
            output, seconds, megabytes = _command("solve", str(path), "--json", *options.split())
            searched = json.loads(output)["seconds"]
            rows.append([f"{jobs}×{machines}", options, searched, seconds, round(megabytes)])
    trials.print_table(["Size", "Options", "Search, s", "Command, s", "Peak MB"], rows)


if __name__ == "__main__":
    trials.main(limits)

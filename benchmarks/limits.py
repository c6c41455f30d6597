"""Whether the command keeps to its time, and how much memory it takes."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import gpu_hgsa
from benchmarks import trials
from benchmarks.generated import BOOKS, generate, generate_order_book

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
_BOOKS = (2000, 8, 1), (20_000, 8, 1), (20_000, 5, 2)  # orders, stages, and machines in each


def _command(*arguments: str) -> tuple[str, float, float]:
    """Its output, seconds and peak megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", "gpu_hgsa", *arguments], stdout=subprocess.PIPE
    )
    output = process.stdout.read().decode() if process.stdout else ""
    usage = os.wait4(process.pid, 0)[2]
    return output, time.perf_counter() - began, usage.ru_maxrss / 1024


def _order_book(folder: Path, jobs: int, stages: int, each: int) -> list[Any]:
    """Beside the best of sorts by due date, with each stretch of some length grouped by family."""
    book = generate_order_book(jobs, stages, 5, **BOOKS["real_families"])
    assert not (book.due is None or book.weights is None)
    assert not (book.families is None or book.setups is None)
    orders, setups = folder / "orders.csv", folder / "setups.csv"
    columns = np.arange(jobs), book.due // each, book.weights, book.families, book.times
    header = ",".join(["order,due,weight,family", *(f"M{k}" for k in range(stages))])
    np.savetxt(orders, np.column_stack(columns), "%d", ",", header=header, comments="")
    pairs = [(*pair, time) for pair, time in np.ndenumerate(book.setups[0])]
    np.savetxt(setups, pairs, "%d", ",", header="from,to,time", comments="")
    parallel = ",".join([str(each)] * stages)
    options = f"--time 3 --parallel {parallel}" if each > 1 else "--time 3"
    output, seconds, megabytes = _command(
        *f"solve {orders} --setups {setups} --weight weight --family family {options}".split(),
        *("--objective", "tardiness", "--json"),
    )
    shop = gpu_hgsa.read(orders, setups=setups, weight="weight", family="family", parallel=parallel)
    by_date = book.due.argsort(kind="stable")
    grouped = min(
        gpu_hgsa.evaluate(shop, by_date[np.lexsort(keys)], objective="tardiness").value
        for keys in ((book.families[by_date], np.arange(jobs) // x) for x in (50, 200, 1000, jobs))
    )
    value = json.loads(output)["value"]
    return [f"{jobs}×{stages}", options, seconds, round(megabytes), value, grouped]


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
        books = [_order_book(Path(folder), *case) for case in _BOOKS]
    trials.print_table(["Size", "Options", "Search, s", "Command, s", "Peak MB"], rows)
    trials.print_table(
        ["Orders", "Options", "Command, s", "Peak MB", "Tardiness", "Grouped by family"], books
    )


if __name__ == "__main__":
    trials.main(limits)

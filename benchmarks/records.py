"""Checks orders that beat a published makespan, by a plain loop that the solver has no part in."""

import json
import shutil
from pathlib import Path

from benchmarks import trials
from benchmarks.instances import best_known, load

RECORDS = Path(__file__).with_name("records")


def _files(folder: Path) -> list[Path]:
    """Published no-wait values are optimal."""
    return [*folder.glob("*-ordinary-*.json"), *folder.glob("*-blocking-*.json")]


def _times(name: str, vrf: Path) -> list[list[int]]:
    """A VRF file holds jobs, machines, and then a machine and a time for each operation."""
    if not name.startswith("VFR"):
        return load(name).times.tolist()
    jobs, machines, *pairs = map(int, (vrf / f"{name}_Gap.txt").read_text().split())
    return [pairs[1::2][job * machines : (job + 1) * machines] for job in range(jobs)]


def _makespan(times: list[list[int]], order: list[int], shop: str) -> int | None:
    """Jobs count from 1. None if `order` doesn't hold each once."""
    if sorted(order) != list(range(1, len(times) + 1)):
        return None
    free = [0] * len(times[0])
    for job in order:
        end = 0
        for k, time in enumerate(times[job - 1]):
            start = max(end, free[k])
            if k and shop == "blocking":
                free[k - 1] = start
            free[k] = end = start + time
    return free[-1]


def records(vrf: Path, results: trials.Folder = trials.RESULTS) -> None:
    """Keep each instance's best order in benchmarks/records, while it is below the best known."""
    best: dict[tuple[str, str], tuple[int, Path]] = {}
    for path in [*_files(RECORDS), *_files(results / "records")]:
        (name, shop, _), record = path.name.split("-"), json.loads(path.read_text())
        makespan = _makespan(_times(name, vrf), list(map(int, record["order"])), shop)
        if makespan is None or makespan != record["makespan"]:
            raise SystemExit(f"error: {path} says {record['makespan']}, but takes {makespan}.")
        to_beat = best[name, shop][0] if (name, shop) in best else best_known(name, shop) or 0
        if makespan < to_beat:
            best[name, shop] = makespan, path
    kept = {path.name for _, path in best.values()}
    for path in _files(RECORDS):
        if path.name not in kept:
            path.unlink()
    for _, path in best.values():
        if path.parent != RECORDS:
            shutil.copy(path, RECORDS)
    rows = [[*case, best_known(*case), makespan] for case, (makespan, _) in sorted(best.items())]
    trials.print_table(["Instance", "Shop", "Best known", "Ours"], rows)


if __name__ == "__main__":
    trials.main(records)

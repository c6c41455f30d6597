"""Checks orders that beat a published makespan, by a plain loop that the solver has no part in."""

import json
import shutil
from pathlib import Path

from benchmarks import trials
from benchmarks.instances import best_known, load

RECORDS = Path(__file__).with_name("records")
_FILES = "*-ordinary-*.json"


def _times(name: str, vrf: Path) -> list[list[int]]:
    """A VRF file holds jobs, machines, and then a machine and a time for each operation."""
    if not name.startswith("VFR"):
        return load(name).times.tolist()
    jobs, machines, *pairs = map(int, (vrf / f"{name}_Gap.txt").read_text().split())
    return [pairs[1::2][job * machines : (job + 1) * machines] for job in range(jobs)]


def _makespan(times: list[list[int]], order: list[int]) -> int | None:
    """Jobs count from 1. None if `order` doesn't hold each once."""
    if sorted(order) != list(range(1, len(times) + 1)):
        return None
    ends = [0] * (len(times[0]) + 1)
    for job in order:
        for k, time in enumerate(times[job - 1]):
            ends[k + 1] = max(ends[k], ends[k + 1]) + time
    return ends[-1]


def records(vrf: Path, results: trials.Folder = trials.RESULTS) -> None:
    """Keep each instance's best order in benchmarks/records, while it is below the best known."""
    best: dict[str, tuple[int, Path]] = {}
    for path in [*RECORDS.glob(_FILES), *(results / "records").glob(_FILES)]:
        name, record = path.name.split("-")[0], json.loads(path.read_text())
        makespan = _makespan(_times(name, vrf), list(map(int, record["order"])))
        if makespan is None or makespan != record["makespan"]:
            raise SystemExit(f"error: {path} says {record['makespan']}, but takes {makespan}.")
        if makespan < (best[name][0] if name in best else best_known(name) or 0):
            best[name] = makespan, path
    kept = {path.name for _, path in best.values()}
    for path in RECORDS.glob(_FILES):
        if path.name not in kept:
            path.unlink()
    for _, path in best.values():
        if path.parent != RECORDS:
            shutil.copy(path, RECORDS)
    rows = [[name, best_known(name), makespan] for name, (makespan, _) in sorted(best.items())]
    trials.print_table(["Instance", "Best known", "Ours"], rows)


if __name__ == "__main__":
    trials.main(records)

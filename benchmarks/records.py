"""Checks orders that beat a published VRF value, with code that shares nothing with the solver."""

import json
import shutil
from pathlib import Path

from benchmarks import trials
from benchmarks.instances import best_known

RECORDS = Path(__file__).with_name("records")


def plain_makespan(vrf_file: Path, order: list[int]) -> int:
    """The file holds jobs, machines, then a machine and a time for each operation. Jobs from 1."""
    jobs, machines, *pairs = map(int, vrf_file.read_text().split())
    if sorted(order) != list(range(1, jobs + 1)):
        raise SystemExit(f"error: an order for {vrf_file.name} doesn't hold each job once.")
    times, ends = pairs[1::2], [0] * (machines + 1)
    for job in order:
        for k in range(machines):
            ends[k + 1] = max(ends[k], ends[k + 1]) + times[(job - 1) * machines + k]
    return ends[-1]


def records(vrf: Path, results: trials.Folder = trials.RESULTS) -> None:
    """Keep each instance's best order in benchmarks/records, while it is below the best known."""
    best: dict[str, tuple[int, Path]] = {}
    for path in [*RECORDS.glob("VFR*.json"), *(results / "records").glob("VFR*.json")]:
        name, record = path.name.split("-")[0], json.loads(path.read_text())
        makespan = plain_makespan(vrf / f"{name}_Gap.txt", list(map(int, record["order"])))
        if makespan != record["makespan"]:
            raise SystemExit(f"error: {path} says {record['makespan']}, but takes {makespan}.")
        if makespan < (best[name][0] if name in best else best_known(name) or 0):
            best[name] = makespan, path
    kept = {path.name for _, path in best.values()}
    for path in RECORDS.glob("VFR*.json"):
        if path.name not in kept:
            path.unlink()
    for _, path in best.values():
        if path.parent != RECORDS:
            shutil.copy(path, RECORDS)
    rows = [[name, best_known(name), makespan] for name, (makespan, _) in sorted(best.items())]
    trials.print_table(["Instance", "Best known", "Ours"], rows)


if __name__ == "__main__":
    trials.main(records)

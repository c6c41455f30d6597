"""OR-Tools CP-SAT as a peer, on one thread. Usage: cp_sat.py INSTANCE SECONDS SEED

It prints the makespan, or "none". Building the model doesn't count against its time.
"""

import sys
from itertools import combinations, pairwise
from pathlib import Path

from ortools.sat.python import cp_model


def solve(times: list[list[int]], seconds: float, seed: int) -> int | None:
    """`times` has a row for each machine."""
    model, horizon = cp_model.CpModel(), sum(map(sum, times))
    makespan = model.new_int_var(0, horizon, "")
    machines = [
        [model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), t, "") for t in row]
        for row in times
    ]
    for operations in machines:
        model.add_no_overlap(operations)
    jobs = list(zip(*machines, strict=True))
    for job in jobs:
        for earlier, later in pairwise(job):
            model.add(later.start_expr() >= earlier.end_expr())
        model.add(makespan >= job[-1].end_expr())
    for one, other in combinations(jobs, 2):
        first = model.new_bool_var("")
        for a, b in zip(one, other, strict=True):
            model.add(b.start_expr() >= a.end_expr()).only_enforce_if(first)
            model.add(a.start_expr() >= b.end_expr()).only_enforce_if(~first)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.num_workers = 1
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.value(makespan) if found else None


if __name__ == "__main__":
    rows = [list(map(int, line.split())) for line in Path(sys.argv[1]).read_text().splitlines()]
    print(solve(rows[1:], float(sys.argv[2]), int(sys.argv[3])) or "none")

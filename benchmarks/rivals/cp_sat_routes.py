"""OR-Tools CP-SAT on any routes. Usage: cp_sat_routes.py SECONDS OBJECTIVE THREADS FILE...

Each FILE is as plant.cpp reads it. For each it prints the value, or "none", and whether that is
proved. Building the model doesn't count against its time.
"""

import sys
from collections.abc import Iterator
from itertools import islice, permutations
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model


def solve(text: str, seconds: float, objective: str, threads: int) -> tuple[int | str, bool]:
    numbers = map(int, text.split())
    count, machines, families = islice(numbers, 3)
    jobs = [_job(numbers) for _ in range(count)]
    tables = [[[*islice(numbers, families)] for _ in range(families)] for _ in range(machines)]
    model, longest_setup = cp_model.CpModel(), max(max(map(max, table)) for table in tables)
    horizon = max(job[0] for job in jobs) + sum(
        max(time for _, time in step) + longest_setup for job in jobs for step in job[-1]
    )
    queues: list[list[Any]] = [[] for _ in range(machines)]
    costs: dict[str, list[Any]] = {
        x: [] for x in ("ends", "flowtime", "tardiness", "late-jobs", "setups")
    }
    for release, due, weight, family, steps in jobs:
        ready: Any = release
        for options in steps:
            start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
            model.add(start >= ready)
            chosen, ready = [model.new_bool_var("") for _ in options], end
            model.add_exactly_one(chosen)
            for is_chosen, (machine, time) in zip(chosen, options, strict=True):
                span = model.new_optional_interval_var(start, time, end, is_chosen, "")
                queues[machine].append((span, is_chosen, start, end, family))
        tardiness, is_late = model.new_int_var(0, horizon, ""), model.new_bool_var("")
        model.add(tardiness >= ready - due)
        model.add(ready <= due).only_enforce_if(~is_late)
        for name, cost in zip(costs, (ready, ready - release, tardiness, is_late), strict=False):
            costs[name].append(cost if name == "ends" else weight * cost)
    for queue, table in zip(queues, tables, strict=True):
        model.add_no_overlap([span for span, *_ in queue])
        if queue and any(map(any, table)):
            costs["setups"] += _setups(model, queue, table)
    makespan = model.new_int_var(0, horizon, "")
    model.add_max_equality(makespan, costs["ends"])
    model.minimize(makespan if objective == "makespan" else sum(costs[objective]))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, threads
    status = solver.solve(model)
    is_found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if is_found else "none", status == cp_model.OPTIMAL


def _job(numbers: Iterator[int]) -> tuple[Any, ...]:
    """Its release, due date, weight and family, and each step's machines and times."""
    *data, steps = islice(numbers, 5)
    return *data, [[[*islice(numbers, 2)] for _ in range(next(numbers))] for _ in range(steps)]


def _setups(model: Any, queue: list[Any], table: list[list[int]]) -> list[Any]:
    """A circuit through the machine's operations."""
    arcs, costs, idle = [], [], len(queue)
    for i, (_, is_chosen, *_) in enumerate(queue):
        arcs += [
            (i, i, ~is_chosen),
            (idle, i, model.new_bool_var("")),
            (i, idle, model.new_bool_var("")),
        ]
    for i, j in permutations(range(len(queue)), 2):
        follows, setup = model.new_bool_var(""), table[queue[i][4]][queue[j][4]]
        model.add(queue[j][2] >= queue[i][3] + setup).only_enforce_if(follows)
        arcs.append((i, j, follows))
        costs.append(setup * follows)
    is_unused = model.new_bool_var("")
    for _, is_chosen, *_ in queue:
        model.add_implication(is_chosen, ~is_unused)
    model.add_circuit([*arcs, (idle, idle, is_unused)])
    return costs


if __name__ == "__main__":
    for path in sys.argv[4:]:
        value, is_proved = solve(
            Path(path).read_text(), float(sys.argv[1]), sys.argv[2], int(sys.argv[3])
        )
        print(value, int(is_proved), flush=True)

"""OR-Tools on a flow shop with powers. Usage: cp_sat_energy.py OBJECTIVE SECONDS

It reads a JSON list of shops, whose jobs are in the order of a plan that meets the deadline. For
each it prints the value in kW × minutes, or those × cents, and whether that is proved.

CP-SAT starts from that plan. With 0 seconds the order stays, and a minimum cut finds its cheapest
timing exactly (Möhring, Schulz, Stork and Uetz, 2003).
"""

import json
import sys
from typing import Any

import numpy as np
from ortools.graph.python import max_flow
from ortools.sat.python import cp_model


def heads(times: np.ndarray) -> Any:
    ends = np.zeros(np.add(times.shape, 1), np.int64)
    for job, machine in np.ndindex(times.shape):
        ends[job + 1, machine + 1] = (
            max(ends[job, machine + 1], ends[job + 1, machine]) + times[job, machine]
        )
    return ends[1:, 1:] - times


def searched(shop: dict[str, Any], sums: list[int], seconds: float) -> tuple[int | None, bool]:
    """Each position chooses its job, which does better here than intervals."""
    times, model, latest = np.array(shop["times"]), cp_model.CpModel(), shop["deadline"]
    jobs, first, total = len(times), heads(times), 0
    order = [model.new_int_var(0, jobs - 1, "") for _ in range(jobs)]
    model.add_all_different(order)
    ends = np.empty(times.shape, object)

    def hinted(least: int, most: int, value: int) -> Any:
        model.add_hint(variable := model.new_int_var(least, most, ""), int(value))
        return variable

    def paid(moment: Any, value: int) -> Any:
        if sums[-1] == len(sums) - 1:  # every price is 1
            return moment
        model.add_element(moment, sums, found := hinted(0, sums[-1], sums[value]))
        return found

    for position, job in enumerate(order):
        model.add_hint(job, position)
    for position, machine in np.ndindex(times.shape):
        own, working, idle = (
            times[:, machine].tolist(),
            shop["working"][machine],
            shop["idle"][machine],
        )
        began, ended = first[position, machine], first[position, machine] + own[position]
        start, end = hinted(0, latest, began), hinted(0, latest, ended)
        model.add_element(order[position], own, time := hinted(min(own), max(own), own[position]))
        model.add(end == start + time)
        for before in [ends[position - 1, machine]] * (position > 0) + [
            ends[position, machine - 1]
        ] * (machine > 0):
            model.add(start >= before)
        ends[position, machine] = end
        total += (working - idle * (position < jobs - 1)) * paid(end, ended)
        total -= (working - idle * (position > 0)) * paid(start, began)
    model.minimize(total)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, status == cp_model.OPTIMAL


def shifted(shop: dict[str, Any], sums: np.ndarray) -> int:
    """A node says that an operation starts at some minute or later."""
    times = np.array(shop["times"])
    first, last = heads(times), shop["deadline"] - (heads(times[::-1, ::-1])[::-1, ::-1] + times)
    offsets = 2 + (last - first).cumsum().reshape(times.shape) - (last - first) - first - 1
    flow, total = max_flow.SimpleMaxFlow(), 0
    for job, machine in np.ndindex(times.shape):
        at, time = np.arange(first[job, machine], last[job, machine] + 1), times[job, machine]
        working, idle = shop["working"][machine], shop["idle"][machine]
        costs = (working - idle * (job < len(times) - 1)) * sums[at + time]
        costs = costs - (working - idle * (job > 0)) * sums[at]
        nodes, steps = offsets[job, machine] + at[1:], np.diff(costs)
        total += costs[0] + steps.clip(max=0).sum()
        flow.add_arcs_with_capacity(
            np.where(steps < 0, 0, nodes), np.where(steps < 0, nodes, 1), abs(steps)
        )
        implied = [(nodes[1:], nodes[:-1])]
        for other in [(job + 1, machine), (job, machine + 1)]:
            if other[0] < times.shape[0] and other[1] < times.shape[1]:
                binds = at[1:] + time > first[other]
                implied.append((nodes[binds], offsets[other] + at[1:][binds] + time))
        for tails, tips in implied:
            flow.add_arcs_with_capacity(tails, tips, np.full(len(tails), 2**40))
    flow.solve(0, 1)
    return int(total + flow.optimal_flow())


if __name__ == "__main__":
    for each in json.load(sys.stdin):
        prices = each["prices"] if sys.argv[1] == "energy-cost" else [1] * len(each["prices"])
        paid, seconds = np.cumsum([0, *prices]), float(sys.argv[2])
        answer = searched(each, paid.tolist(), seconds) if seconds else (shifted(each, paid), True)
        print(json.dumps(answer), flush=True)

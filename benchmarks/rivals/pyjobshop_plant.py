"""PyJobShop on a plant. Usage: pyjobshop_plant.py tardiness SECONDS

Its input and output are those of cp_sat_plant.py. It can't state buffers, nor a machine's first
setup, and its setups go on through breaks: all of which are to its advantage. Building the model
doesn't count against its time.
"""

import json
import math
import sys
from itertools import pairwise, permutations
from typing import Any

from pyjobshop import Model

_WORKERS = 8  # with fewer, it leaves out its neighbourhood searches


def solve(plant: dict[str, Any], seconds: float) -> tuple[int | None, bool]:
    model, machines, routes = Model(), {}, {}
    for name, machine in plant["machines"].items():
        spells = [(0, 0), *machine["spells"]]
        machines[name] = model.add_machine(
            [(x[1], y[0]) for x, y in pairwise(spells) if x[1] < y[0]]
        )
    queues: dict[str, list[Any]] = {name: [] for name in machines}
    for order in plant["orders"]:
        job = model.add_job(order["weight"], order["release"], plant["horizon"], order["due"])
        tasks = routes[order["name"]] = [
            model.add_task(job, allow_breaks=True) for _ in order["steps"]
        ]
        for task, step in zip(tasks, order["steps"], strict=True):
            for name, time in step["options"].items():
                model.add_mode(task, machines[name], time)
                queues[name].append((task, step))
        for (task, following), step in zip(pairwise(tasks), order["steps"], strict=False):
            model.add_end_before_start(task, following, step["wait"])
            if step["longest_wait"] is not None:
                model.add_start_before_end(following, task, -step["longest_wait"])
    for order in plant["orders"]:
        for name in order["after"]:
            model.add_end_before_start(routes[name][-1], routes[order["name"]][0])
    for name, queue in queues.items():
        table = plant["machines"][name]["changeovers"]
        for (task, step), (following, its_step) in permutations(queue, 2):
            if time := its_step["setup"] + table.get(step["family"], {}).get(its_step["family"], 0):
                model.add_setup_time(machines[name], task, following, time)
    model.set_objective(weight_total_tardiness=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=_WORKERS)
    value = round(result.objective) if math.isfinite(result.objective) else None
    return value, result.status.value == "Optimal"


if __name__ == "__main__":
    for each in json.load(sys.stdin):
        print(json.dumps(solve(each, float(sys.argv[2]))), flush=True)

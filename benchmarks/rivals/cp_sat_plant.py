"""OR-Tools CP-SAT on tiny plants, with every rule. Usage: cp_sat_plant.py OBJECTIVE SECONDS

It reads a JSON list of plants, as benchmarks/tables/rivals.py spells them out. For each it prints
the value, or null, and whether that is proved.
"""

import json
import sys
from itertools import pairwise, permutations
from types import SimpleNamespace
from typing import Any

from ortools.sat.python import cp_model


class Plant:
    def __init__(self, plant: dict[str, Any]) -> None:
        self._plant, self.model = plant, cp_model.CpModel()
        self._queues: dict[str, list[SimpleNamespace]] = {name: [] for name in plant["machines"]}
        routes = {x["name"]: [*map(self._operation, x["steps"])] for x in plant["orders"]}
        self.ends = {name: route[-1].end for name, route in routes.items()}
        for order in plant["orders"]:
            for ready in [order["release"], *(self.ends[name] for name in order["after"])]:
                self.model.add(routes[order["name"]][0].start >= ready)
        self._link([pair for route in routes.values() for pair in pairwise(route)])
        self.changeovers = sum(self._sequence(name) for name in self._queues)

    def moment(self) -> Any:
        return self.model.new_int_var(0, self._plant["horizon"], "")

    def _operation(self, step: dict[str, Any]) -> SimpleNamespace:
        """`begin` and `free` are in its machine's working time."""
        own = SimpleNamespace(
            step=step, **{x: self.moment() for x in ("start", "end", "leave", "begin", "free")}
        )
        self.model.add(own.leave >= own.end)
        chosen = {machine: self.model.new_bool_var("") for machine in step["options"]}
        self.model.add_exactly_one(chosen.values())
        for machine, time in step["options"].items():
            self._queues[machine].append(SimpleNamespace(**vars(own), is_chosen=chosen[machine]))
            self._in_a_spell(machine, chosen[machine], own.start, own.begin)
            self._in_a_spell(machine, chosen[machine], own.end - 1, own.begin + time - 1)
            self._in_a_spell(machine, chosen[machine], resumes := self.moment(), own.free)
            self.model.add(resumes >= own.leave).only_enforce_if(chosen[machine])
            self.model.add(own.free >= own.begin + time).only_enforce_if(chosen[machine])
        return own

    def _in_a_spell(self, machine: str, is_chosen: Any, moment: Any, work: Any) -> None:
        worked, spells = 0, []
        for begin, end in self._plant["machines"][machine]["spells"]:
            spells.append(is_in := self.model.new_bool_var(""))
            self.model.add_linear_constraint(moment, begin, end - 1).only_enforce_if(is_in)
            self.model.add(work == worked + moment - begin).only_enforce_if(is_in)
            worked += end - begin
        self.model.add(sum(spells) == is_chosen)

    def _link(self, pairs: list[tuple[SimpleNamespace, SimpleNamespace]]) -> None:
        for earlier, later in pairs:
            self.model.add(later.start >= earlier.end + earlier.step["wait"])
            self.model.add(later.start >= earlier.leave)
            if earlier.step["longest_wait"] is not None:
                self.model.add(later.start <= earlier.end + earlier.step["longest_wait"])
        for stage, size in self._plant["buffers"].items():
            own = [(x.leave, y.start) for x, y in pairs if y.step["stage"] == stage]
            stays = [self.model.new_interval_var(x, self.moment(), y, "") for x, y in own]
            self.model.add_cumulative(stays, [1] * len(stays), size)

    def _sequence(self, name: str) -> Any:
        """Returns the time of the machine's changeovers."""
        machine, queue, model = self._plant["machines"][name], self._queues[name], self.model
        idle = SimpleNamespace(free=0, step={"family": machine["family"]})
        arcs, total = [(0, 0, model.new_bool_var(""))], 0
        arcs += [(at, at, ~own.is_chosen) for at, own in enumerate(queue, 1)]
        for own in queue:
            model.add_implication(arcs[0][2], ~own.is_chosen)
        for (at, previous), (to, own) in permutations(enumerate([idle, *queue]), 2):
            arcs.append((at, to, follows := model.new_bool_var("")))
            if to:
                changeover = (
                    machine["changeovers"]
                    .get(previous.step["family"], {})
                    .get(own.step["family"], 0)
                )
                model.add(
                    own.begin >= previous.free + changeover + own.step["setup"]
                ).only_enforce_if(follows)
                total += changeover * follows
        model.add_circuit(arcs)
        return total


def solve(given: dict[str, Any], objective: str, seconds: float) -> tuple[int | None, bool]:
    plant = Plant(given)
    model, makespan, costs = plant.model, plant.moment(), []
    for order in given["orders"]:
        end, late, is_late = plant.ends[order["name"]], plant.moment(), model.new_bool_var("")
        model.add(makespan >= end)
        model.add(late >= end - order["due"])
        model.add(late == 0).only_enforce_if(~is_late)
        own = {"flowtime": end - order["release"], "tardiness": late, "late-jobs": is_late}
        costs.append(order["weight"] * own.get(objective, 0))
    model.minimize({"makespan": makespan, "setups": plant.changeovers}.get(objective, sum(costs)))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, status in (
        cp_model.OPTIMAL,
        cp_model.INFEASIBLE,
    )


if __name__ == "__main__":
    for each in json.load(sys.stdin):
        print(json.dumps(solve(each, sys.argv[1], float(sys.argv[2]))), flush=True)

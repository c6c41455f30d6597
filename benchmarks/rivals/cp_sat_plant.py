"""OR-Tools CP-SAT on tiny plants, with every rule. Usage: cp_sat_plant.py OBJECTIVE SECONDS

It reads a JSON list of plants, as benchmarks/tables/rivals.py spells them out. For each it prints
the value, or null, and whether that is proved. Energy counts kW × minutes, and its cost cents too.
A plant may have a "deadline", and may say that its machines keep "one_order". Several objectives
are solved in turn, and the last one's value is printed.
"""

import json
import sys
from itertools import accumulate, combinations, pairwise, permutations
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
        for first, second in combinations(routes.values(), 2) if plant.get("one_order") else ():
            leads = self.model.new_bool_var("")
            for one, other in zip(first, second, strict=True):
                self.model.add(one.start < other.start).only_enforce_if(leads)
                self.model.add(one.start > other.start).only_enforce_if(~leads)

    def drawn(self, *, is_priced: bool) -> Any:
        return sum(
            self._drawn(self._plant["machines"][name], own, is_priced)
            for name, queue in self._queues.items()
            for own in queue
        )

    def _drawn(self, machine: dict[str, Any], own: SimpleNamespace, is_priced: bool) -> Any:
        model, prices = self.model, [*machine["prices"], 0]
        sums, most = [0, *accumulate(prices)], 10**7

        def looked_up(table: list[int], work: Any) -> Any:
            at, found = (
                model.new_int_var(0, len(prices) - 1, ""),
                model.new_int_var(min(table), max(table), ""),
            )
            model.add(at == work).only_enforce_if(own.is_chosen)
            model.add(at == 0).only_enforce_if(~own.is_chosen)
            model.add_element(at, table, found)
            return found

        moments = own.since, own.set_up, own.begin, own.begin + own.time
        since, set_up, begin, end = (looked_up(sums, x) if is_priced else x for x in moments)
        model.add(own.set_up >= own.since)
        idling, is_off = machine["idle_kw"] * (own.set_up - own.since), model.new_bool_var("")
        restart = most if machine["restart_kwh"] is None else 60 * machine["restart_kwh"]
        model.add(idling > restart).only_enforce_if(is_off)
        model.add(idling <= restart).only_enforce_if(~is_off)
        busy = own.power * (end - begin) + machine["setup_kw"] * (begin - set_up)
        least = min(prices) * len(prices) * max(own.power, machine["setup_kw"]) if is_priced else 0
        total = model.new_int_var(least, most, "")
        if not is_priced:  # which only tightens its bounds
            model.add(total >= own.power * own.time * own.is_chosen)
        restart *= looked_up(prices, own.set_up) if is_priced else 1
        model.add(total == 0).only_enforce_if(~own.is_chosen)
        model.add(total == busy + restart).only_enforce_if(own.is_chosen, is_off)
        model.add(total == busy + machine["idle_kw"] * (set_up - since)).only_enforce_if(
            own.is_chosen, ~is_off
        )
        return total

    def moment(self) -> Any:
        return self.model.new_int_var(0, self._plant["horizon"], "")

    def _operation(self, step: dict[str, Any]) -> SimpleNamespace:
        """All but the first three moments are in its machine's working time."""
        moments = "start", "end", "leave", "since", "set_up", "begin", "free"
        own = SimpleNamespace(step=step, **{x: self.moment() for x in moments})
        self.model.add(own.leave >= own.end)
        machines = self._plant["machines"]
        options = [(x, time, machines[x]["working_kw"]) for x, time in step["options"].items()]
        options += [
            (x, time, int(step["slow"][1])) for x, time in step["slowly"].items() if step["slow"]
        ]
        choices = [self.model.new_bool_var("") for _ in options]
        self.model.add_exactly_one(choices)
        for (machine, time, power), is_chosen in zip(options, choices, strict=True):
            self._queues[machine].append(
                SimpleNamespace(**vars(own), is_chosen=is_chosen, time=time, power=power)
            )
            self._in_a_spell(machine, is_chosen, own.start, own.begin)
            self._in_a_spell(machine, is_chosen, own.end - 1, own.begin + time - 1)
            self._in_a_spell(machine, is_chosen, resumes := self.moment(), own.free)
            self.model.add(resumes >= own.leave).only_enforce_if(is_chosen)
            self.model.add(own.free >= own.begin + time).only_enforce_if(is_chosen)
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
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(x.begin, x.time, x.is_chosen, "")
            for x in queue
        )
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
                set_up = own.begin - changeover - own.step["setup"]
                since = previous.begin + previous.time if at else own.set_up
                for rule in own.set_up == set_up, own.set_up >= previous.free, own.since == since:
                    model.add(rule).only_enforce_if(follows)
                total += changeover * follows
        model.add_circuit(arcs)
        return total


def objective_of(plant: Plant, orders: list[dict[str, Any]], name: str) -> Any:
    if name.startswith("energy"):
        return plant.drawn(is_priced=name == "energy-cost")
    model, makespan, costs = plant.model, plant.moment(), []
    for order in orders:
        end, late, early = (
            plant.ends[order["name"]],
            plant.moment(),
            model.new_int_var(0, 2**30, ""),
        )
        model.add(makespan >= end)
        model.add(late >= end - order["due"])
        model.add(early >= order["due"] - end)
        model.add(late == 0).only_enforce_if(~(is_late := model.new_bool_var("")))
        own = {
            "flowtime": end - order["release"],
            "tardiness": late,
            "late-jobs": is_late,
            "earliness": early,
        }
        costs.append(order["weight"] * own.get(name, 0))
    return {"makespan": makespan, "setups": plant.changeovers}.get(name, sum(costs))


def solve(given: dict[str, Any], objectives: list[str], seconds: float) -> tuple[int | None, bool]:
    plant, solver, is_proved = Plant(given), cp_model.CpSolver(), True
    solver.parameters.max_time_in_seconds = seconds / len(objectives)
    solver.parameters.num_workers = given.get("workers", 1)
    for end in plant.ends.values() if "deadline" in given else ():
        plant.model.add(end <= given["deadline"])
    for name in objectives:
        plant.model.minimize(objective := objective_of(plant, given["orders"], name))
        if (status := solver.solve(plant.model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None, status == cp_model.INFEASIBLE
        plant.model.add(objective <= round(solver.objective_value))
        is_proved &= status == cp_model.OPTIMAL
    return round(solver.objective_value), is_proved


if __name__ == "__main__":
    for each in json.load(sys.stdin):
        print(json.dumps(solve(each, sys.argv[1].split(","), float(sys.argv[2]))), flush=True)

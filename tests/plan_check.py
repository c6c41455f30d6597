"""Independent checks and optima for order books. They share no code with the solver."""

import math
from itertools import pairwise, permutations, product


class Book:
    """An instance as lists. Machines are numbered across all stages."""

    def __init__(self, instance):
        def listed(array, usual):
            return [usual] * instance.jobs if array is None else array.tolist()

        self.jobs, self.times = range(instance.jobs), instance.times.tolist()
        self.release, self.weights = listed(instance.release, 0), listed(instance.weights, 1)
        self.due, self.skips = listed(instance.due, math.inf), listed(instance.skips, None)
        self.own, self.setups = listed(instance.parallel_times, None), instance.setups
        self.families = self.jobs if instance.families is None else instance.families.tolist()
        self.counts = instance.parallel or [1] * instance.machines
        self.stage_of = [stage for stage, count in enumerate(self.counts) for _ in range(count)]
        self.can_overtake = bool(instance.parallel) or instance.skips is not None

    def visits(self, job, stage):
        return not (self.skips[job] and self.skips[job][stage])

    def time(self, job, machine):
        return self.own[job][machine] if self.own[job] else self.times[job][self.stage_of[machine]]

    def setup(self, previous, job, machine):
        if self.setups is None or previous is None:
            return 0
        table = self.setups
        if table.ndim == 3:
            table = table[machine if len(table) == len(self.stage_of) else self.stage_of[machine]]
        return table[self.families[previous], self.families[job]].item()

    def values(self, ends, setups):
        weighed = list(zip(ends, self.weights, self.release, self.due, strict=True))
        return {
            "makespan": max(ends),
            "flowtime": sum(weight * (end - release) for end, weight, release, _ in weighed),
            "tardiness": sum(weight * max(end - due, 0) for end, weight, _, due in weighed),
            "late-jobs": sum(weight for end, weight, _, due in weighed if end > due),
            "setups": setups,
        }


def check_plan(book, written):
    """Of a result's .json file, for an instance whose jobs and stages are named by number."""
    leave = "leave" if written["shop"] == "blocking" else "end"
    names = list(written.get("queues", written["machine_names"]))
    routes, queues = [[] for _ in book.jobs], [[] for _ in names]
    for step in written["operations"]:
        job, machine = int(step["job"]) - 1, names.index(step["machine"])
        assert step["end"] - step["start"] == book.time(job, machine), f"duration: {step}"
        assert int(step.get("stage", machine + 1)) == book.stage_of[machine] + 1, f"stage: {step}"
        routes[job].append(step | {"stage": book.stage_of[machine]})
        queues[machine].append(step)
    for job, route in enumerate(routes):
        stages = [stage for stage in range(len(book.counts)) if book.visits(job, stage)]
        assert [step["stage"] for step in route] == stages, f"route of job {job}"
        assert route[0]["start"] >= book.release[job], f"before its release: {route[0]}"
        for step, following in pairwise(route):
            assert step["end"] <= step[leave] <= following["start"], f"sequence: {following}"
            assert written["shop"] == "ordinary" or step[leave] == following["start"]
    setups = 0
    for machine, (name, queue) in enumerate(zip(names, queues, strict=True)):
        turns = written["queues"][name] if book.can_overtake else written["order"]
        assert sorted(turns) == sorted(step["job"] for step in queue)
        queue.sort(key=lambda step: turns.index(step["job"]))
        for step, following in pairwise(queue):
            setup = book.setup(int(step["job"]) - 1, int(following["job"]) - 1, machine)
            assert step[leave] + setup <= following["start"], f"overlap: {step}, {following}"
            assert following.get("setup", 0) == setup
            setups += setup
    values = book.values([route[-1]["end"] for route in routes], setups)
    assert all(values[name] == written[name] for name in ("makespan", "flowtime", "tardiness"))
    ranked = [(name, values[name]) for name in written["objective"].split(",")]
    assert list(written["values"].items()) == ranked and written["value"] == ranked[0][1]
    assert written.get("setup_time", 0) == setups


def best_of_all_orders(book, shop, objective):
    """The least value of each objective in turn, and the least makespan with them."""

    def search(free, previous, ends, setups):
        if None not in ends:
            return *map(book.values(ends, setups).get, objective.split(",")), max(ends)
        found = []
        for job in (job for job in book.jobs if ends[job] is None):
            ready = [since + book.setup(previous, job, k) for k, since in enumerate(free)]
            clock, freed, times = book.release[job], [], book.times[job]
            if shop == "no-wait":
                clock = max(clock, *(since - sum(times[:k]) for k, since in enumerate(ready)))
            for k, time in enumerate(times):
                clock = max(clock, ready[k]) + time
                freed.append(max([clock, *ready[k + 1 : k + 2]]) if shop == "blocking" else clock)
            more = setups + sum(book.setup(previous, job, k) for k in range(len(free)))
            found.append(search(freed, job, [*ends[:job], clock, *ends[job + 1 :]], more))
        return min(found)

    return search([0] * len(book.counts), None, [None] * len(book.jobs), 0)


def best_of_all_schedules(book, objective):
    """Every way to queue the jobs at each stage. Of the ways so far, dominated ones are dropped."""
    states = [[*book.release, 0]]  # when each job is ready, and the setups so far
    for stage in range(len(book.counts)):
        machines = [k for k, own in enumerate(book.stage_of) if own == stage]
        jobs, reached = [job for job in book.jobs if book.visits(job, stage)], set()
        ways = product(states, permutations(jobs), product(machines, repeat=len(jobs)))
        for state, order, chosen in ways:
            ready, last = list(state), {}
            for job, machine in zip(order, chosen, strict=True):
                previous = last.get(machine)
                ready[-1] += (setup := book.setup(previous, job, machine))
                free = 0 if previous is None else ready[previous] + setup
                ready[job], last[machine] = max(ready[job], free) + book.time(job, machine), job
            reached.add(tuple(ready))
        states = []
        for ready in sorted(reached):
            is_dominated = any(
                all(map(float.__le__, map(float, s), map(float, ready))) for s in states
            )
            states += [] if is_dominated or math.inf in ready else [ready]
    return min(book.values(state[:-1], state[-1])[objective.split(",")[0]] for state in states)

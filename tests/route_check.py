"""Independent checks and optima for shops with any routes. They share no code with the solver."""

from functools import cache
from itertools import pairwise

from tests.plan_check import Book


def routes_in(instance):
    """For each job and step, the time on each machine."""
    routes = instance.routes
    options = list(zip(routes.machines.tolist(), routes.times.tolist(), strict=True))
    steps = [dict(options[first:end]) for first, end in pairwise(routes.first_options)]
    return [steps[first:end] for first, end in pairwise(routes.firsts)]


def check_routed_plan(instance, written):
    """Of a result's .json file."""
    book, routes, names = Book(instance), routes_in(instance), list(written["queues"])
    rows = {name: [] for name in instance.job_names}
    for operation in written["operations"]:
        rows[operation["job"]].append(operation)
    for job, (route, own) in enumerate(zip(routes, rows.values(), strict=True)):
        assert own[0]["start"] >= book.release[job]
        assert all(x["end"] <= y["start"] and x["step"] < y["step"] for x, y in pairwise(own))
        for times, row in zip(route, own, strict=True):
            assert row["end"] - row["start"] == times[names.index(row["machine"])]
    setups, queued = 0, 0
    for machine, name in enumerate(names):
        turns = zip(written["queues"][name], written["queue_steps"][name], strict=True)
        queue = [rows[job][step - 1] for job, step in turns]
        assert all(row["machine"] == name for row in queue)
        queued += len({id(row) for row in queue})
        for row, following in pairwise(queue):
            pair = (instance.job_names.index(x["job"]) for x in (row, following))
            setups += (setup := book.setup(*pair, machine))
            assert row["end"] + setup <= following["start"]
    assert queued == len(written["operations"])
    values = book.values([own[-1]["end"] for own in rows.values()], setups)
    assert written["values"] == {name: values[name] for name in written["objective"].split(",")}


def best_of_all_plans(instance, objective):
    """The least value of each objective in turn. Any job may go next, on any of its machines."""
    book, routes = Book(instance), routes_in(instance)

    def changed(values, at, value):
        return *values[:at], value, *values[at + 1 :]

    @cache
    def search(steps, ready, machines, setups):
        found = []
        for job, step in enumerate(steps):
            for machine, time in routes[job][step].items() if step < len(routes[job]) else ():
                free, previous = machines[machine]
                setup = book.setup(previous, job, machine)
                end = max(ready[job], free + setup) + time
                state = changed(ready, job, end), changed(machines, machine, (end, job))
                found.append(search(changed(steps, job, step + 1), *state, setups + setup))
        return min(found or [[*map(book.values(ready, setups).get, objective.split(","))]])

    return search((0,) * len(routes), tuple(book.release), ((0, None),) * len(book.stage_of), 0)

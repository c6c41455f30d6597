"""An independent check of written schedules. Plain Python: it shares no code with the solver."""

from itertools import pairwise


def simulate(times, order, shop):
    """For each job of `order`, its (start, end, leave) on each machine, as early as can be."""
    free = [0] * len(times[0])
    timetable = []
    for job in order:
        clock = 0
        if shop == "no-wait":
            clock = max(moment - sum(times[job][:machine]) for machine, moment in enumerate(free))
        visits = []
        for machine, duration in enumerate(times[job]):
            start = max(clock, free[machine])
            clock = leave = start + duration
            if shop == "blocking" and machine + 1 < len(free):
                leave = max(clock, free[machine + 1])
            free[machine] = leave
            visits.append((start, clock, leave))
        timetable.append(visits)
    return timetable


def simulated_makespan(times, order, shop):
    return simulate(times, order, shop)[-1][-1][1]


def check_schedule(operations, times, job_names, machine_names, shop, makespan, tolerance=0):
    """Each operation is a dict of job, machine, start, end and, in a blocking shop, leave.

    Only durations are given `tolerance`: an overlap or a wait of one last bit is a fault.
    """
    found = {(operation["job"], operation["machine"]): operation for operation in operations}
    assert len(found) == len(operations), "an operation is written twice"
    assert set(found) == {(j, m) for j in job_names for m in machine_names}, "wrong operations"
    routes = [[found[job, machine] for machine in machine_names] for job in job_names]
    leave = "leave" if shop == "blocking" else "end"

    for route, durations in zip(routes, times, strict=True):
        for step, duration in zip(route, durations, strict=True):
            assert 0 <= step["start"] <= step["end"] <= step[leave], f"runs backwards: {step}"
            assert abs(step["end"] - step["start"] - duration) <= tolerance, f"duration: {step}"
        for step, following in pairwise(route):
            assert step[leave] <= following["start"], f"out of sequence: {following}"
            if shop != "ordinary":
                assert step[leave] == following["start"], f"waits between machines: {following}"

    # One order must suit every machine, so sort whole jobs and not each machine's operations.
    routes.sort(key=lambda route: [(step["start"], step[leave]) for step in route])
    for route, next_route in pairwise(routes):
        for step, following in zip(route, next_route, strict=True):
            assert step[leave] <= following["start"], f"overlap: {step} and {following}"

    assert max(operation[leave] for operation in operations) == makespan, "wrong makespan"

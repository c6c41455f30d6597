"""Checks a plan minute by minute against a made-up plant. It shares no code with the product."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

from benchmarks.tables.made_up import MadeUpPlant, Order, Step, minutes_at


@dataclass(frozen=True)
class _Done:
    order: Order
    step: Step
    number: int
    machine: str
    is_slow: bool
    setup_start: int
    start: int
    end: int
    leave: int


def checked_values(plant: MadeUpPlant, rows: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """Each objective's, from a result's operations. A broken rule is an AssertionError."""
    routes = {order.name: [*_route(plant, order, rows)] for order in plant.orders}
    everything = [done for route in routes.values() for done in route]
    assert len(everything) == len(rows), "the operations are not the orders'"
    length = 1 + max(max(x.leave, x.order.due, x.order.release) for x in everything)
    worked = {x.name: [0, *accumulate(x.minutes_worked(length))] for x in plant.machines}
    changeovers = sum(_check_machine(plant, name, own, everything) for name, own in worked.items())
    for order in plant.orders:
        ready = max([order.release, *(routes[name][-1].end for name in order.after)])
        assert routes[order.name][0].start >= ready, f"{order.name} starts too soon"
        for done, following in pairwise(routes[order.name]):
            waited, most = following.start - done.end, done.step.longest_wait
            assert waited >= done.step.wait and following.start >= done.leave, (
                f"{order.name} is early"
            )
            is_excused = plant.excuses_waits_begun_before > done.start
            assert most is None or waited <= most or is_excused, f"{order.name} waits too long"
    _check_buffers(plant, routes)
    time = worked[used_machines(plant)[0]] if counts_working_time(plant) else range(length + 1)
    ends = [(x, time[routes[x.name][-1].end]) for x in plant.orders]
    drawn = _drawn(plant, everything, length)
    return {
        "makespan": max(end for _, end in ends),
        "flowtime": sum(x.weight * (end - time[x.release]) for x, end in ends),
        "tardiness": sum(x.weight * max(end - time[x.due], 0) for x, end in ends),
        "late-jobs": sum(x.weight for x, end in ends if end > time[x.due]),
        "setups": changeovers,
        "earliness": sum(x.weight * max(time[x.due] - end, 0) for x, end in ends),
        "energy": sum(drawn) / 60,
        "energy-cost": sum(map(mul, drawn, plant.prices(length))) / 6000,
    }


def _drawn(plant: MadeUpPlant, everything: list[_Done], length: int) -> list[int]:
    """The kW of each minute, in which a restart counts whole."""
    drawn = [0] * length
    for machine in [x for x in plant.machines if x.working_kw]:
        works, ended = machine.minutes_worked(length), None
        for done in sorted(
            (x for x in everything if x.machine == machine.name), key=lambda x: x.start
        ):
            gap = [
                x
                for x in range(done.setup_start if ended is None else ended, done.setup_start)
                if works[x]
            ]
            if (
                machine.restart_kwh is not None
                and len(gap) * machine.idle_kw > 60 * machine.restart_kwh
            ):
                drawn[done.setup_start] += 60 * machine.restart_kwh
                gap = []
            at_work = done.step.slow[1] if done.step.slow and done.is_slow else machine.working_kw
            for minutes, power in (
                (gap, machine.idle_kw),
                (range(done.setup_start, done.start), machine.setup_kw),
                (range(done.start, done.end), at_work),
            ):
                for minute in minutes:
                    drawn[minute] += power * works[minute]
            ended = done.end
    return drawn


def used_machines(plant: MadeUpPlant) -> list[str]:
    steps = [(order, step) for order in plant.orders for step in plant.products[order.product]]
    return sorted({name for each in steps for name in plant.options(*each)})


def counts_working_time(plant: MadeUpPlant) -> bool:
    """If the machines in use share one calendar, and nothing counts clock time."""
    used = used_machines(plant)
    calendars = {
        str((x.days, x.hours, x.downtime, x.overtime)) for x in plant.machines if x.name in used
    }
    steps = [step for order in plant.orders for step in plant.products[order.product][:-1]]
    return len(calendars) == 1 and not any(x.wait or x.longest_wait is not None for x in steps)


def _route(plant: MadeUpPlant, order: Order, rows: Sequence[Mapping[str, Any]]) -> Iterator[_Done]:
    own = sorted((row for row in rows if row["job"] == order.name), key=lambda row: row["step"])
    for step, row in zip(plant.products[order.product], own, strict=True):
        keys = (
            "setup_start" if "setup_start" in row else "start",
            "start",
            "end",
            "leave" if "leave" in row else "end",
        )
        minutes = [minutes_at(row[x]) for x in keys]
        assert sorted(minutes) == minutes and not any(x % 1 for x in minutes), row
        is_slow = step.slow is not None and row["kW"] == step.slow[1]
        yield _Done(order, step, row["step"], row["machine"], is_slow, *map(int, minutes))


def _check_machine(
    plant: MadeUpPlant, name: str, worked: list[int], everything: list[_Done]
) -> int:
    """Returns the time of its changeovers."""
    (machine,) = (x for x in plant.machines if x.name == name)
    family, free, total = machine.family, 0, 0
    for done in sorted(
        (x for x in everything if x.machine == name), key=lambda x: (x.start, x.end)
    ):
        time = plant.options(done.order, done.step, is_slow=done.is_slow)[name]
        time += plant.overruns.get((done.order.name, done.number), 0)
        changeover = machine.changeover(family, done.step.family)
        assert done.setup_start >= free, f"{name} does two things at once"
        assert worked[done.start] - worked[done.setup_start] == changeover + done.step.setup, done
        assert worked[done.end] - worked[done.start] == time, done
        for minute in (done.start, done.end - 1) if time else ():
            assert worked[minute + 1] > worked[minute], f"{name} starts or ends in a break"
        family, free, total = done.step.family, done.leave, total + changeover
    return total


def _check_buffers(plant: MadeUpPlant, routes: dict[str, list[_Done]]) -> None:
    for stage, size in plant.buffers.items():
        changes = Counter[int]()
        for done, following in (pair for route in routes.values() for pair in pairwise(route)):
            if following.step.stage == stage:
                changes.update({done.leave: 1})
                changes.update({following.start: -1})
        waiting = accumulate(changes[moment] for moment in sorted(changes))
        assert max(waiting, default=0) <= size, f"the buffer before {stage} overflows"

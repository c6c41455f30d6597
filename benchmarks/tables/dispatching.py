"""Dispatching rules on a plant as `spelt_out` gives it. They share no code with the product.

The machine that can start soonest takes the step that the rule likes best. A full buffer blocks. A
step with a longest wait starts only when the next one can be booked in time.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import accumulate
from math import exp, inf
from typing import Any

Record = dict[str, Any]
# Each takes an order, its work left, this step's time and changeover, and the clock.
DISPATCHING: dict[str, Callable[[Record, int, int, int, int], float]] = {
    "first come first served": lambda order, *_: order["release"],
    "earliest due date": lambda order, *_: order["due"],
    "least slack": lambda order, left, *_: order["due"] - 4 * left,
    "due date, same family first": lambda order, _, time, change, now: order["due"] + 60 * change,
    "apparent tardiness cost with setups": lambda order, left, time, change, now: (
        -order["weight"] / time * exp(-max(order["due"] - now - 4 * left, 0) / 2000 - change / 15)
    ),
}


class _Machine:
    def __init__(self, facts: Record) -> None:
        self._changeovers, self.family, self.stage = (
            facts["changeovers"],
            facts["family"],
            facts["stage"],
        )
        self._begins = [begin for begin, _ in facts["spells"]]
        self._worked = [0, *accumulate(end - begin for begin, end in facts["spells"])]
        self.free, self.is_blocked = 0, False  # from which working time
        self._facts, self._last_end, self.kwh = facts, inf, 0.0

    def meter(self, step: Record, begin: int, time: int) -> None:
        facts, setup = self._facts, step["setup"] + self.changeover(step)
        idling = facts["idle_kw"] * max(begin - setup - self._last_end, 0) / 60
        self.kwh += min(idling, inf if facts["restart_kwh"] is None else facts["restart_kwh"])
        self.kwh += (facts["setup_kw"] * setup + facts["working_kw"] * time) / 60
        self._last_end = begin + time

    def changeover(self, step: Record) -> int:
        return self._changeovers.get(self.family, {}).get(step["family"], 0)

    def begin(self, step: Record, ready: int) -> int:
        return max(self.free + step["setup"] + self.changeover(step), self.work(ready))

    def work(self, moment: int) -> int:
        spell, worked = bisect_left(self._begins, moment), self._worked
        return spell and min(worked[spell - 1] + moment - self._begins[spell - 1], worked[spell])

    def clock(self, work: int) -> int:
        spell = min(bisect_right(self._worked, work), len(self._begins)) - 1
        return self._begins[spell] + work - self._worked[spell]


@dataclass(eq=False)
class _Job:
    order: Record
    ready: int
    steps: list[Record]  # that are left
    holds: _Machine | None = None  # for want of a place in the next buffer
    ended: int = 0


@dataclass
class _Shop:
    plant: Record
    rule: str
    ends: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._machines = {name: _Machine(facts) for name, facts in self.plant["machines"].items()}
        self._jobs = [
            _Job(x, x["release"], [*x["steps"]]) for x in self.plant["orders"] if not x["after"]
        ]
        # Each buffer's places, from when they are free; and the jobs that wait for one.
        self._places = {stage: [0] * size for stage, size in self.plant["buffers"].items()}
        self._blocked = {stage: list[_Job]() for stage in self._places}

    @property
    def kwh(self) -> float:
        return sum(machine.kwh for machine in self._machines.values())

    def run(self) -> None:
        while self._jobs:
            offers = [
                (machine.clock(max(machine.free, machine.work(job.ready))), name, job)
                for job in self._jobs
                for name in job.steps[0]["options"]
                if not (machine := self._machines[name]).is_blocked
            ]
            now, name = min(offer[:2] for offer in offers)
            rivals = [job for *own, job in offers if own == [now, name]]
            self._start(min(rivals, key=lambda job: self._priority(job, name, now)), name)

    def _priority(self, job: _Job, name: str, now: int) -> float:
        left, step = sum(min(step["options"].values()) for step in job.steps), job.steps[0]
        change = self._machines[name].changeover(step)
        return DISPATCHING[self.rule](job.order, left, step["options"][name], change, now)

    def _start(self, job: _Job, name: str) -> None:
        step, machine, following = job.steps.pop(0), self._machines[name], None
        begin, time = machine.begin(step, job.ready), step["options"][name]
        while step["longest_wait"] is not None and job.steps:
            end = machine.clock(begin + time - 1) + 1
            start, following = min(
                (own.clock(own.begin(job.steps[0], end + step["wait"])) + own.is_blocked / 2, x)
                for x, own in self._machines.items()
                if x in job.steps[0]["options"]
            )
            if int(start) - end <= step["longest_wait"]:
                break
            begin = machine.work(int(start) - step["longest_wait"] - 1) + 1 - time
        self._leave_buffer(job, machine.stage, machine.clock(begin))
        machine.meter(step, begin, time)
        machine.free, machine.family = begin + time, step["family"]
        job.ended = machine.clock(machine.free - 1) + 1
        job.ready = job.ended + step["wait"]
        if not job.steps:
            return self._finish(job)
        if job.steps[0]["stage"] in self._places:
            job.holds, machine.is_blocked = machine, True
            self._blocked[job.steps[0]["stage"]].append(job)
            self._fill(job.steps[0]["stage"])
        return self._start(job, following) if following else None

    def _leave_buffer(self, job: _Job, stage: str, start: int) -> None:
        if job.holds:
            self._blocked[stage].remove(job)
            self._release(job, start)
        elif stage in self._places and job.ended:
            self._places[stage].append(start)
            self._fill(stage)

    def _fill(self, stage: str) -> None:
        places, blocked = self._places[stage], self._blocked[stage]
        while places and blocked:
            blocked.remove(job := min(blocked, key=lambda job: job.ended))
            places.remove(since := min(places))
            self._release(job, max(job.ended, since))

    def _release(self, job: _Job, moment: int) -> None:
        assert job.holds is not None
        job.holds.free = max(job.holds.free, job.holds.work(moment))
        job.holds.is_blocked, job.holds, job.ready = False, None, max(job.ready, moment)

    def _finish(self, job: _Job) -> None:
        self._jobs.remove(job)
        self.ends[name := job.order["name"]] = job.ended
        for later in self.plant["orders"]:
            if (
                name in later["after"]
                and (ready := max(self.ends.get(x, inf) for x in later["after"])) < inf
            ):
                self._jobs.append(_Job(later, max(later["release"], int(ready)), [*later["steps"]]))


def dispatched(plant: Record, rule: str) -> _Shop:
    """Where a step is booked on a machine that is blocked, it overlooks that, to its advantage."""
    (shop := _Shop(plant, rule)).run()
    return shop


def dispatched_tardiness(plant: Record, rule: str) -> int:
    ends = dispatched(plant, rule).ends
    return sum(x["weight"] * max(ends[x["name"]] - x["due"], 0) for x in plant["orders"])

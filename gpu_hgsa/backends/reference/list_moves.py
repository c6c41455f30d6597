"""A list with its times, and the moves in it: see kernels/shared/lists/timetable.h and moves.h."""

from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from gpu_hgsa.backends.interface import ListSweep
from gpu_hgsa.backends.randomness.rng import draw, draw_below, happens
from gpu_hgsa.model.evaluator.timing import timed_plan
from gpu_hgsa.model.problem import Problem

BEST_OPTION, _MOST_EDITS = -1, 128


class Edit(NamedTuple):
    at: int
    source: int
    option: int


class Timetable:
    """Each list has an entry for each position."""

    def __init__(self, problem: Problem, plan: np.ndarray) -> None:
        routes, length = problem.routes, len(plan)
        operations = routes.operation_of[plan]
        self.routes, self.options, self.operations = routes, plan.tolist(), operations.tolist()
        self.starts, self.ends, self.setups = timed_plan(problem, plan)[:, operations].tolist()
        jobs, steps = routes.job_of[operations], routes.step_of[operations]
        self.jobs, self.steps, self.machines = (
            jobs.tolist(),
            steps.tolist(),
            routes.machines[plan].tolist(),
        )
        self.rests = (np.diff(routes.firsts)[jobs] - 1 - steps).tolist()
        self.families = (problem.setups.families[jobs] if problem.setups else 0 * jobs).tolist()
        self.before, self.after = _links(self.jobs)
        self.previous, self.next = _links(self.machines)
        self.length, self.times, self._due = length, routes.times[plan].tolist(), problem.due

    @cached_property
    def delays(self) -> list[bool]:
        """Whether it holds up a late job."""
        delays, due = [False] * (self.length + 1), self._due[self.jobs].tolist()
        for i, end in reversed([*enumerate(self.ends)]):
            after, following = self.after[i], self.next[i]
            delays[i] = (
                (not self.rests[i] and end > due[i])
                or (delays[after] and self.starts[after] == end)
                or (delays[following] and self.starts[following] - self.setups[following] == end)
            )
        return delays

    def option_on(self, position: int, machine: int) -> int | None:
        options = self.routes.options(self.operations[position])
        return next((x for x in options if self.routes.machines[x] == machine), None)


def _links(owners: list[int]) -> tuple[list[int], list[int]]:
    backward, forward, lasts = [], [len(owners)] * (len(owners) + 1), dict[int, int]()
    for position, owner in enumerate(owners):
        backward.append(lasts.get(owner, -1))
        forward[backward[-1]] = lasts[owner] = position
    return backward, forward


class ListMove:
    def __init__(
        self, table: Timetable, sweep: ListSweep, window: range, key: int, reach: int
    ) -> None:
        self._table, self._whole, self._window, self.edits = (
            table,
            sweep.whole_jobs,
            window,
            list[Edit](),
        )
        drawn = [window[draw_below(key, n, len(window))] for n in (0, *range(7, 7 + sweep.redraws))]
        own = next((i for i in drawn[:-1] if table.delays[i]), drawn[-1])
        options = table.routes.options(table.operations[own])
        option = options[draw_below(key, 1, len(options))]
        near = range(max(window.start, own - reach), min(window.stop, own + reach + 1))
        aim, coins, machine = (
            near[draw_below(key, 2, len(near))],
            draw(key, 3),
            table.routes.machines[option],
        )

        way = range(aim, window.stop) if coins & 1 else range(aim, window.start - 1, -1)
        found = [i for i in way if table.machines[i] == machine and i != own]
        other = found[0] if found else aim
        if found and happens(key, 4, sweep.family_rate):
            along = self._along(table.next if coins & 2 else table.previous, other, 7)
            other = next((i for i in along if i != own and self._are_kin(i, own)), other)
        is_kin = self._are_kin(other, own)
        swaps = found and happens(key, 5, sweep.swap_rate)
        back = table.option_on(other, table.machines[own]) if swaps else None
        has_run = happens(key, 6, sweep.run_rate) and not (back is not None and is_kin)
        run = [sweep.run_reach if has_run and coins & bits else 0 for bits in (24, 96)]

        goes_after = other > own if machine == table.machines[own] and not is_kin else coins & 4
        if self._whole and found and not is_kin and back is None and coins & 384:
            links = table.next if goes_after else table.previous
            other = self._run(links, other, sweep.run_reach)[-1]
        after = min(other + 1 + self._whole * table.rests[other], window.stop)
        self._carry_run(own, after if goes_after and back is None else other, option, *run)
        if back is not None:
            self._carry_run(other, own, back, *run)
        self.edits = sorted(self.edits) if len(self.edits) < _MOST_EDITS else []

    def _are_kin(self, one: int, other: int) -> bool:
        return self._table.families[one] == self._table.families[other]

    def _along(self, links: list[int], position: int, most: int) -> list[int]:
        """It and those that follow it by these links, within the window."""
        found = [position]
        while len(found) <= most and links[found[-1]] in self._window:
            found.append(links[found[-1]])
        return found

    def _run(self, links: list[int], position: int, most: int) -> list[int]:
        return [
            *takewhile(lambda i: self._are_kin(i, position), self._along(links, position, most))
        ]

    def _carry_run(self, position: int, at: int, option: int, earlier: int, later: int) -> None:
        table = self._table
        run = {
            *self._run(table.previous, position, earlier),
            *self._run(table.next, position, later),
        }
        for i in sorted(run):
            own = table.option_on(i, table.routes.machines[option])
            if own is not None and all(table.jobs[x.source] != table.jobs[i] for x in self.edits):
                (self._carry_job if self._whole else self._carry)(i, at, own)

    def _carry_job(self, position: int, at: int, option: int) -> None:
        table = self._table
        at = max(at - table.steps[at], self._window.start) if at < table.length else at
        own = (i for i in self._window if table.jobs[i] == table.jobs[position])
        self.edits += [Edit(at, i, option if i == position else BEST_OPTION) for i in own]

    def _carry(self, position: int, at: int, option: int) -> None:
        table, window = self._table, self._window
        self.edits.append(Edit(at, position, option))
        time, i, to = table.starts[min(at, table.length - 1)], position, at
        while table.before[i] >= to:
            i = table.before[i]
            time -= table.times[i]
            while to > window.start and table.starts[to - 1] >= time:
                to -= 1
            self.edits.append(Edit(to, i, table.options[i]))
        i, to = position, at
        while table.after[i] < to:
            time, i = time + table.times[i], table.after[i]
            while to < window.stop and table.starts[to] < time:
                to += 1
            self.edits.append(Edit(to, i, table.options[i]))

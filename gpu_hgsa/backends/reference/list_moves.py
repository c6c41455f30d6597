"""A list with its times, and the moves in it: see kernels/shared/lists/timetable.h and moves.h."""

from functools import cached_property
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from gpu_hgsa.backends.interface import ListSweep
from gpu_hgsa.backends.randomness.rng import draw, draw_below, happens
from gpu_hgsa.model.evaluator.plant import Visit, visits_of
from gpu_hgsa.model.evaluator.timing import timed_plan
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.old_sequences import FIRST, NOT_OLD

BEST_OPTION, _MOST_EDITS, _UNDO_REDRAWS = -1, 128, 4
# Bits of one draw: see `Coin`.
_LOOKS_LATER, _KIN_LATER, _GOES_AFTER, _RUN_EARLIER, _RUN_LATER = 1, 2, 4, 3 << 3, 3 << 5
_SPARES_RUN, _CHOOSES_ANEW, _NOT_WHOLE, _LEAVES_TIED = 3 << 7, 1 << 9, 3 << 10, 1 << 12


class Edit(NamedTuple):
    at: int
    source: int
    option: int


class Timetable:
    """Each list has an entry for each position."""

    def __init__(self, problem: Problem, plan: np.ndarray, holds: np.ndarray | None = None) -> None:
        routes, length = problem.routes, len(plan)
        operations = routes.operation_of[plan]
        self.routes, self.options, self.operations = routes, plan.tolist(), operations.tolist()
        _, ends, setups, *_ = timed_plan(problem, plan, holds)[:, operations]
        self.starts = (ends - routes.times[plan]).tolist()  # in a plant, later by any breaks
        self.ends, self.setups = ends.tolist(), setups.tolist()
        self.leads, self.trails = problem.steps.ties[operations].T.tolist()
        jobs, steps = routes.job_of[operations], routes.step_of[operations]
        self.jobs, self.steps, self.machines = (
            jobs.tolist(),
            steps.tolist(),
            routes.machines[plan].tolist(),
        )
        self.rests = (np.diff(routes.firsts)[jobs] - 1 - steps).tolist()
        self.families = problem.steps.families[operations].tolist()
        self.before, self.after = _links(self.jobs)
        self.previous, self.next = _links(self.machines)
        self.length, self.times, self._problem = length, routes.times[plan].tolist(), problem

    @cached_property
    def delays(self) -> list[bool]:
        """Whether it holds up a late job."""
        delays, due = [False] * (self.length + 1), self._problem.due[self.jobs].tolist()
        # By how much each one's job is ready after its machine.
        lags = [
            self._ready(i) - [*self.ends, 0][x] - self.setups[i]
            for i, x in enumerate(self.previous)
        ]
        for i, end in reversed([*enumerate(self.ends)]):
            after, following = self.after[i], self.next[i]
            delays[i] = (
                (not self.rests[i] and end > due[i])
                or (delays[after] and lags[after] >= 0)
                or (delays[following] and lags[following] <= 0)
            )
        return delays

    @cached_property
    def is_change(self) -> list[bool]:
        follows, found = self._problem.steps.follows[self.options].tolist(), []
        last_old: dict[int, int] = {}
        for own, machine, operation in zip(follows, self.machines, self.operations, strict=True):
            found.append(own not in (NOT_OLD, last_old.get(machine, FIRST)))
            last_old |= {machine: operation} if own != NOT_OLD else {}
        return found

    def old_option(self, position: int) -> int | None:
        options, follows = (
            self.routes.options(self.operations[position]),
            self._problem.steps.follows,
        )
        return next((x for x in (self.options[position], *options) if follows[x] >= FIRST), None)

    def old_previous(self, option: int) -> int:
        follows = self._problem.steps.follows[option]
        return self.operations.index(follows) if follows >= 0 else -1

    def _ready(self, position: int) -> int:
        if self._problem.is_plant:
            return self._visits[position].ready
        before = self.before[position]
        return self.ends[before] if before >= 0 else self._problem.earliest[self.jobs[position]]

    @cached_property
    def _visits(self) -> list[Visit]:
        return visits_of(self._problem, np.array(self.options))

    def option_on(self, position: int, machine: int) -> int | None:
        options = self.options[position], *self.routes.options(self.operations[position])
        return next((x for x in options if self.routes.machines[x] == machine), None)


def _links(owners: list[int]) -> tuple[list[int], list[int]]:
    backward, forward, lasts = [], [len(owners)] * (len(owners) + 1), dict[int, int]()
    for position, owner in enumerate(owners):
        backward.append(lasts.get(owner, -1))
        forward[backward[-1]] = lasts[owner] = position
    return backward, forward


class ListMove:
    def __init__(
        self,
        table: Timetable,
        sweep: ListSweep,
        window: range,
        key: int,
        reach: int,
        *,
        stays_in_place: bool = False,
    ) -> None:
        self._table, self._window, self.edits = table, window, list[Edit]()
        coins, self._parts = draw(key, 3), sweep.parts_ties
        self._chooses = sweep.whole_jobs or (not self._parts and bool(coins & _CHOOSES_ANEW))
        self._leads, self._trails = table.leads, table.trails  # how many move as one
        if sweep.whole_jobs or (self._parts and not coins & _NOT_WHOLE):
            self._leads, self._trails = table.steps, table.rests
        elif self._parts and coins & _LEAVES_TIED:
            self._leads = self._trails = [0] * table.length
        if stays_in_place:
            self._draw_option(key)
        elif not (happens(key, 31, sweep.undo_rate) and self._draw_undoing(key, coins, sweep)):
            self._draw_any(key, coins, sweep, reach)
        self.edits = sorted(self.edits) if len(self.edits) < _MOST_EDITS else []

    def _draw_undoing(self, key: int, coins: int, sweep: ListSweep) -> bool:
        table, window = self._table, self._window
        drawn = (window[draw_below(key, n, len(window))] for n in (0, *range(7, 7 + _UNDO_REDRAWS)))
        own = next((i for i in drawn if table.is_change[i]), None)
        if own is None or (home := table.old_option(own)) is None:
            return False
        if (other := table.old_previous(home)) not in window:
            return False
        pulls = coins & _LOOKS_LATER and home == table.options[own]
        mover, option = (other, table.old_option(other)) if pulls else (own, home)
        if option is None:
            return False
        most = draw_below(key, 1, 2 * _UNDO_REDRAWS) * (option == table.options[mover])
        along = self._along(table.previous if pulls else table.next, mover, most)
        stayed = takewhile(lambda pair: not table.is_change[max(pair)], pairwise(along))
        self._chooses = sweep.whole_jobs
        at = own if pulls else min(self._gap_after(other), window.stop)
        self._carry_all({mover, *(near for _, near in stayed)}, mover, at, option)
        return True

    def _draw_option(self, key: int) -> None:
        table, own = self._table, self._window[draw_below(key, 0, len(self._window))]
        if others := [
            x for x in table.routes.options(table.operations[own]) if x != table.options[own]
        ]:
            self._carry(own, self._gap_before(own), others[draw_below(key, 1, len(others))])

    def _draw_any(self, key: int, coins: int, sweep: ListSweep, reach: int) -> None:
        table, window = self._table, self._window
        drawn = [window[draw_below(key, n, len(window))] for n in (0, *range(7, 7 + sweep.redraws))]
        own = next((i for i in drawn[:-1] if table.delays[i]), drawn[-1])
        options = table.routes.options(table.operations[own])
        option = options[draw_below(key, 1, len(options))]
        near = range(max(window.start, own - reach), min(window.stop, own + reach + 1))
        aim, machine = near[draw_below(key, 2, len(near))], table.routes.machines[option]

        way = range(aim, window.stop) if coins & _LOOKS_LATER else range(aim, window.start - 1, -1)
        found = [i for i in way if table.machines[i] == machine and i != own]
        other = found[0] if found else aim
        if found and happens(key, 4, sweep.family_rate):
            along = self._along(table.next if coins & _KIN_LATER else table.previous, other, 7)
            other = next((i for i in along if i != own and self._are_kin(i, own)), other)
        is_kin = self._are_kin(other, own)
        swaps = found and happens(key, 5, sweep.swap_rate)
        back = table.option_on(other, table.machines[own]) if swaps else None
        has_run = happens(key, 6, sweep.run_rate) and not (back is not None and is_kin)
        run = [
            sweep.run_reach if has_run and coins & bits else 0
            for bits in (_RUN_EARLIER, _RUN_LATER)
        ]

        goes_after = (
            other > own if machine == table.machines[own] and not is_kin else coins & _GOES_AFTER
        )
        if sweep.whole_jobs and found and not is_kin and back is None and coins & _SPARES_RUN:
            links = table.next if goes_after else table.previous
            other = self._run(links, other, sweep.run_reach)[-1]
        after = min(self._gap_after(other), window.stop)
        self._carry_run(own, after if goes_after and back is None else other, option, *run)
        if back is not None:
            self._carry_run(other, own, back, *run)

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
        self._carry_all(run, position, at, option)

    def _carry_all(self, run: set[int], position: int, at: int, option: int) -> None:
        table = self._table
        for i in sorted(run):
            own = option if i == position else table.option_on(i, table.routes.machines[option])
            if own is not None and all(table.jobs[x.source] != table.jobs[i] for x in self.edits):
                self._carry(i, self._gap_before(at), own)

    def _gap_before(self, at: int) -> int:
        if self._parts or at == self._table.length:
            return at
        return max(at - self._leads[at], self._window.start)

    def _gap_after(self, position: int) -> int:
        return position + 1 + (0 if self._parts else self._trails[position])

    def _carry(self, position: int, at: int, option: int) -> None:
        table, window = self._table, self._window
        earlier = self._along(table.before, position, self._leads[position])
        later = self._along(table.after, position, self._trails[position])
        self.edits.append(Edit(at, position, option))
        for i in earlier[1:] + later[1:]:
            self.edits.append(Edit(at, i, BEST_OPTION if self._chooses else table.options[i]))
        time, i, to = table.starts[min(at, table.length - 1)], earlier[-1], at
        while table.before[i] >= to:
            i = table.before[i]
            time -= table.times[i]
            while not self._trails[i] and to > window.start and table.starts[to - 1] >= time:
                to = self._gap_before(to - 1)
            self.edits.append(Edit(to, i, table.options[i]))
        i, to = later[-1], at
        while table.after[i] < to:
            time += table.times[i]
            while not self._trails[i] and to < window.stop and table.starts[to] < time:
                to = self._gap_after(to)
            i = table.after[i]
            self.edits.append(Edit(to, i, table.options[i]))

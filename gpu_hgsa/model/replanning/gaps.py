"""Fits a job into the gaps of a schedule, as early as can be, and moves nothing else."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_hgsa.model.replanning.sliding import Sliding
from gpu_hgsa.model.replanning.timetable import Timetable
from gpu_hgsa.model.rules.precedence import Precedence

_MOST_ROUNDS = 1000
_MOST_JOBS = 100  # more are left to the search


class _Slot(NamedTuple):
    end: int
    start: int
    option: int
    turn: int  # in its machine's queue


@dataclass
class _Limits:
    """What later steps have been found to ask of one."""

    end: int = 0
    leave: int = 0


def with_unplanned_jobs(timed: Sliding, ranks: np.ndarray) -> Timetable | None:
    """With what wasn't timed fitted in, job by job as they are ranked. None if that fails."""
    sequences, grid = timed.sequences, timed.sequences.standing.grid
    routes, order = grid.routes, ranks.argsort(kind="stable")
    if precedence := grid.problem.rule(Precedence):
        order = precedence.obeyed(order[None])[0]
    ends = routes.firsts.tolist()
    lacking = [
        range(
            next(x for x in range(ends[job], ends[job + 1]) if not timed.is_timed(x)), ends[job + 1]
        )
        for job in order.tolist()
        if not timed.is_timed(ends[job + 1] - 1)
    ]
    if len(lacking) > _MOST_JOBS or any(sequences.bears_on(own[0]) for own in lacking):
        return None
    gaps = _Gaps(timed)
    return gaps.table if all(map(gaps.add, lacking)) else None


class _Gaps:
    def __init__(self, timed: Sliding) -> None:
        self.table, self._sequences = timed.table.copy(), timed.sequences
        self._standing, self._grid = timed.sequences.standing, timed.sequences.standing.grid
        self._of, self._most_behind = self._grid.of, 0
        self._stays = defaultdict[range, list[tuple[int, int]]](list)  # in each buffer
        for before in timed.sequences.places:
            if timed.is_timed(before) and timed.is_timed(before + 1):
                stay = self.table.leaves[before], self.table.starts[before + 1]
                self._stays[timed.sequences.buffer_after(before) or range(0)].append(stay)

    def add(self, operations: range) -> bool:
        """A job's last ones, after no tied step. Returns whether a way was found."""
        limits, self._most_behind = {x: _Limits() for x in operations}, len(self.table.starts)
        for _ in range(_MOST_ROUNDS):
            placed: list[int] = []
            stays = self._try(operations, limits, placed)
            if stays is not None:
                for buffer, stay in stays:
                    self._stays[buffer].append(stay)
                return True
            for operation in reversed(placed):
                self._take_out(operation)
            if any(max(x.end, x.leave) >= self._grid.never for x in limits.values()):
                break
        return False

    def _try(
        self, operations: range, limits: dict[int, _Limits], placed: list[int]
    ) -> list[tuple[range, tuple[int, int]]] | None:
        """Returns its stays in buffers. Or else it raises some of the `limits`."""
        of, table, stays, first = self._of, self.table, [], operations[0]
        wait = of.waits[max(table.options[first - 1], 0)] * bool(self._sequences.steps[first])
        ends = (table.ends[x] + wait for x in self._grid.awaited(first))
        release = int(self._grid.problem.earliest[self._grid.routes.job_of[first]])
        ready = max(self._standing.now, release, *ends)
        for operation in operations:
            options = self._standing.options(operation)
            slot = min(self._first_slot(x, ready, limits[operation]) for x in options)
            if slot.end >= self._grid.never:
                limits[operation].end = slot.end
                return None
            if self._standing.keeps_one_order and not self._keeps_its_turn(slot, bool(placed)):
                return None
            if before := placed[-1:]:
                longest = of.longest_waits[table.options[before[0]]]
                if slot.start - table.ends[before[0]] > longest:
                    limits[before[0]].end = slot.start - longest
                    return None
            self._put_in(operation, slot)
            placed.append(operation)
            if before and (buffer := of.buffers[slot.option]) is not None:
                if not self._leave(before[0], buffer, limits[before[0]]):
                    return None
                stays.append((buffer, (table.leaves[before[0]], slot.start)))
            ready = slot.end + of.waits[slot.option]
        return stays

    def _keeps_its_turn(self, slot: _Slot, is_later: bool) -> bool:
        """Whether as many jobs come behind it as on the machine before."""
        behind = len(self.table.queues[self._of.machines[slot.option]]) - slot.turn
        is_kept, self._most_behind = not is_later or behind == self._most_behind, behind
        return is_kept

    def _first_slot(self, option: int, ready: int, limits: _Limits) -> _Slot:
        of, table, machine = self._of, self.table, self._of.machines[option]
        queue, time = table.queues[machine], of.times[option]
        least = max(of.worked(option, ready), of.begin_to_end(option, limits.end))
        leave = of.worked(option, limits.leave)
        first = bisect_left(
            queue, max(ready, limits.end, limits.leave), key=table.starts.__getitem__
        )
        is_committed = bool(queue) and queue[0] in self._standing.begun
        for turn in range(max(first, is_committed, len(queue) - self._most_behind), len(queue) + 1):
            free, family = self._left_by(machine, turn)
            setup = of.changeover(machine, family, of.families[option]) + of.setups[option]
            begin = max(least, of.worked(option, free) + setup)
            if max(begin + time, leave) <= self._must_leave(option, queue[turn : turn + 1]):
                break
        return _Slot(of.end(option, begin), of.clock(option, begin), option, turn)

    def _left_by(self, machine: int, turn: int) -> tuple[int, int]:
        """When the machine is free for that turn, and its family then."""
        standing, table = self._standing, self.table
        previous = table.queues[machine][turn - 1] if turn else standing.holders.get(machine)
        if previous is None:
            return standing.free[machine], standing.families[machine]
        family = self._of.families[self._grid.routes.first_options[previous]]
        return max(table.leaves[previous], standing.now), family

    def _must_leave(self, option: int, following: list[int]) -> float:
        """In working time, so that the operation that follows, if any, is set up in time."""
        of, table = self._of, self.table
        for operation in following:
            own = table.options[operation]
            changeover = of.changeover(of.machines[own], of.families[option], of.families[own])
            return of.worked(own, table.starts[operation]) - changeover - of.setups[own]
        return np.inf

    def _leave(self, operation: int, buffer: range, limits: _Limits) -> bool:
        """Once there is room until its next step starts. Returns whether it can stay so long."""
        table, moment = self.table, self.table.starts[operation + 1]
        queue, option = table.queues[table.machines[operation]], table.options[operation]
        following = queue[queue.index(operation) + 1 :][:1]
        if following == [operation + 1]:
            return True
        if buffer:
            enters, exits = np.sort(np.reshape(self._stays[buffer], (-1, 2)).T)
            changes = np.unique([table.ends[operation], *enters, *exits])
            changes = changes[(changes >= table.ends[operation]) & (changes < moment)]
            counts = enters.searchsorted(changes, "right") - exits.searchsorted(changes, "right")
            full = np.flatnonzero(counts >= len(buffer))
            moment = int(np.append(changes, moment)[full[-1] + 1 if full.size else 0])
        # Where others move at the same moment, each might be waiting for the other.
        is_held = moment > table.ends[operation] or moment == table.starts[operation + 1]
        is_tight = is_held and [moment] == [table.starts[x] for x in following]
        is_swap = is_tight and not self._standing.keeps_one_order
        if is_swap or self._of.worked(option, moment) > self._must_leave(option, following):
            limits.leave = moment + is_swap
            return False
        table.leaves[operation] = moment
        return True

    def _put_in(self, operation: int, slot: _Slot) -> None:
        table, machine = self.table, self._of.machines[slot.option]
        table.options[operation], table.machines[operation] = slot.option, machine
        table.starts[operation], table.ends[operation] = slot.start, slot.end
        table.leaves[operation] = slot.end
        table.queues[machine].insert(slot.turn, operation)
        self._set_up(machine, slot.turn)

    def _take_out(self, operation: int) -> None:
        queue = self.table.queues[machine := self.table.machines[operation]]
        del queue[turn := queue.index(operation)]
        self._set_up(machine, turn)

    def _set_up(self, machine: int, first: int) -> None:
        """Those at that turn and the next."""
        of, table = self._of, self.table
        for turn, operation in enumerate(table.queues[machine][first : first + 2], first):
            option, family = table.options[operation], self._left_by(machine, turn)[1]
            table.changeovers[operation] = of.changeover(machine, family, of.families[option])
            table.setups[operation] = table.changeovers[operation] + of.setups[option]

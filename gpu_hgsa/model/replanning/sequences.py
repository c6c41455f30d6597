"""Given queues, as events that wait for each other: operations start, and leave their machines.

Buffers' places are handed on in the order in which the old plan used them. So its own times still
fit, and where work slides, it can't deadlock.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from functools import partial
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from gpu_hgsa.model.replanning.standing import Standing
from gpu_hgsa.model.replanning.timetable import NO_OPTION, Timetable
from gpu_hgsa.model.revision import LEAVE, START


class Event(NamedTuple):
    operation: int
    is_leaving: bool = False  # only one whose next step has a limited buffer needs that


class Place(NamedTuple):
    number: int
    freed_by: int | None = None  # the operation whose start does that


class Sequences:
    def __init__(self, standing: Standing, table: Timetable) -> None:
        """Those of the `table`'s queues. What would wait for ever is not among the `events`."""
        self.standing, self.table, self._grid = standing, table, standing.grid
        self.steps = self._grid.routes.step_of.tolist()
        self._option = partial(self._grid.option_in, table)
        self.previous: dict[int, int] = {}  # on its machine, if that hasn't been left
        for machine, queue in enumerate(table.queues):
            line = [standing.holders[machine], *queue] if machine in standing.holders else queue
            self.previous |= zip(line[1:], line, strict=False)
        self.needs: dict[Event, list[Event]] = {}
        self.places: dict[int, Place] = {}  # that each operation's job takes after it
        self.events: dict[Event, None] = {}  # in an order in which they can happen
        self._free: dict[range, deque[Place]] = {}
        self._put_in_order()

    def goes_on(self, operation: int) -> bool:
        """To a step that hasn't started."""
        is_last = operation + 1 == len(self.steps) or not self.steps[operation + 1]
        return not (is_last or self.table.has_started(operation + 1))

    def buffer_after(self, operation: int) -> range | None:
        if not self.goes_on(operation) or self.previous.get(operation + 1) == operation:
            return None
        return self._grid.of.buffers[self._option(operation + 1)]

    def is_tied(self, operation: int) -> bool:
        """Whether its next step can't be left to start at any time."""
        if not self.goes_on(operation):
            return False
        of, stays = self._grid.of, self.previous.get(operation + 1) == operation
        has_limit = of.longest_waits[self._option(operation)] < self._grid.never
        is_held = stays and of.buffers[self._option(operation + 1)] is not None
        return has_limit or is_held or self.standing.keeps_one_order

    def bears_on(self, operation: int) -> bool:
        """Whether the step before it, if there is one, cares when it starts."""
        before = operation - 1
        return self.steps[operation] > 0 and (
            self.is_tied(before) or self.buffer_after(before) is not None
        )

    def closure(self, wanted: Iterable[int]) -> tuple[list[Event], int | None]:
        """What must be settled with those and with what has started.

        Also an operation, if there is one, that needs a next step which never comes.
        """
        found, waiting = set[Event](), [Event(x) for x in wanted if Event(x) in self.events]
        operations = [x for x in range(len(self.steps)) if self.table.has_started(x)]
        while operations or waiting:
            if operations:
                own = self._obligations(operation := operations.pop())
                if not all(event in self.events for event in own):
                    return [], operation
                waiting += own
            elif (event := waiting.pop()) not in found:
                found.add(event)
                waiting += self.needs[event]
                operations += [event.operation] * (not event.is_leaving)
        return [event for event in self.events if event in found], None

    def _obligations(self, operation: int) -> list[Event]:
        own = [Event(operation + 1)] * self.is_tied(operation)
        return own + [Event(operation, True)] * self._must_leave(operation)

    def _must_leave(self, operation: int) -> bool:
        holder = self.standing.holders.get(self.table.machines[operation])
        has_left = self.table.has_started(operation) and holder != operation
        return not has_left and self.buffer_after(operation) is not None

    def _put_in_order(self) -> None:
        followers, lacking = defaultdict[Event, list[Event]](list), dict[Event, int]()
        for event, needs in self._all_needs().items():
            self.needs[event], lacking[event] = needs, len(needs)
            for need in needs:
                followers[need].append(event)
        keys, shut_out = self._keys(), defaultdict[range, list[Event]](list)
        ready = [
            (keys[x.is_leaving][x.operation], x.is_leaving, x) for x in lacking if not lacking[x]
        ]
        heapify(ready)
        while ready:
            event = heappop(ready)[-1]
            if event in self.events:
                continue
            if event.is_leaving and not self._take_place(event.operation):
                shut_out[self.buffer_after(event.operation) or range(0)].append(event)
                continue
            woken = []
            for happened in self._happen(event):
                for other in followers[happened]:
                    lacking[other] -= 1
                    woken += [other] * (not lacking[other])
            if (buffer := self._give_up_place(event)) is not None:
                woken += shut_out.pop(buffer, [])
            for other in woken:
                heappush(ready, (keys[other.is_leaving][other.operation], other.is_leaving, other))

    def _all_needs(self) -> dict[Event, list[Event]]:
        table, found = self.table, {}
        for operation in range(len(self.steps)):
            if not table.has_started(operation):
                if table.options[operation] == NO_OPTION:
                    continue
                needs = [
                    Event(x) for x in self._grid.awaited(operation) if not table.has_started(x)
                ]
                if (previous := self.previous.get(operation)) is not None:
                    must_leave = self._must_leave(previous)
                    needs += [Event(previous, must_leave)] * (
                        must_leave or not table.has_started(previous)
                    )
                found[Event(operation)] = needs
            if self._must_leave(operation):
                is_due = not table.has_started(operation)
                found[Event(operation, True)] = [Event(operation)] * is_due
            elif table.has_started(operation):
                self._take_place(operation)
        return found

    def _keys(self) -> tuple[list[int], list[int]]:
        """Of starts, and of leavings. Without places, a job's steps may as well go together."""
        old, routes = self._grid.old, self._grid.routes
        if self._grid.problem.steps.place_count:
            return old[START].tolist(), old[LEAVE].tolist()
        keys = old[START, routes.firsts[routes.job_of]].tolist()
        return keys, keys

    def _happen(self, event: Event) -> list[Event]:
        """With a start, the step before may leave its machine."""
        before = Event(event.operation - 1, True)
        is_direct = not event.is_leaving and self.steps[event.operation] > 0
        happened = [event, before][
            : 1 + (is_direct and before in self.needs and before not in self.events)
        ]
        if happened[1:] and not self._take_place(before.operation):
            self.needs[before].append(event)
        self.events |= dict.fromkeys(happened)
        return happened

    def _take_place(self, operation: int) -> bool:
        if not (buffer := self.buffer_after(operation)):
            return False
        if not (free := self._free.setdefault(buffer, deque(map(Place, buffer)))):
            return False
        place = self.places[operation] = free.popleft()
        if place.freed_by is not None:
            self.needs[Event(operation, True)].append(Event(place.freed_by))
        return True

    def _give_up_place(self, event: Event) -> range | None:
        """Returns the buffer that it was in."""
        before = event.operation - 1
        if event.is_leaving or not self.steps[event.operation] or before not in self.places:
            return None
        buffer = self.buffer_after(before) or range(0)
        self._free[buffer].append(Place(self.places[before].number, event.operation))
        return buffer

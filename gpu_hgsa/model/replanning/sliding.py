"""Times given sequences as early as can be, but frozen work no earlier than it was planned."""

from collections import Counter
from collections.abc import Container, Mapping
from copy import copy
from functools import partial
from typing import Self

from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.sequences import Event, Sequences
from gpu_hgsa.model.revision import LEAVE

_MOST_ROUNDS = 300  # of putting off one step, before its longest wait is given up


class Sliding:
    def __init__(
        self,
        sequences: Sequences,
        events: list[Event],
        frozen: Mapping[int, int],
        holds: list[int] | None = None,
    ) -> None:
        """`frozen` has least starts, as have any `holds` for all. It raises Unworkable.

        The `table` queues only these events.
        """
        self._holds = dict(enumerate(holds or ())) | dict(frozen)
        self.sequences, self._standing, self._frozen = sequences, sequences.standing, frozen
        self._grid, self._of = self._standing.grid, self._standing.grid.of
        self.table = table = sequences.table.copy()
        self._option = partial(self._grid.option_in, table)
        self._at = {event: at for at, event in enumerate(events)}
        table.queues = [[x for x in queue if Event(x) in self._at] for queue in table.queues]
        self.overruns: dict[int, int] = {}  # of longest waits after steps that have started
        self._since: dict[int, int] = {}  # from when the place after an operation is free for it
        self._least_begins: dict[int, int] = {}
        self._releases, self._rounds = self._grid.problem.earliest.tolist(), Counter[int]()
        at = 0
        while at < len(events):
            operation, is_leaving = events[at]
            (self._leave if is_leaving else self._start)(operation)
            first = None if is_leaving else self._put_off(operation)
            at = at + 1 if first is None else self._at[Event(first)]

    def is_timed(self, operation: int) -> bool:
        return Event(operation) in self._at or self.table.has_started(operation)

    @property
    def events(self) -> list[Event]:
        return [*self._at]

    def of_only(self, operations: Container[int]) -> Self:
        """As if nothing had been timed but those, as far as each job's steps are all among them."""
        found, starts = copy(self), set[int]()
        for operation in [x.operation for x in self._at if x.operation in operations]:
            is_first = not self.sequences.steps[operation] or self.table.has_started(operation - 1)
            starts.update([operation] * (is_first or operation - 1 in starts))
        found._at = {Event(x): self._at[Event(x)] for x in starts}
        found.sequences = copy(self.sequences)
        found.sequences.places = {}
        return found

    def freed(self, operation: int) -> int:
        """From when its start has freed a place."""
        return max(self.table.starts[operation], self._since.get(operation - 1, 0))

    def ready(self, operation: int) -> int:
        """As far as what has been timed says."""
        table, sequences, now = self.table, self.sequences, self._standing.now
        if not sequences.steps[operation]:
            ends = (table.ends[x] for x in self._grid.awaited(operation) if self.is_timed(x))
            return max(now, self._releases[self._grid.routes.job_of[operation]], *ends)
        before = operation - 1
        has_left = self._at.get(Event(before, True), -1) in range(
            self._at.get(Event(operation), len(self._at))
        )
        waited = table.ends[before] + self._of.waits[self._option(before)]
        return max(now, waited, table.leaves[before] * has_left)

    def _start(self, operation: int) -> None:
        of, table, standing = self._of, self.table, self._standing
        option, machine = table.options[operation], table.machines[operation]
        free, family = standing.free[machine], standing.families[machine]
        if (previous := self.sequences.previous.get(operation)) is not None:
            free = max(table.leaves[previous], standing.now)
            family = of.families[self._option(previous)]
        table.changeovers[operation] = of.changeover(machine, family, of.families[option])
        table.setups[operation] = table.changeovers[operation] + of.setups[option]
        ready = max(self.ready(operation), self._holds.get(operation, 0))
        begin = max(
            of.worked(option, free) + table.setups[operation],
            of.worked(option, ready),
            self._least_begins.get(operation, 0),
        )
        table.starts[operation] = of.clock(option, begin)
        table.ends[operation] = table.leaves[operation] = of.end(option, begin)
        if operation in self._frozen:
            table.statuses[operation] = Status.FROZEN
        if table.ends[operation] >= self._grid.never:
            raise Unworkable("longest-waits" if self._rounds else "hours", option)

    def _leave(self, operation: int) -> None:
        table, moment = self.table, self._grid.never
        if place := self.sequences.places.get(operation):
            self._since[operation] = 0 if place.freed_by is None else self.freed(place.freed_by)
            planned = self._grid.old.item(LEAVE, operation)
            planned = planned if operation + 1 in self._frozen else min(planned, self._standing.now)
            moment = max(table.ends[operation], self._since[operation], planned)
        if self._at.get(Event(operation + 1), len(self._at)) < self._at[Event(operation, True)]:
            moment = min(moment, table.starts[operation + 1])
        table.leaves[operation] = moment

    def _put_off(self, operation: int) -> int | None:
        """The steps before it that wait too long. Returns the first of them."""
        of, table, first = self._of, self.table, None
        start = table.starts[operation]
        while self.sequences.steps[operation]:
            operation, option = operation - 1, self._option(operation - 1)
            least_end = start - of.longest_waits[option]
            self.overruns.pop(operation, None)
            if table.ends[operation] >= least_end or of.longest_waits[option] >= self._grid.never:
                break
            if table.has_started(operation):
                self.overruns[operation] = least_end - table.ends[operation]
                break
            self._rounds[operation] += 1
            if self._rounds[operation] > _MOST_ROUNDS:
                raise Unworkable("longest-waits", option)
            begin = self._least_begins[operation] = of.begin_to_end(option, least_end)
            first, start = operation, of.clock(option, begin)
        return first

"""Times a list under all of a plant's rules: see kernels/shared/plant/timing.h.

Each operation starts as early as those listed before it allow. Where that leaves one of its job's
waiting too long, that one is put off, and the list is timed again from there.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.problem import Problem

# How often tied steps are put off before they are given up. Others between them may make it futile.
_MOST_ROUNDS, _MOST_ROUNDS_APART = 100, 12


class Unworkable(Exception):
    def __init__(self, rule: str, option: int) -> None:
        """`rule` is named as in the table of methods."""
        super().__init__(rule, option)
        self.rule, self.option = rule, option


@dataclass(slots=True)
class Visit:
    option: int
    at: int  # in the list
    before: "Visit | None"  # in its job
    previous: "Visit | None"  # on its machine
    changeover: int
    buffer_for_previous: range | None = None  # which that one must enter, to make way
    makes_way: bool = False
    rounds: int = 0
    # In its machine's working time:
    least_begin: int = 0
    begin: int = 0
    free: int = 0
    # By the clock:
    ready: int = 0
    start: int = 0
    end: int = 0
    leave: int = 0
    places: tuple[int, ...] = ()  # from when each is free, in all buffers, after this one


class Floor:
    """A list that grows at its end."""

    def __init__(self, problem: Problem, chosen: Mapping[int, int] | None = None) -> None:
        """`chosen` has each operation's option. Only a list that parts tied steps needs it."""
        self._problem, self._chosen, steps = problem, chosen or {}, problem.steps
        self._of, self._never = steps.as_lists, steps.never
        self._releases, self._firsts = problem.earliest.tolist(), problem.routes.firsts.tolist()
        self._first_places = (0,) * steps.place_count
        self.visits: list[Visit] = []
        self.checks_each_step = False  # and not only the last of those that are tied
        self._on_machine: list[Visit | None] = [None] * problem.machines
        self._in_job: list[Visit | None] = [None] * problem.jobs

    def rank(self, option: int) -> int:
        """The least is best. A changeover counts thrice, since it costs those that follow too."""
        visit = self._visit(option)
        return self._of.end(option, self._begin(visit)) + 2 * visit.changeover

    def append(self, option: int) -> None:
        """It raises Unworkable, and then only `pop` may follow."""
        of, visit = self._of, self._visit(option)
        if (held := visit.previous) and held is self._in_job[of.jobs[held.option]]:
            following = of.operations[held.option] + 1
            if of.trails[held.option] and following != of.operations[option]:
                visit.buffer_for_previous = of.places[self._chosen[following]]
                held.makes_way = visit.buffer_for_previous is not None
        self.visits.append(visit)
        self._on_machine[of.machines[option]] = self._in_job[of.jobs[option]] = visit
        at = visit.at
        while at < len(self.visits):
            self._time(visit := self.visits[at])
            is_due = self.checks_each_step or not of.trails[visit.option]
            at = self._put_off(visit) if of.leads[visit.option] and is_due else at + 1

    def pop(self) -> None:
        of, visit = self._of, self.visits.pop()
        self._on_machine[of.machines[visit.option]] = visit.previous
        self._in_job[of.jobs[visit.option]] = visit.before

    def _visit(self, option: int) -> Visit:
        of, problem, changeover = self._of, self._problem, 0
        previous = self._on_machine[machine := of.machines[option]]
        if setups := problem.setups:
            family = (
                of.families[previous.option] if previous else problem.steps.first_families[machine]
            )
            if family != NO_FAMILY:
                changeover = setups.tables.item(
                    setups.table_of[machine], family, of.families[option]
                )
        return Visit(option, len(self.visits), self._in_job[of.jobs[option]], previous, changeover)

    def _time(self, visit: Visit) -> None:
        of, option = self._of, visit.option
        visit.places = self.visits[visit.at - 1].places if visit.at else self._first_places
        if visit.previous and (buffer := visit.buffer_for_previous) is not None:
            place, since = self._soonest_place(visit, buffer)
            if since == self._never:
                raise Unworkable("buffers", visit.previous.option)
            self._leave(visit.previous, max(visit.previous.end, since))
            self._keep(visit, place, self._never)
        visit.begin = self._begin(visit)
        visit.start, visit.free = of.clock(option, visit.begin), visit.begin + of.times[option]
        visit.end = visit.leave = of.end(option, visit.begin)
        if visit.end >= self._never:
            raise Unworkable("hours", option)
        if (before := visit.before) and (buffer := of.places[option]) is not None:
            if before.makes_way:
                self._keep(visit, visit.places.index(self._never, buffer.start), visit.start)
            elif before is not visit.previous:
                place, since = self._soonest_place(visit, buffer)
                self._leave(before, min(visit.start, max(before.end, since)))
                if before.leave < visit.start:
                    self._keep(visit, place, visit.start)

    def _begin(self, visit: Visit) -> int:
        of, option, before = self._of, visit.option, visit.before
        if before:
            ready = max(before.end + of.waits[before.option], before.makes_way * before.leave)
        else:
            ready = self._releases[job := of.jobs[option]]
            for earlier in self._problem.steps.predecessors.get(job, ()):
                last = self._in_job[earlier]
                if not last or of.operations[last.option] + 1 < self._firsts[earlier + 1]:
                    raise Unworkable("precedence", option)
                ready = max(ready, last.end)
        visit.ready, free = ready, visit.previous.free if visit.previous else 0
        set_up = free + visit.changeover + of.setups[option]
        return max(of.worked(option, ready), set_up, visit.least_begin)

    def _put_off(self, last: Visit) -> int:
        """Of the steps tied to `last`, those that wait too long. Returns where to go on from."""
        of, visit, start, waiting = self._of, last, last.start, None
        for _ in range(lead := of.leads[last.option]):
            assert visit.before is not None
            visit = visit.before
            option, time = visit.option, of.times[visit.option]
            least_end = start - of.longest_waits[option]
            visit.least_begin, start = visit.begin, visit.start
            if visit.end < least_end:
                visit.least_begin = of.worked(option, least_end - (time > 0)) + (time > 0) - time
                start, waiting = of.clock(option, visit.least_begin), option
        if waiting is None:
            return last.at + 1
        last.rounds += 1
        if last.rounds > (_MOST_ROUNDS if last.at - visit.at == lead else _MOST_ROUNDS_APART):
            raise Unworkable("longest-waits", waiting)
        return visit.at

    def _soonest_place(self, visit: Visit, buffer: range) -> tuple[int, int]:
        """And from when it is free."""
        since = min(visit.places[buffer.start : buffer.stop], default=self._never)
        return visit.places.index(since, buffer.start) if buffer else 0, since

    @staticmethod
    def _keep(visit: Visit, place: int, until: int) -> None:
        visit.places = (*visit.places[:place], until, *visit.places[place + 1 :])

    def _leave(self, visit: Visit, moment: int) -> None:
        visit.leave, visit.free = moment, self._of.worked(visit.option, moment)


def visits_of(problem: Problem, plan: np.ndarray) -> list[Visit]:
    """It raises Unworkable, like the next."""
    options, operations = plan.tolist(), problem.routes.operation_of[plan].tolist()
    floor = Floor(problem, dict(zip(operations, options, strict=True)))
    for option in options:
        floor.append(option)
    return floor.visits


def timed_plant(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """(starts, ends, changeovers, leaves) × operations."""
    rows = [(x.start, x.end, x.changeover, x.leave) for x in visits_of(problem, plan)]
    return np.array(rows, np.int64)[problem.routes.operation_of[plan].argsort()].T

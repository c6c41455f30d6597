"""Times a list under all of a plant's rules: see kernels/shared/plant/timing.h.

Each operation starts as early as its hold and those listed before it allow. Where that leaves
one of its job's waiting too long, that one is put off, and the list is timed again from there.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.problem import Problem

# How often tied steps are put off before they are given up. Others between them may make it futile.
_MOST_ROUNDS, _MOST_ROUNDS_APART = 100, 12


class Unworkable(Exception):
    def __init__(self, rule: str, option: int) -> None:
        """`rule` is named as in the table of methods."""
        super().__init__(rule, option)
        self.rule, self.option = rule, option


@dataclass(slots=True, eq=False, repr=False)
class Visit:
    option: int
    at: int  # in the list
    before: "Visit | None"  # in its job
    previous: "Visit | None"  # on its machine
    changeover: int
    after: "Visit | None" = None  # in its job
    has_place: bool = False  # in the buffer before its next step, which isn't yet listed
    is_booked: bool = False  # whether it took that as it ended, and not only to make way
    rounds: int = 0
    # In its machine's working time:
    least_begin: int = 0
    soonest: int = 0  # but for its hold, if there are holds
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

    def __init__(
        self,
        problem: Problem,
        chosen: Mapping[int, int] | None = None,
        holds: np.ndarray | None = None,
    ) -> None:
        """`chosen` has each operation's option. Without it, tied steps must be listed together."""
        self._holds = [] if holds is None else holds.tolist()
        self._problem, self._chosen, steps = problem, chosen, problem.steps
        self._of, self._never = steps.as_lists, steps.never
        self._releases, self._firsts = problem.earliest.tolist(), problem.routes.firsts.tolist()
        self._first_places, self._first_free = (
            (*steps.first_places.tolist(),),
            steps.first_free.tolist(),
        )
        self._first_families = steps.first_families.tolist()
        self._waiting: int | None = None  # the option that was last put off
        self.visits: list[Visit] = []
        self.checks_each_step = False  # and not only the last of those that are tied
        self._on_machine: list[Visit | None] = [None] * problem.machines
        self._in_job: list[Visit | None] = [None] * problem.jobs

    def rank(self, option: int) -> int:
        """The least is best. A changeover counts thrice, since it costs those that follow too."""
        visit = self._visit(option)
        return self._of.end(option, self._begin(visit)) + 2 * visit.changeover

    def end_of(self, option: int) -> int:
        """If it were appended."""
        return self._of.end(option, self._begin(self._visit(option)))

    def changeover_to(self, option: int) -> int:
        of = self._of
        previous = self._on_machine[machine := of.machines[option]]
        family = of.families[previous.option] if previous else self._first_families[machine]
        return of.changeover(machine, family, of.families[option])

    def free_from(self, option: int, moment: int) -> int:
        """When its machine is next free and at work."""
        of = self._of
        previous = self._on_machine[machine := of.machines[option]]
        free = previous.free if previous else self._first_free[machine]
        return of.clock(option, max(free, of.worked(option, moment)))

    def append(self, option: int) -> None:
        """It raises Unworkable, and then only `pop` may follow."""
        of, visit = self._of, self._visit(option)
        self.visits.append(visit)
        if visit.before:
            visit.before.after = visit
        self._on_machine[of.machines[option]] = self._in_job[of.jobs[option]] = visit
        at, self._waiting = visit.at, None
        while at < len(self.visits):
            self._time(visit := self.visits[at])
            is_due = self.checks_each_step or not of.trails[visit.option]
            at = self._put_off(visit) if of.leads[visit.option] and is_due else at + 1

    def pop(self) -> None:
        of, visit = self._of, self.visits.pop()
        self._on_machine[of.machines[visit.option]] = visit.previous
        self._in_job[of.jobs[visit.option]] = visit.before

    def _visit(self, option: int) -> Visit:
        links = self._in_job[self._of.jobs[option]], self._on_machine[self._of.machines[option]]
        return Visit(option, len(self.visits), *links, self.changeover_to(option))

    def _time(self, visit: Visit) -> None:
        of, option = self._of, visit.option
        visit.places = self.visits[visit.at - 1].places if visit.at else self._first_places
        if self._chosen and visit.previous:
            self._make_way(visit.previous, visit)
        visit.begin = self._begin(visit)
        visit.start, visit.free = of.clock(option, visit.begin), visit.begin + of.times[option]
        visit.end = visit.leave = of.end(option, visit.begin)
        if visit.end >= self._never:
            waiting = self._waiting
            raise Unworkable(*("hours", option) if waiting is None else ("longest-waits", waiting))
        if (buffer := of.buffers[option]) is not None:
            if (before := visit.before) is None or before.has_place:
                self._keep(visit, visit.places.index(self._never, buffer.start), visit.start)
            elif before is not visit.previous:
                place, since = self._best_place(visit, buffer, before.end)
                self._leave(before, min(visit.start, max(before.end, since)))
                if before.leave < visit.start:
                    self._keep(visit, place, visit.start)
        if (buffer := of.booked[option]) is not None:
            visit.is_booked = self._enter(visit, buffer, visit)
            if not (visit.is_booked or self._chosen):
                raise Unworkable("buffers", option)

    def _make_way(self, held: Visit, visit: Visit) -> None:
        """If the job that was last on the machine hasn't gone on, it must enter its buffer."""
        of, following = self._of, self._of.operations[held.option] + 1
        if held.is_booked or (held.after and held.after.at <= visit.at):
            return
        is_last = following == self._firsts[of.jobs[held.option] + 1]
        buffer = of.buffers[self._chosen[following]] if self._chosen and not is_last else None
        if buffer is not None and not self._enter(held, buffer, visit):
            raise Unworkable("buffers", held.option)

    def _enter(self, visit: Visit, buffer: range, cause: Visit) -> bool:
        """It takes a place, if any is to be had, until its next step is listed."""
        place, since = self._best_place(cause, buffer, visit.end)
        visit.has_place = since < self._never
        if visit.has_place:
            self._leave(visit, max(visit.end, since))
            self._keep(cause, place, self._never)
        return visit.has_place

    def _begin(self, visit: Visit) -> int:
        of, option, before = self._of, visit.option, visit.before
        if before:
            ready = max(before.end + of.waits[before.option], before.has_place * before.leave)
        else:
            ready = self._releases[job := of.jobs[option]]
            for earlier in self._problem.steps.predecessors.get(job, ()):
                last = self._in_job[earlier]
                if not last or of.operations[last.option] + 1 < self._firsts[earlier + 1]:
                    raise Unworkable("precedence", option)
                ready = max(ready, last.end)
        visit.ready = ready
        free = visit.previous.free if visit.previous else self._first_free[of.machines[option]]
        set_up = free + visit.changeover + of.setups[option]
        if self._holds:
            visit.soonest = max(of.worked(option, ready), set_up)
            ready = max(ready, self._holds[of.operations[option]])
        return max(of.worked(option, ready), set_up, visit.least_begin)

    def _put_off(self, last: Visit) -> int:
        """Of the steps tied to `last`, those that wait too long. Returns where to go on from."""
        of, visit, start, waiting = self._of, last, last.start, None
        for _ in range(lead := of.leads[last.option]):
            assert visit.before is not None
            visit = visit.before
            option = visit.option
            least_end = start - of.longest_waits[option]
            visit.least_begin, start = visit.begin, visit.start
            if visit.end < least_end:
                visit.least_begin = of.begin_to_end(option, least_end)
                start, waiting = of.clock(option, visit.least_begin), option
        if waiting is None:
            return last.at + 1
        last.rounds, self._waiting = last.rounds + 1, waiting
        if last.rounds > (_MOST_ROUNDS if last.at - visit.at == lead else _MOST_ROUNDS_APART):
            raise Unworkable("longest-waits", waiting)
        return visit.at

    def _best_place(self, visit: Visit, buffer: range, ended: int) -> tuple[int, int]:
        """And from when it is free: see `Place::best`."""
        own = visit.places[buffer.start : buffer.stop]
        since = max((x for x in own if x <= ended), default=min(own, default=self._never))
        return visit.places.index(since, buffer.start) if buffer else 0, since

    @staticmethod
    def _keep(visit: Visit, place: int, until: int) -> None:
        visit.places = (*visit.places[:place], until, *visit.places[place + 1 :])

    def _leave(self, visit: Visit, moment: int) -> None:
        visit.leave, visit.free = moment, self._of.worked(visit.option, moment)


def visits_of(problem: Problem, plan: np.ndarray, holds: np.ndarray | None = None) -> list[Visit]:
    """It raises Unworkable, like the next."""
    options, operations = plan.tolist(), problem.routes.operation_of[plan].tolist()
    floor = Floor(problem, dict(zip(operations, options, strict=True)), holds)
    for option in options:
        floor.append(option)
    return floor.visits


def timed_plant(problem: Problem, plan: np.ndarray, holds: np.ndarray | None) -> np.ndarray:
    """(starts, ends, changeovers, leaves) × operations."""
    rows = [(x.start, x.end, x.changeover, x.leave) for x in visits_of(problem, plan, holds)]
    return np.array(rows, np.int64)[problem.routes.operation_of[plan].argsort()].T

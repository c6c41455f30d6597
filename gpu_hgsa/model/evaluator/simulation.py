"""Runs a plant by a rule, as a foreman would: a machine that is free takes a step that waits."""

from collections import Counter, defaultdict
from heapq import heappop, heappush

import numpy as np

from gpu_hgsa.model.evaluator.placing import place_tied
from gpu_hgsa.model.evaluator.plant import Floor
from gpu_hgsa.model.problem import Problem

# Events, in the order in which those of one moment happen.
_GOES_ON, _ARRIVES, _LOOKS = range(3)
_FIRST = -1e18  # added to the rank of a step for which a place is booked

_Queue = list[tuple[float, int]]  # a heap of ranks and options
_Kind = tuple[int, int | None, range | None]  # its family, a tied next step's, and what it books


class Simulation:
    """Tied steps are listed together, as the first of them ends. So nothing deadlocks."""

    def __init__(self, problem: Problem, ranks: np.ndarray, pull: float) -> None:
        """The least of the operations' `ranks` goes first. A tick of changeover adds `pull`."""
        routes, steps = problem.routes, problem.steps
        self._problem, self._of, self._floor = problem, steps.as_lists, Floor(problem)
        self._ranks, self._pull, self._options = ranks.tolist(), pull, routes.first_options.tolist()
        self._goes_on, self._releases = routes.goes_on.tolist(), problem.earliest.tolist()
        self._queues = [dict[_Kind, _Queue]() for _ in range(problem.machines)]
        self._is_taken, self._is_idle = [False] * len(routes), [True] * problem.machines
        self._bookings = Counter(
            self._of.buffers[self._options[x]] for x in routes.firsts[:-1].tolist()
        )
        self._shut_out = defaultdict[range | None, set[int]](
            set
        )  # options, by a buffer that is full
        self._awaited = Counter(job for jobs in steps.followers.values() for job in jobs)
        firsts = enumerate(routes.firsts[:-1].tolist())
        self._events = sorted(
            (self._releases[job], _ARRIVES, x) for job, x in firsts if job not in self._awaited
        )

    def plan(self) -> np.ndarray:
        """It raises Unworkable."""
        handlers = self._go_on, self._arrive, self._look
        while self._events:
            now, event, which = heappop(self._events)
            handlers[event](which, now)
        return np.array([visit.option for visit in self._floor.visits], np.int32)

    def _arrive(self, operation: int, now: int) -> None:
        """It waits at all of its machines, until one of them takes it."""
        of, first = self._of, self._options[operation]
        following = of.families[self._options[operation + 1]] if of.trails[first] else None
        kind = of.families[first], following, self._booked_by(first)
        rank = self._ranks[operation] + _FIRST * (of.buffers[first] is not None)
        for option in range(first, self._options[operation + 1]):
            heappush(self._queues[of.machines[option]].setdefault(kind, []), (rank, option))
            self._wake(option, now)

    def _wake(self, option: int, now: int) -> None:
        if self._is_idle[self._of.machines[option]]:
            self._is_idle[self._of.machines[option]] = False
            heappush(self._events, (self._floor.free_from(option, now), _LOOKS, option))

    def _look(self, option: int, now: int) -> None:
        """The machine of that option does, unless tied steps have taken it meanwhile."""
        of, is_free = self._of, self._floor.free_from(option, now) <= now
        chosen = self._choose(of.machines[option]) if is_free else None
        if chosen is None:
            self._is_idle[of.machines[option]] = True
            return None if is_free else self._wake(option, now)
        self._is_taken[of.operations[chosen]] = True
        self._bookings[self._booked_by(chosen)] += 1
        if of.trails[chosen]:
            return heappush(self._events, (self._floor.end_of(chosen), _GOES_ON, chosen))
        return self._go_on(chosen, now)

    def _choose(self, machine: int) -> int | None:
        of, queues, offers = self._of, self._queues[machine], []
        for kind, queue in [*queues.items()]:
            while queue and self._is_taken[of.operations[queue[0][1]]]:
                heappop(queue)
            if not queue:
                del queues[kind]
            elif (buffer := kind[2]) and self._bookings[buffer] == len(buffer):
                self._shut_out[buffer].add(queue[0][1])
            else:
                rank, option = queue[0]
                offers.append(
                    (rank + (self._pull and self._pull * self._changeovers(option)), option)
                )
        return min(offers)[1] if offers else None

    def _changeovers(self, option: int) -> int:
        """Its own, and the least that a tied next step needs."""
        changeover, following = self._floor.changeover_to, self._of.operations[option] + 1
        later = range(*self._options[following : following + 2]) if self._of.trails[option] else ()
        return changeover(option) + min(map(changeover, later), default=0)

    def _go_on(self, option: int, now: int) -> None:
        """Lists it, and the steps that are tied to it."""
        of, problem = self._of, self._problem
        place_tied(problem, self._floor, option)
        self._is_idle[of.machines[option]] = True
        self._wake(option, now)
        if buffer := of.buffers[option]:
            self._bookings[buffer] -= 1
            for waiting in sorted(self._shut_out.pop(buffer, ())):
                self._wake(waiting, now)
        last = self._floor.visits[-1]
        if self._goes_on[last.option]:
            ready = max(last.end + of.waits[last.option], last.leave)
            heappush(self._events, (ready, _ARRIVES, of.operations[last.option] + 1))
        for job in problem.steps.followers.get(of.operations[last.option], ()):
            self._releases[job], self._awaited[job] = (
                max(self._releases[job], last.end),
                self._awaited[job] - 1,
            )
            if not self._awaited[job]:
                heappush(
                    self._events, (self._releases[job], _ARRIVES, int(problem.routes.firsts[job]))
                )

    def _booked_by(self, option: int) -> range | None:
        """By the last of the steps that are tied to it."""
        return self._of.booked[self._options[self._of.operations[option] + self._of.trails[option]]]

"""How one lane changes the holds in a window: see kernels/shared/holding/moves.h."""

from bisect import bisect_left

import numpy as np

from gpu_hgsa.backends.interface import HoldSweep
from gpu_hgsa.backends.randomness.rng import draw, draw_below
from gpu_hgsa.backends.reference.list_moves import Edit, Timetable
from gpu_hgsa.model.evaluator.held import HeldPlan

_MOST_HOPS, _MOST_COMPANIONS = 64, 16
_HELD, _BLOCK, _LATER, _COMPANY, _ONWARD = 1, 2, 4, 8, 16  # bits of one draw


class HoldMove:
    """Its `holds` are by position, as are the other lists."""

    def __init__(self, plan: HeldPlan, table: Timetable, window: range, key: int) -> None:
        self._problem, self._table, self._window, self._key = plan.problem, table, window, key
        own = table.operations
        self._binding, self._begins = plan.binding_holds[own].tolist(), plan.begins[own].tolist()
        self._set_ups, self._gaps = (
            (plan.begins - plan.setups)[own].tolist(),
            plan.gaps[own].tolist(),
        )
        self._held = [i for i in window if self._binding[i]]
        self._given, self.holds = plan.holds[own].tolist(), [*self._binding]

    def draw_alone(self, sweep: HoldSweep) -> None:
        table, window, key = self._table, self._window, self._key
        coins, kind = draw(key, 0), draw_below(key, 1, 8)
        among = self._held if self._held and coins & _HELD else window
        i = among[draw_below(key, 2, len(among))]
        for _ in range(_MOST_HOPS if coins & _BLOCK else 0):
            i = table.previous[i] if not self._gaps[i] and table.previous[i] in window else i
        if kind == 0 and self.holds[i]:
            self.holds[i], later = 0, (table.after if coins & _ONWARD else table.next)[i]
            if coins & _LATER and later in window:
                self._shift(later, 0)
        elif kind == 1 and self._may_be_early(i):
            self._end_when_due(i, table.options[i])
        elif kind <= 2 and (gap := self._gap_after_block(i)):
            self._shift(i, gap)
        else:
            most = sweep.least_shift << draw_below(key, 3, sweep.shift_levels)
            is_later = coins & _LATER or not (self.holds[i] or coins & _COMPANY)
            shift = (1 + draw_below(key, 4, most)) * (1 if is_later else -1)
            count = 1 + draw_below(key, 5, _MOST_COMPANIONS >> draw_below(key, 6, 4))
            own = bisect_left(self._held, i)
            others = (
                self._held[own : own + count + 1] if coins & _ONWARD else self._held[:own][-count:]
            )
            for each in [*others * bool(coins & _COMPANY), i]:
                self._shift(each, shift)

    def follow(self, edits: list[Edit]) -> None:
        table, routes, holds = self._table, self._table.routes, self.holds
        kind = draw_below(self._key, 1, 8)
        for _, source, _ in edits if draw_below(self._key, 0, 4) else ():
            if (following := table.next[source]) in self._window:
                holds[following] = max(holds[following], holds[source])
        for at, source, option in edits:
            other, holds[source] = self._held_next(at, routes.machines[option]), 0
            if kind == 0 and option != table.options[source]:
                self._shift(source, 0)
            elif kind == 1:
                holds[source] = table.starts[min(at, self._window[-1])]
            elif kind == 2 and self._may_be_early(source):
                self._end_when_due(source, option)
            elif kind == 3 and other is not None:
                holds[source] = self._clock(
                    option, self._set_ups[other] - int(routes.times[option])
                )
            elif kind >= 4 and other is not None:
                holds[source] = self._binding[other]

    def by_operation(self, *, has_all_timed: bool) -> np.ndarray:
        """Those that hold nothing back are dropped, from where the list is timed again."""
        first = 0 if has_all_timed else self._window.start
        return np.array(self._given[:first] + self.holds[first:])[
            np.argsort(self._table.operations)
        ]

    def _clock(self, option: int, work: int) -> int:
        steps = self._problem.steps
        return (
            min(steps.as_lists.clock(option, min(work, steps.never)), steps.never - 1)
            if work > 0
            else 0
        )

    def _shift(self, position: int, ticks: int) -> None:
        self.holds[position] = self._clock(
            self._table.options[position], self._begins[position] + ticks
        )

    def _may_be_early(self, position: int) -> bool:
        return self._problem.wanted_ends is not None and not self._table.rests[position]

    def _end_when_due(self, position: int, option: int) -> None:
        assert self._problem.wanted_ends is not None
        of, due = (
            self._problem.steps.as_lists,
            self._problem.wanted_ends.item(self._table.jobs[position]),
        )
        self.holds[position] = self._clock(option, of.worked(option, due) - of.times[option])

    def _gap_after_block(self, position: int) -> int:
        for _ in range(_MOST_HOPS):
            if (position := self._table.next[position]) == self._table.length:
                break
            if self._gaps[position]:
                return self._gaps[position]
        return 0

    def _held_next(self, position: int, machine: int) -> int | None:
        table, near = self._table, range(position, position + 4 * self._problem.machines)
        fitting = (i for i in self._held if i in near and table.machines[i] == machine)
        return next((i for i in fitting if table.previous[i] < position), None)

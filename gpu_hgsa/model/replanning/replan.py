"""One replan: what stays, what a search is given, and how its answer becomes the whole plan.

The past and the frozen work are settled first. The rest is an instance like any other, but for the
state in which its shop starts, and for a price on each change.
"""

from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_ROUTED_OPERATIONS
from gpu_hgsa.model.conversion import convert, refuse_lacking_data
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.instance import Instance, can_overtake, routes_of, shop_of
from gpu_hgsa.model.objectives import FLOWTIME, LATE_JOBS, MAKESPAN, SETUPS, TARDINESS, Objective
from gpu_hgsa.model.plant import Stability
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.refusals import refusing_in_words
from gpu_hgsa.model.replanning.doubts import doubts
from gpu_hgsa.model.replanning.faults import refuse_broken_rules
from gpu_hgsa.model.replanning.first_lists import first_lists
from gpu_hgsa.model.replanning.gaps import with_unplanned_jobs
from gpu_hgsa.model.replanning.grid import Grid
from gpu_hgsa.model.replanning.matching_up import matched_up
from gpu_hgsa.model.replanning.past import Past
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.rest import Rest
from gpu_hgsa.model.replanning.revising import Reviser
from gpu_hgsa.model.replanning.sequences import Sequences
from gpu_hgsa.model.replanning.settling import settled
from gpu_hgsa.model.replanning.sliding import Sliding
from gpu_hgsa.model.replanning.standing import Standing
from gpu_hgsa.model.replanning.strangers import with_last_strangers
from gpu_hgsa.model.replanning.timetable import Timetable
from gpu_hgsa.model.revision import START, Instant
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution

# What a change must gain unless the user says: in mean times of an operation, or in mean jobs.
_USUAL_STABILITY = {MAKESPAN: 0.01, FLOWTIME: 0.08, TARDINESS: 0.08, LATE_JOBS: 0.02, SETUPS: 0.02}
_MOST_LISTED = 5000  # operations, in first lists beyond two


@dataclass(frozen=True)
class Terms:
    """What the user asks of a replan."""

    previous: Previous
    now: Instant
    frozen_until: Instant | None = None
    stability: float | None = None


class Replan:
    def __init__(
        self, instance: Instance, shop: Shop, objectives: tuple[Objective, ...], terms: Terms
    ) -> None:
        refuse_lacking_data(instance, objectives)
        _check_size(instance)
        self._objectives, self._terms, previous = objectives, terms, terms.previous
        known, strangers = with_last_strangers(instance, previous, terms.now)
        exact = [terms.now.time, *previous.durations[previous.durations >= 0].tolist()]
        exact += [x for y in instance.plant.progress for x in (y.start, y.end, y.remaining) if x]
        self._grid = Grid(known, shop_of(instance, shop), previous.times, exact)
        self._past = past = Past(self._grid, previous, terms.now)
        self._standing = Standing(
            self._grid, previous, past, strangers, keeps_one_order=not can_overtake(instance)
        )
        usual = _usual_stability(instance, objectives[0])
        self._stability = usual if terms.stability is None else terms.stability
        self._reviser = Reviser(
            instance, previous, past, self._standing, terms.now, terms.frozen_until, self._stability
        )
        self._frozen = self._least_starts()

    def as_given(self) -> tuple[Schedule, list[str]]:
        """The old sequences timed again, and warnings. No search is needed for that."""
        refuse_broken_rules(self._sequences, self._terms.previous)
        with self._refusing():
            timed = Sliding(self._sequences, [*self._sequences.events], self._frozen)
        warnings = doubts(self._terms.previous, self._past, timed, self._frozen)
        return self._reviser.schedule(timed.table), warnings

    @cached_property
    def warnings(self) -> list[str]:
        return doubts(self._terms.previous, self._past, self._settled, self._frozen)

    @cached_property
    def rest(self) -> Instance | None:
        """What a search is to plan. None where one job at most is free, and has been fitted in."""
        rest, old = self._rest, self._reviser.old_previous
        is_old = self._terms.previous.is_old[rest.operations]
        if not rest.jobs.size or (len(rest.jobs) == 1 and not is_old.any() and self._kept):
            return None
        follows = rest.follows(old, self._terms.previous.machines)
        is_priced = self._stability > 0 and is_old.any()
        return rest.instance(Stability(follows, self._stability) if is_priced else None)

    def first_lists(self) -> list[Solution]:
        assert self.rest is not None
        previous, kept = self._terms.previous, self._kept
        found = first_lists(previous, self._standing, self._rest, self.rest, kept)
        return [*islice(found, 2 + _MOST_LISTED // len(self._rest.operations))]

    def schedule(self, of_rest: Schedule | None) -> Schedule:
        """The whole plan with that in it, unless the old sequences do as well."""
        schedules = [*self._kept_schedules]
        if of_rest:
            listed = self._rest.listed(of_rest)
            schedules.append(self._reviser.schedule(self._rest.joined(of_rest), listed))
        elif not schedules:
            schedules.append(self._reviser.schedule(self._settled.table))
        return min(schedules, key=self._cost)

    @cached_property
    def bound(self) -> int | float:
        """For plans that keep what is done, running or frozen. Other work may fill their gaps."""
        relaxed = Rest(self._settled.of_only(self._frozen))
        if not relaxed.jobs.size:
            return self._with_settled(relaxed, [0])[0]
        instance = relaxed.instance()
        bound = convert(instance, instance.plant.shop, self._objectives[:1]).first_bound
        return self._with_settled(relaxed, [bound])[0]

    def whole_values(self, of_rest: list[float]) -> list[int | float]:
        return self._with_settled(self._rest, of_rest)

    def _with_settled(self, rest: Rest, values: list[float]) -> list[int | float]:
        objective = self._objectives[0]
        own = self._reviser.settled_value(objective, rest)
        return [own + value if objective.is_sum else max(own, value) for value in values]

    @cached_property
    def _settled(self) -> Sliding:
        with self._refusing():
            return settled(self._standing, self._frozen)

    @cached_property
    def _rest(self) -> Rest:
        return Rest(self._settled)

    @cached_property
    def _sequences(self) -> Sequences:
        return Sequences(self._standing, self._standing.table)

    @cached_property
    def _kept(self) -> list[Timetable]:
        """Whole plans in the old sequences, with new work in their gaps."""
        sequences, instance, ways = self._settled.sequences, self._grid.instance, [self._settled]
        if len(self._settled.events) < len(sequences.events):
            ways = []
            with suppress(Unworkable):
                ways.append(Sliding(sequences, [*sequences.events], self._frozen))
                ways += filter(None, [matched_up(self._settled, ways[0], self._frozen)])
        work = instance.times.sum(axis=1) / (
            1 if instance.weights is None else instance.weights + 1e-9
        )
        rankings = [work] if instance.due is None else [instance.due, work]
        is_new = ~self._terms.previous.is_old[self._grid.routes.firsts[:-1]]
        found = (
            with_unplanned_jobs(timed, x)
            for timed in ways
            for x in rankings[: 1 + (is_new.sum() > 1)]
        )
        return [table for table in found if table]

    @cached_property
    def _kept_schedules(self) -> list[Schedule]:
        return [*map(self._reviser.schedule, self._kept)]

    def _cost(self, schedule: Schedule) -> tuple[float, ...]:
        assert schedule.revision is not None
        first, *others = map(schedule.value, self._objectives)
        changes = schedule.revision.changes * (self._stability > 0)
        return first + self._stability * changes, changes, *others, schedule.makespan

    def _least_starts(self) -> dict[int, int]:
        """Of the frozen operations."""
        grid, until, table = self._grid, self._terms.frozen_until, self._past.table
        is_frozen = self._terms.previous.is_before(until)[START] if until else np.zeros(0)
        operations = [*np.flatnonzero(is_frozen).tolist(), *self._standing.begun]
        found = {x: grid.old.item(START, x) for x in operations if not table.has_started(x)}
        for operation, report in self._past.reports.items():
            if report.status is Status.FROZEN:
                planned = grid.old.item(START, operation)
                found[operation] = planned if report.start is None else grid.count(report.start)
        return found

    def _refusing(self) -> AbstractContextManager[None]:
        return refusing_in_words(self._grid.instance, self._grid.problem)


def _check_size(instance: Instance) -> None:
    count = len(instance.routes) if instance.routes else instance.times.size
    if count > MAX_ROUTED_OPERATIONS:
        raise InputError(
            f"{count:,} operations is past the limit of {MAX_ROUTED_OPERATIONS:,} for a replan. "
            "Leave out the later jobs, or plan afresh."
        )


def _usual_stability(instance: Instance, objective: Objective) -> float:
    """To two digits. Where all machines keep one order, a job that moves changes on each."""
    usual = _USUAL_STABILITY[objective] / (1 if can_overtake(instance) else instance.machines)
    if objective.counts_time:
        usual *= float(routes_of(instance).least.mean())
    if objective.is_weighted and instance.weights is not None:
        usual *= float(instance.weights.mean())
    return float(f"{usual:.2g}")

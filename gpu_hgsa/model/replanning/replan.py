"""One replan: what stays, what a search is given, and how its answer becomes the whole plan.

The past and the frozen work are settled first. The rest is an instance like any other, but for the
state in which its shop starts, and for a price on each change.
"""

from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.bounds.energy import least_cost, least_energy
from gpu_hgsa.model.checks import MAX_ROUTED_OPERATIONS
from gpu_hgsa.model.conversion import convert, refuse_lacking_data
from gpu_hgsa.model.deadline import Deadline, deadline_for
from gpu_hgsa.model.energy.supply import meter_of, unit_hours
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.instance import Instance, can_overtake, operation_count, routes_of, shop_of
from gpu_hgsa.model.objectives import (
    EARLINESS,
    ENERGY,
    ENERGY_COST,
    FLOWTIME,
    LATE_JOBS,
    MAKESPAN,
    SETUPS,
    TARDINESS,
    Objective,
)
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
from gpu_hgsa.model.revision import END, START, Instant
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution

# What a change must gain unless the user says: in mean times of an operation, or in mean jobs.
_USUAL_STABILITY = {MAKESPAN: 0.01, FLOWTIME: 0.08, TARDINESS: 0.08, LATE_JOBS: 0.02, SETUPS: 0.02}
_USUAL_STABILITY |= {EARLINESS: 0.08, ENERGY: 0.01, ENERGY_COST: 0.01}  # those two of its energy
_MOST_LISTED = 5000  # operations, in first lists beyond two


@dataclass(frozen=True)
class Terms:
    """What the user asks of a replan."""

    previous: Previous
    now: Instant
    frozen_until: Instant | None = None
    stability: float | None = None
    deadline: Instant | None = None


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
        self._may_wait = any(not each.is_regular for each in objectives)
        exact += _marks(instance, objectives, terms.deadline)
        self._grid = Grid(known, shop_of(instance, shop), previous, exact)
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
            timed = self._slid(self._sequences)
        warnings = doubts(self._terms.previous, self._past, timed, self._frozen)
        return self._reviser.schedule(timed.table), warnings

    @cached_property
    def deadline(self) -> Deadline | None:
        """As the terms say, or as a tariff needs."""
        instance, given = self._reviser.instance, self._terms.deadline
        end = self._last_end() if ENERGY_COST in self._objectives and not given else None
        return deadline_for(instance, self._grid.problem.shop, self._objectives, given, end)

    def _last_end(self) -> float:
        """Of what is settled, of the old plan, or of the rest as it is listed."""
        ends = self._grid.times([*self._settled.table.ends, *self._grid.old[END]]).tolist()
        if rest := self.rest:
            ends.append(build_schedule(rest, np.arange(rest.jobs), rest.plant.shop).makespan)
        else:
            ends += [schedule.makespan for schedule in self._kept_schedules]
        return max(ends)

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
        lists = [*islice(found, 2 + _MOST_LISTED // len(self._rest.operations))]
        if not self._may_wait:
            return lists
        holds = self._grid.times(self._grid.old[START, self._rest.operations].clip(min=0))
        return [*lists, *(replace(solution, holds=holds) for solution in lists)]

    def schedule(self, of_rest: Schedule | None) -> Schedule:
        """The whole plan with that in it, unless the old sequences do as well."""
        schedules = [*self._kept_schedules]
        if of_rest:
            schedules.append(self.with_rest(of_rest))
        elif not schedules:
            schedules.append(self._reviser.schedule(self._settled.table))
        return min(schedules, key=self._cost)

    def with_rest(self, of_rest: Schedule) -> Schedule:
        return self._reviser.schedule(self._rest.joined(of_rest), self._rest.listed(of_rest))

    @cached_property
    def bound(self) -> int | float:
        """For plans that keep what is done, running or frozen. Other work may fill their gaps."""
        objective, relaxed = self._objectives[0], Rest(self._settled.of_only(self._frozen))
        if objective.is_metered:
            return self._least_draw(relaxed)
        own = self._reviser.settled_value(objective, relaxed)
        if not (relaxed.jobs.size and objective.is_regular):
            return own
        instance = relaxed.instance()
        bound = convert(instance, instance.plant.shop, (objective,)).first_bound
        return own + bound if objective.is_sum else max(own, bound)

    def _least_draw(self, rest: Rest) -> float:
        """That of the rest's work alone. Negative prices may pay for all else."""
        instance, latest = self._grid.instance, self.deadline.instant.time if self.deadline else 0
        meter = meter_of(instance, 0, latest)
        least = least_energy(rest.instance(), meter) if rest.jobs.size else 0.0
        if self._objectives[0] is ENERGY:
            return least
        lowest = min(np.nanmin(own.prices) for own in meter.prices)
        return float(least * lowest) if lowest >= 0 else least_cost(instance, meter, latest)

    def whole_values(self, of_rest: Schedule, values: list[float]) -> list[int | float]:
        """From values of the rest, such as that schedule's."""
        objective = self._objectives[0]
        if objective.is_metered:
            own = self.with_rest(of_rest).value(objective) - of_rest.value(objective)
        else:
            own = self._reviser.settled_value(objective, self._rest)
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

    def _slid(self, sequences: Sequences) -> Sliding:
        """Where waiting may gain, the old plan's holds are kept."""
        holds = self._grid.old[START].tolist() if self._may_wait else None
        return Sliding(sequences, [*sequences.events], self._frozen, holds)

    @cached_property
    def _kept(self) -> list[Timetable]:
        """Whole plans in the old sequences, with new work in their gaps."""
        sequences, instance, ways = self._settled.sequences, self._grid.instance, [self._settled]
        if len(self._settled.events) < len(sequences.events):
            ways = []
            with suppress(Unworkable):
                ways.append(self._slid(sequences))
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
        if self.deadline and not self.deadline.is_met_by(schedule):
            return (schedule.makespan,)
        first, *others = map(schedule.value, self._objectives)
        changes = schedule.revision.changes * (self._stability > 0)
        return 0, first + self._stability * changes, changes, *others, schedule.makespan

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
    count = operation_count(instance)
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
    if objective.is_metered and (power := instance.plant.power):
        routes = routes_of(instance)
        powers = np.maximum(power.at_work(routes.machines), power.idle[routes.machines])
        usual *= float((powers * routes.times).mean()) * unit_hours(instance)
    if objective is ENERGY_COST and power and power.tariff:
        usual *= float(np.abs([rate.price for rate in power.tariff.rates]).mean())
    return float(f"{usual:.2g}")


def _marks(
    instance: Instance, objectives: tuple[Objective, ...], deadline: Instant | None
) -> list[float]:
    """The moments besides its own times at which a search may let work start or end."""
    marks = [deadline.time] if deadline else []
    if ENERGY_COST in objectives and not instance.plant.hours:
        marks += (
            meter_of(instance, 0, max(marks, default=8 * 24 / unit_hours(instance)))
            .prices[0]
            .begins.tolist()
        )
    if EARLINESS in objectives and instance.due is not None:
        marks += instance.due[np.isfinite(instance.due)].tolist()
    return marks

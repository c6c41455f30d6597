"""From a whole timetable to a schedule in the user's numbers, compared with the old plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpu_hgsa.model.conversion import lacking_for
from gpu_hgsa.model.instance import Instance, stage_of_machines
from gpu_hgsa.model.objectives import OBJECTIVES, Objective, Outcome
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.past import Past
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.rest import Rest, previous_ones
from gpu_hgsa.model.replanning.standing import Standing
from gpu_hgsa.model.replanning.timetable import Timetable
from gpu_hgsa.model.revision import END, LEAVE, SETUP_START, START, Instant, Revision
from gpu_hgsa.model.rules.old_sequences import NOT_OLD
from gpu_hgsa.model.schedule import Operations, Schedule, outcome_of_ends, value_of
from gpu_hgsa.model.solution import Solution


@dataclass(frozen=True, eq=False)
class Reviser:
    instance: Instance
    previous: Previous
    past: Past
    standing: Standing
    now: Instant
    frozen_until: Instant | None
    stability: float

    @cached_property
    def old_previous(self) -> np.ndarray:
        """Among the old operations that haven't started: see `previous_ones`."""
        previous, table = self.previous, self.past.table
        queues: dict[int, list[int]] = {}
        for operation in previous.turns.argsort(kind="stable").tolist():
            if not table.has_started(operation):
                queues.setdefault(previous.machines.item(operation), []).append(operation)
        return previous_ones([*queues.values()], previous.is_old)

    def schedule(self, table: Timetable, listed: np.ndarray | None = None) -> Schedule:
        """A search has `listed` some operations, which rank last."""
        grid, routes, instance = self.standing.grid, self.standing.grid.routes, self.instance
        turns = [
            np.array(x + y, int) for x, y in zip(self.standing.history, table.queues, strict=True)
        ]
        starts, ends, machines = np.array([table.starts, table.ends, table.machines])
        firsts, places = routes.firsts[:-1], np.concatenate(turns).argsort()
        order = np.lexsort((places[firsts], starts[firsts])).astype(np.int32)
        numbers = np.argsort(order.argsort()[routes.job_of], kind="stable")
        options = np.maximum(table.options, routes.first_options[:-1])
        counts = [starts, ends, table.leaves, table.setups, self._setup_starts(table)]
        start, end, leave, setup, setup_start = grid.times(np.array(counts)[:, numbers])
        has_setups = not (instance.setups is None and instance.plant.setups is None)
        stages, is_listed = (
            stage_of_machines(instance)[machines[numbers]],
            not self.standing.keeps_one_order,
        )
        each = Operations(
            position=order.argsort()[routes.job_of[numbers]],
            step=routes.step_of[numbers] if instance.routes else stages,
            stage=stages,
            machine=machines[numbers],
            start=start,
            end=end,
            leave=leave,
            setup=setup if has_setups else None,
            setup_start=setup_start if has_setups else None,
            numbers=numbers if is_listed else None,
            options=options[numbers] if is_listed else None,
        )
        plan = options[np.lexsort((ends, starts))].astype(np.int32) if is_listed else None
        outcome = self._outcome(order, ends, np.array(table.changeovers))
        ranks = self.previous.ranks_with(table.leaves, grid.old[LEAVE])
        if listed is not None:
            ranks[listed] = ranks.max() + 1 + np.arange(len(listed))
        entries, ranks = numbers.argsort(), ranks.argsort(kind="stable").argsort()
        turns = [entries[own] for own in turns]
        revision = self._revision(table, order, numbers, turns, ranks[numbers] + 1)
        return Schedule(instance, grid.problem.shop, Solution(order, plan), each, outcome, revision)

    def settled_value(self, objective: Objective, rest: Rest) -> int | float:
        """What the value of the `rest` leaves out."""
        table, routes, weights = (
            rest.settled.table,
            self.standing.grid.routes,
            self.instance.weights,
        )
        ends, changeovers = np.array([table.ends, table.changeovers])
        changeovers[rest.operations] = 0
        ends[routes.firsts[rest.jobs + 1] - 1] = rest.releases  # from which its flow times count
        jobs = np.arange(self.instance.jobs)
        jobs = np.setdiff1d(jobs, rest.jobs) if objective.needs == "due" else jobs
        outcome = self._outcome(jobs, ends, changeovers)
        return value_of(objective, outcome, weights, jobs) if jobs.size else 0

    def _setup_starts(self, table: Timetable) -> np.ndarray:
        grid, past, hours = self.standing.grid, self.past, self.standing.grid.problem.steps.hours
        machines, starts, setups = np.array([table.machines, table.starts, table.setups])
        begins = hours.worked(machines, starts.clip(min=0)) - setups
        found = np.where(setups > 0, hours.clock(machines, begins.clip(min=0)), starts)
        return np.where(past.began_as_planned, grid.old[SETUP_START], found)

    def _outcome(self, jobs: np.ndarray, ends: np.ndarray, changeovers: np.ndarray) -> Outcome:
        grid, routes = self.standing.grid, self.standing.grid.routes
        setups = grid.times(routes.by_job(changeovers)[jobs])
        return outcome_of_ends(
            self.instance, jobs, grid.times(ends[routes.firsts[jobs + 1] - 1]), setups
        )

    def _revision(
        self,
        table: Timetable,
        order: np.ndarray,
        numbers: np.ndarray,
        turns: list[np.ndarray],
        ranks: np.ndarray,
    ) -> Revision:
        grid, previous = self.standing.grid, self.previous
        is_changed = previous_ones(table.queues, previous.is_old) != self.old_previous
        is_changed |= (self.old_previous != NOT_OLD) & (previous.machines != table.machines)
        was_late, values = self._before
        old_times: Any = previous.dates
        if old_times is None:
            old_times = np.where(previous.is_old, grid.times(grid.old), np.nan)
        return Revision(
            now=self.now,
            frozen_until=self.frozen_until,
            stability=self.stability,
            statuses=np.array(table.statuses)[numbers],
            durations=grid.times(self._durations(table)[numbers]),
            past_dates=None if previous.dates is None else self._past_dates[:, numbers],
            turns=turns,
            ranks=ranks,
            has_previous=bool(previous.origin),
            old_machines=previous.machines[numbers],
            old_times=old_times[:, numbers],
            is_changed=is_changed[numbers],
            is_new=grid.routes.by_job(previous.is_old * 1)[order] == 0,
            was_late=was_late[order],
            gone=previous.gone,
            old_values=values,
        )

    def _durations(self, table: Timetable) -> np.ndarray:
        grid = self.standing.grid
        machines, starts, ends = np.array([table.machines, table.starts, table.ends])
        began, ended = (
            grid.problem.steps.hours.worked(machines, x.clip(min=0)) for x in (starts, ends)
        )
        durations = ended - began
        for x in np.flatnonzero(starts < 0):
            durations[x] = grid.worked(machines[x], ends[x]) - grid.worked(machines[x], starts[x])
        return durations

    @cached_property
    def _past_dates(self) -> np.ndarray:
        assert self.previous.dates is not None
        is_past = self.past.is_past & self.past.began_as_planned
        is_past[END:, [*self.past.disturbed]] = False
        is_past[LEAVE, [*self.standing.holders.values()]] = False
        dates = np.where(is_past, self.previous.dates, np.datetime64("NaT"))
        for operation, report in self.past.reports.items():
            if report.start_date and report.status >= Status.RUNNING:
                dates[START, operation] = report.start_date
            if report.end_date and report.status is Status.DONE:
                dates[END, operation] = report.end_date
        return dates

    @cached_property
    def _before(self) -> tuple[np.ndarray, dict[Objective, int | float]]:
        """Which jobs were late, and each objective's value."""
        grid, previous, instance = self.standing.grid, self.previous, self.instance
        routes, was_late = grid.routes, np.zeros(instance.jobs, bool)
        if not (jobs := np.flatnonzero(previous.is_old[routes.firsts[1:] - 1])).size:
            return was_late, {}
        own = np.minimum.reduceat(grid.problem.steps.setups, routes.first_options[:-1])
        changeovers = (grid.counts(np.nan_to_num(previous.setups)) - own).clip(min=0)
        outcome = self._outcome(jobs, grid.old[END], changeovers)
        was_late[jobs] = outcome.is_late
        usable = (x for x in OBJECTIVES.values() if not (x.is_metered or lacking_for(x, instance)))
        values = {each: value_of(each, outcome, instance.weights, jobs) for each in usable}
        return was_late if previous.was_late is None else previous.was_late, values

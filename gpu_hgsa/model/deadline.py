"""By when all work must have ended: as the user says, or as a tariff needs."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.energy.supply import calendars_of, meter_of, unpriced
from gpu_hgsa.model.instance import Instance, routes_of
from gpu_hgsa.model.objectives import ENERGY_COST, Objective
from gpu_hgsa.model.own_hours import working_times
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.shop import Shop


@dataclass(frozen=True)
class Deadline:
    instant: Instant
    is_implied: bool = False
    cause: str = ""  # the error, if it is only where the tariff ends

    def is_met_by(self, schedule: Schedule) -> bool:
        return schedule.makespan <= self.instant.time * (1 + 1e-12)

    def check_given(self, schedule: Schedule) -> None:
        """Of sequences that the user gave."""
        if not self.is_met_by(schedule):
            limit, end = self._in_words(schedule)
            message = f"This plan ends at {end}, after --deadline {limit}. Give a later one."
            raise InputError(self.cause or message)

    def _in_words(self, schedule: Schedule) -> tuple[str, str]:
        end = Instant(schedule.makespan)
        return _in_words(schedule.instance, self.instant), _in_words(schedule.instance, end)

    def check(self, schedule: Schedule, bound: float = 0) -> None:
        """No plan ends before that `bound`."""
        if self.is_met_by(schedule):
            return
        if self.cause:
            raise InputError(self.cause)
        limit, end = self._in_words(schedule)
        if schedule.revision is None and bound > self.instant.time:
            raise InputError(
                f"No plan can end by --deadline {limit}. The soonest found ends at {end}. Give a "
                "later one."
            )
        raise InputError(
            f"No plan was found that ends by --deadline {limit}. The soonest ends at {end}. Give a "
            "later one, or search for longer."
        )


def deadline_for(
    instance: Instance,
    shop: Shop,
    objectives: tuple[Objective, ...],
    given: Instant | None,
    end: float | None = None,
) -> Deadline | None:
    """A cost could fall for ever, so with none `given`, work may go on for a day after its `end`.

    That is by default the end of the jobs as they are listed, and at least the last due date.
    """
    if ENERGY_COST not in objectives:
        return given and Deadline(given)
    deadline = Deadline(given or _a_day_more(instance, shop, end), is_implied=given is None)
    calendar, machines = instance.calendar, np.unique(routes_of(instance).machines)
    assert calendar is not None
    ends = working_times(instance, machines, np.full(len(machines), deadline.instant.time))
    prices = meter_of(instance, 0, deadline.instant.time).prices
    for machine, last in zip(machines.tolist(), ends.tolist(), strict=True):
        if (worked := prices[machine].first_unknown(0, last)) is not None:
            if given:
                raise unpriced(instance, machine, worked)
            date = calendars_of(instance)[machine].moments(worked, starts=True).item()
            if (instant := Instant(float(calendar.working_time(date)), date)) < deadline.instant:
                deadline = Deadline(instant, True, str(unpriced(instance, machine, worked)))
    return deadline


def _a_day_more(instance: Instance, shop: Shop, end: float | None) -> Instant:
    assert instance.calendar is not None
    if end is None:
        end = build_schedule(instance, np.arange(instance.jobs), shop).makespan
    if instance.due is not None:
        end = instance.due[np.isfinite(instance.due)].max(initial=end)
    date = instance.calendar.moments(end).item() + timedelta(days=1)
    return Instant(float(instance.calendar.working_time(date)), date)


def _in_words(instance: Instance, instant: Instant) -> str:
    if instance.calendar is None:
        return f"{instant.time:.12g}"
    date = instant.date or instance.calendar.moments(instant.time).item()
    return f'"{date:%Y-%m-%d %H:%M}" ({instant.time:.12g} {instance.unit} from the begin)'

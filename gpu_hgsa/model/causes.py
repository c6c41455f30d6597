"""Why late jobs are late: what became of the time from each one's release to its end."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar
from gpu_hgsa.model.own_hours import working_times

if TYPE_CHECKING:
    from gpu_hgsa.model.schedule import Schedule

NO_MACHINE = -1


@dataclass(frozen=True, eq=False)
class Causes:
    parts: dict[str, np.ndarray]  # (jobs,) each, in order: NaN for those in time
    longest_queues: np.ndarray  # (jobs,): the machine at which each queued longest, or NO_MACHINE
    queueing: np.ndarray  # (stages,): of all late jobs together


def causes_of(schedule: "Schedule") -> Causes:
    instance, each, is_late = schedule.instance, schedule.operations, schedule.outcome.is_late
    entries = np.flatnonzero(is_late[each.position])
    positions, machines = each.position[entries], each.machine[entries]
    starts, ends = each.start[entries], each.end[entries]
    is_first = np.diff(positions, prepend=-1) != 0
    releases = 0 * schedule.order if instance.release is None else instance.release[schedule.order]
    since = np.where(is_first, np.minimum(releases[positions], starts), each.end[entries - 1])
    ready = np.clip(_ready(schedule, entries, since, is_first), since, starts)
    arrived, began, ended = (working_times(instance, machines, x) for x in (ready, starts, ends))
    setups = np.minimum(0 if each.setup is None else each.setup[entries], began - arrived)
    queueing = began - arrived - setups
    parts = {"work": ended - began, "setups": setups, "queueing": queueing}
    if instance.plant.hours:
        parts["closed"] = ends - ready - (ended - arrived)
    elif instance.calendar and entries.size:
        parts["closed"] = _closed(instance.calendar, since, ends, is_first)
    if not (instance.plant.waits is None and instance.plant.after is None):
        parts["waits"] = ready - since
    sums = {
        name: np.bincount(positions, own, instance.jobs).round(9) for name, own in parts.items()
    }
    longest, worst = np.full(instance.jobs, NO_MACHINE), queueing.argsort(kind="stable")
    longest[positions[worst]] = np.where(queueing[worst] > 1e-9, machines[worst], NO_MACHINE)
    by_stage = np.bincount(each.stage[entries], queueing, instance.machines).round(9)
    return Causes({x: np.where(is_late, sums[x], np.nan) for x in sums}, longest, by_stage)


def _ready(
    schedule: "Schedule", entries: np.ndarray, since: np.ndarray, is_first: np.ndarray
) -> np.ndarray:
    """After the waits that its routing asks for, and the jobs that it follows."""
    plant, each, ready = schedule.instance.plant, schedule.operations, since
    if plant.waits is not None and each.options is not None:
        ready = since + plant.waits[each.options[entries - 1]] * ~is_first
    if plant.after is not None:
        earlier, later = schedule.order.argsort()[plant.after].T
        np.maximum.at(
            awaited := np.zeros(len(schedule.order)), later, schedule.outcome.ends[earlier]
        )
        ready = np.where(is_first, awaited[each.position[entries]], ready)
    return ready


def _closed(
    calendar: Calendar, since: np.ndarray, ends: np.ndarray, is_first: np.ndarray
) -> np.ndarray:
    """Of a calendar that all machines share, whose breaks no time counts."""
    first = np.where(is_first, calendar.moments(since, starts=True), calendar.moments(since))
    lengths = (calendar.moments(ends) - first) / np.timedelta64(UNIT_SECONDS[calendar.unit], "s")
    return (lengths - (ends - since)).clip(min=0)

"""What one Gantt chart shows of a schedule: which time, which jobs, and in which colours."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers import colours
from gpu_hgsa.writers.charts.timeline import Timeline
from gpu_hgsa.writers.groups import groups_of
from gpu_hgsa.writers.names import label
from gpu_hgsa.writers.view import View

_REACH = 1.2  # makespans: a later due date would squeeze the work


@dataclass(frozen=True, eq=False)
class Scene:
    schedule: Schedule
    timeline: Timeline
    jobs: np.ndarray  # the positions of those with work in that time
    colours: np.ndarray  # (operations, 3)
    groups: list[str]  # by colour, unless each job has its own

    @classmethod
    def of(cls, schedule: Schedule, view: View) -> "Scene":
        instance, positions = schedule.instance, schedule.operations.position
        jobs = np.flatnonzero(np.bincount(positions[view.shows(schedule)]))
        if not jobs.size:
            raise InputError("No work lies in that time. Check --from and --to.")
        last = _last_time_shown(schedule) or 1
        last = min(view.last.time, last) if view.last else last
        first = max(view.first.time, 0) if view.first else 0
        timeline = Timeline(last, instance.calendar, instance.plant.hours, first)
        if view.colour_by:
            labels, groups = groups_of(schedule, view.colour_by)
            return cls(schedule, timeline, jobs, colours.RGB[groups], labels)
        of_jobs = np.zeros((instance.jobs, 3), np.float32)
        of_jobs[jobs] = colours.job_colours(len(jobs))
        return cls(schedule, timeline, jobs, of_jobs[positions], [])

    @property
    def names(self) -> list[str]:
        """Of its jobs, like the next two."""
        names = self.schedule.job_names
        return [label(names[position]) for position in self.jobs.tolist()]

    @property
    def is_late(self) -> np.ndarray:
        return self.schedule.outcome.is_late[self.jobs]

    @property
    def job_colours(self) -> np.ndarray:
        return self.colours[self.schedule.operations.firsts[self.jobs]]


def _last_time_shown(schedule: Schedule) -> float:
    makespan, due = float(schedule.makespan), schedule.instance.due
    if due is None:
        return makespan
    # A little more takes in the night in which the last due date may lie.
    return max(makespan, 1.01 * float(due[due <= _REACH * makespan].max(initial=0)))

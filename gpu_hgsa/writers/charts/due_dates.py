"""The panel below a Gantt chart's machines: each job's time in the shop, against its due date."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.wording import listing
from gpu_hgsa.writers.charts.bars import add_bars
from gpu_hgsa.writers.charts.picture import NAME_SIZE, inches
from gpu_hgsa.writers.charts.scene import Scene
from gpu_hgsa.writers.charts.timeline import Timeline
from gpu_hgsa.writers.colours import DUE, LATE, jobs_per_colour
from gpu_hgsa.writers.dates import shown_due

MOST_NAMED_JOBS = 60
_JOB_INCHES, _CROWD_INCHES = 0.18, 2.6
_MOST_ROWS = 400  # beyond these, several jobs share a row of pixels
_MOST_LATE_NAMED = 60


def panel_inches(scene: Scene) -> float:
    if scene.schedule.lateness is None:
        return 0
    jobs = len(scene.jobs)
    return _JOB_INCHES * (jobs + 1.5) if jobs <= MOST_NAMED_JOBS else _CROWD_INCHES


def draw_due_dates(
    axes: Axes, scene: Scene, top: float, bottom: float
) -> tuple[np.ndarray, dict[str, Artist]]:
    """Returns each job's height on the axes, and the legend's entries."""
    schedule, timeline, jobs, is_late = (
        scene.schedule,
        scene.timeline,
        len(scene.jobs),
        scene.is_late,
    )
    is_named = jobs <= MOST_NAMED_JOBS
    margin = (bottom - top) * (1 / (jobs + 1.5) if is_named else 0.04)
    step = (bottom - top - 1.5 * margin) / jobs
    rows = top + margin + step * (np.arange(jobs) + 0.5)
    axes.axhline(top + margin / 2, color="#999999", linewidth=0.8, zorder=2.4)

    starts = timeline.places(schedule.job_starts[scene.jobs], starts=True).clip(min=0)
    ends = timeline.places(schedule.outcome.ends[scene.jobs]).clip(max=timeline.width)
    due = _due_places(schedule, timeline)[scene.jobs]
    height = 0.6 * step if is_named else step * max(1, jobs / _MOST_ROWS)
    look: dict[str, Any] = {"zorder": 2.3, "rasterized": jobs > _MOST_ROWS, "snap": is_named}
    colours = scene.job_colours
    for colour in np.unique(colours, axis=0):
        own = (colours == colour).all(axis=1)
        add_bars(axes, starts[own], ends[own], rows[own], height, facecolor=colour, **look)
    overdue = due[is_late].clip(0, timeline.width), ends[is_late], rows[is_late]
    add_bars(axes, *overdue, height * (0.4 if is_named else 1), facecolor=LATE, **look)

    entries: dict[str, Artist] = {}
    size = 5 if is_named else 3 if jobs <= _MOST_ROWS else 1.2
    look |= {"linestyle": "", "markeredgewidth": 0, "color": DUE, "clip_on": False, "zorder": 3}
    for name, marker, chosen in (
        ("Due", "D", (due >= 0) & (due <= timeline.width)),
        ("Due before the chart begins", "<", due < 0),
        ("Due after the chart ends", ">", due > timeline.width),
    ):
        if chosen.any():
            places = due[chosen].clip(0, timeline.width)
            scale = 1 if marker == "D" else 1.4
            axes.plot(places, rows[chosen], marker=marker, markersize=scale * size, **look)
            entries[name] = Line2D([], [], marker=marker, markersize=5, linestyle="", color=DUE)
    if is_late.any():
        if not is_named:  # in a crowd, the marks would hide short delays
            look["color"] = LATE
            axes.plot(overdue[0], overdue[2], marker="D", markersize=max(size, 2), **look)
        entries["Late: from due to end"] = Line2D([], [], color=LATE, linewidth=3)
        if jobs_per_colour(jobs) > 1:  # where no job has its name above the chart
            _name_late_jobs(axes, scene, bottom - margin)
    return rows, entries


def _name_late_jobs(axes: Axes, scene: Scene, bottom: float) -> None:
    """The worst first, in the corner that the jobs leave free."""
    names, late = scene.names, np.flatnonzero(scene.is_late)
    late = late[np.argsort(-scene.schedule.outcome.lateness[scene.jobs[late]], kind="stable")]
    text = f"Late: {listing([names[x] for x in late], _MOST_LATE_NAMED)}"
    lines = textwrap.fill(
        text, max(int(5 * inches(axes)[0]), 30), max_lines=9, break_on_hyphens=False
    )
    box = {"facecolor": "white", "alpha": 0.85, "linewidth": 0}
    look: dict[str, Any] = {
        "color": LATE,
        "size": NAME_SIZE,
        "va": "bottom",
        "bbox": box,
        "zorder": 4,
    }
    axes.text(0.005 * scene.timeline.width, bottom, lines, **look)


def _due_places(schedule: Schedule, timeline: Timeline) -> np.ndarray:
    """In order: NaN for a job with none, and infinite for one off the chart."""
    assert schedule.instance.due is not None
    due = shown_due(schedule.instance)[schedule.order]
    if due.dtype.kind != "M":
        return timeline.places(due)
    places = np.where(np.isnat(due), np.nan, np.where(due < timeline.first_date, -np.inf, np.inf))
    is_within = (due >= timeline.first_date) & (due <= timeline.last_date)
    places[is_within] = timeline.places_of_dates(due[is_within]).clip(0, timeline.width)
    return places

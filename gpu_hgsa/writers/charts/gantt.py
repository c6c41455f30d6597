"""A Gantt chart put together: a row for each machine, and below them any due dates and power."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from gpu_hgsa.model.instance import Instance, single_machine_names, stage_of_machines
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers import colours
from gpu_hgsa.writers.charts import due_dates, power
from gpu_hgsa.writers.charts.bars import draw_operations
from gpu_hgsa.writers.charts.closed_hours import shade_closed_hours
from gpu_hgsa.writers.charts.job_names import name_bars, name_jobs_above
from gpu_hgsa.writers.charts.legend import draw_legend
from gpu_hgsa.writers.charts.now import mark_replan
from gpu_hgsa.writers.charts.picture import LINE, NAME_SIZE, inches
from gpu_hgsa.writers.charts.scene import Scene
from gpu_hgsa.writers.charts.time_axis import draw_time_axis
from gpu_hgsa.writers.charts.timeline import Timeline
from gpu_hgsa.writers.description import headline
from gpu_hgsa.writers.names import label

_MOST_JOBS_IN_LEGEND = 20


def gantt_inches(scene: Scene) -> tuple[float, float]:
    """The size that suits the bars, without the lettering around them."""
    instance, jobs = scene.schedule.instance, len(scene.jobs)
    machines, widest = (
        len(stage_of_machines(instance)),
        16 if colours.jobs_per_colour(jobs) > 1 else 20,
    )
    width = min(widest, max(12 if instance.calendar else 10, 6 + 0.16 * (jobs + machines)))
    height = min(14, max(0.9, min(0.5 * machines, 3 + 0.2 * machines)))
    return width, height + sum(_panel_inches(scene))


def _panel_inches(scene: Scene) -> tuple[float, float]:
    return due_dates.panel_inches(scene), power.panel_inches(scene.schedule)


def draw_gantt(axes: Axes, scene: Scene) -> None:
    schedule, instance, timeline = scene.schedule, scene.schedule.instance, scene.timeline
    machines = len(stage_of_machines(instance))
    # Heights on the axes count in machines' rows.
    shares = np.divide(_panel_inches(scene), gantt_inches(scene)[1])
    rows = machines / (1 - shares.sum())
    above_power = rows * (1 - shares[1]) - 0.5
    row_height = inches(axes)[1] / rows
    axes.set_ylim(rows - 0.5, -0.5)

    draw_operations(axes, scene)
    _name_machines(axes, instance, row_height)
    entries = list(_legend_entries(schedule, timeline))
    if instance.plant.hours:
        entries += shade_closed_hours(axes, instance.plant.hours, timeline)
    if schedule.revision:
        entries += mark_replan(axes, schedule, schedule.revision, timeline)
    has_job_rows = instance.due is not None and len(scene.jobs) <= due_dates.MOST_NAMED_JOBS
    if instance.due is not None:
        heights, more = due_dates.draw_due_dates(axes, scene, machines - 0.5, above_power)
        _name_job_rows(axes, scene, heights, scene.names if has_job_rows else [])
        entries += more.items()
    if use := schedule.energy:
        entries += power.draw_power(axes, schedule, use, timeline, shares[1])
    draw_time_axis(axes, schedule, timeline)
    entries[:0] = _name_jobs(axes, scene, has_job_rows, row_height)
    draw_legend(axes, entries, inches_below=0.65 if instance.calendar else 0.5)
    axes.set_title(headline(schedule))


def _name_jobs(
    axes: Axes, scene: Scene, has_job_rows: bool, row_height: float
) -> list[tuple[str, Artist]]:
    """Returns the legend's entries for the colours, if it has room."""
    jobs, names, shades = len(scene.jobs), scene.groups, colours.RGB
    has_own_colours = colours.jobs_per_colour(jobs) == 1
    if has_own_colours and row_height >= LINE:
        name_bars(axes, scene)
    if not (has_job_rows or scene.groups) and jobs <= _MOST_JOBS_IN_LEGEND:
        names, shades = scene.names, scene.job_colours
    elif not has_job_rows and (has_own_colours or not scene.groups):
        name_jobs_above(axes, scene)
    return [(name, Patch(color=tuple(x))) for name, x in zip(names, shades, strict=False)]


def _name_machines(axes: Axes, instance: Instance, row_height: float) -> None:
    names, stride = single_machine_names(instance), math.ceil(LINE / row_height)
    rows = range(0, len(names), stride)
    axes.set_yticks(rows, [label(names[row]) for row in rows], parse_math=False)
    axes.tick_params(axis="y", length=0)
    axes.set_ylabel("Machine", y=1 - len(names) * row_height / inches(axes)[1] / 2)
    if instance.parallel:
        borders = np.cumsum([0, *instance.parallel]) - 0.5
        for border in borders[1:-1]:
            axes.axhline(border, color="#999999", linewidth=0.6, linestyle=(0, (4, 3)), zorder=2.4)
        stages = [f"{'stage ' * name.isdecimal()}{label(name)}" for name in instance.machine_names]
        middles = (borders[:-1] + borders[1:]) / 2
        _name_rows(axes, "right", middles[::stride], stages[::stride], fontweight="bold")


def _name_job_rows(axes: Axes, scene: Scene, heights: np.ndarray, names: list[str]) -> None:
    if not names:
        _name_rows(axes, "left", np.array([heights.mean()]), ["Jobs,\nin order"])
        return
    names = [f"{'job ' * name.isdecimal()}{name}" for name in names]
    room = inches(axes)[1] / gantt_inches(scene)[1]  # the user's own axes may be small
    texts = _name_rows(axes, "left", heights, names, size=NAME_SIZE * min(1, max(room, 0.2)))
    for position in np.flatnonzero(scene.is_late):
        texts[position].set(color=colours.LATE, fontweight="bold")


def _name_rows(
    axes: Axes, side: Any, heights: np.ndarray, names: list[str], **look: Any
) -> list[Text]:
    scale = axes.secondary_yaxis(side)
    scale.spines[:].set_visible(False)
    scale.tick_params(length=0)
    scale.set_yticks(heights, names, parse_math=False, **look)
    return scale.get_yticklabels()


def _legend_entries(schedule: Schedule, timeline: Timeline) -> Iterator[tuple[str, Artist]]:
    if schedule.can_block:
        yield "Blocked", Patch(color=colours.BLOCKED)
    if schedule.instance.plant.waits is not None:
        yield "Wait", Line2D([], [], color=colours.WAIT, linewidth=1.5)
    if schedule.operations.setup is not None:
        yield "Setup", Patch(color=colours.SETUP)
    if len(timeline.breaks):
        yield "Break" + ", shortened" * timeline.is_shortened, Patch(color=colours.BREAK)

"""A Gantt chart's frame and lettering: a row for each machine, and names wherever they fit."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch
from matplotlib.typing import ColorType

from gpu_hgsa.model.instance import size_of
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.writers.charts.bars import (
    BLOCKED_COLOUR,
    draw_operations,
    job_colours,
    jobs_per_colour,
)
from gpu_hgsa.writers.charts.picture import number, with_unit
from gpu_hgsa.writers.names import label

_MOST_JOBS_IN_LEGEND = 20
_MOST_BAR_LABELS = 1200  # text is the slowest thing to draw
_NAME_SIZE = 8  # points
_LINE = 0.15  # inches that a line of such text needs


def gantt_inches(schedule: Schedule) -> tuple[float, float]:
    """The size that suits the bars, without the lettering around them."""
    jobs, machines = schedule.starts.shape
    width = min(16 if jobs_per_colour(jobs) > 1 else 20, max(10, 6 + 0.16 * (jobs + machines)))
    return width, min(14, max(0.9, min(0.5 * machines, 3 + 0.2 * machines)))


def draw_gantt(axes: Axes, schedule: Schedule) -> None:
    instance, height = schedule.instance, _inches(axes)[1]
    banded = jobs_per_colour(instance.jobs) > 1
    names = [label(name) for name in schedule.job_names]

    draw_operations(axes, schedule)
    _draw_axes(axes, schedule, row_height=height / instance.machines)
    if not banded and height / instance.machines >= _LINE:
        _name_bars(axes, schedule, names)
    if instance.jobs > _MOST_JOBS_IN_LEGEND:
        _name_jobs_above(axes, schedule, names)
    _draw_legend(axes, schedule, names)
    axes.set_title(_title(schedule))


def _title(schedule: Schedule) -> str:
    instance = schedule.instance
    shop = "" if schedule.shop is Shop.ORDINARY else f", {schedule.shop}"
    facts = f"{size_of(instance)}{shop}, makespan {number(schedule.makespan)}"
    return f"{label(instance.name, 40)}: {facts}" if instance.name else facts


def _draw_axes(axes: Axes, schedule: Schedule, row_height: float) -> None:
    instance = schedule.instance
    rows = range(0, instance.machines, math.ceil(_LINE / row_height))
    axes.set_yticks(rows, [label(instance.machine_names[row]) for row in rows], parse_math=False)
    axes.set(ylim=(instance.machines - 0.5, -0.5), ylabel="Machine")
    axes.tick_params(axis="y", length=0)
    axes.set(xlim=(0, schedule.makespan or 1), xlabel=with_unit("Time", label(instance.unit)))
    axes.locator_params(axis="x", steps=[1, 2, 5, 10], integer=schedule.ends.dtype.kind == "i")
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.grid(axis="x")


def _name_bars(axes: Axes, schedule: Schedule, names: list[str]) -> None:
    """Names the bars that have room, unless so few have that their names would be mere noise."""
    room = (schedule.ends - schedule.starts) / (schedule.makespan or 1) * _inches(axes)[0]
    fits = room >= np.array([_text_width(axes, name) + 0.03 for name in names])[:, None]
    if fits.mean() < 0.25 or fits.sum() > _MOST_BAR_LABELS:
        return
    for position, machine in np.argwhere(fits):
        middle = (schedule.starts[position, machine] + schedule.ends[position, machine]) / 2
        text = axes.text(middle, machine, names[position], size=_NAME_SIZE)
        text.set(horizontalalignment="center", verticalalignment="center_baseline", in_layout=False)


def _name_jobs_above(axes: Axes, schedule: Schedule, names: list[str]) -> None:
    """Names each job, or each band of jobs, with a line to where it enters the shop."""
    width, height = _inches(axes)
    band, span = jobs_per_colour(len(names)), schedule.makespan or 1
    names, starts, ends = names[::band], schedule.starts[::band, 0], schedule.ends[::band, 0]
    moments = starts if band > 1 else (starts + ends) / 2
    widest = max(_text_width(axes, name) for name in names) + 0.06
    upright = widest * len(names) < 0.8 * width
    places = _spread(moments / span, (widest if upright else 0.85 * _LINE) / width) * span

    level = 1 + 0.2 / height
    lines = [[(moment, 1), (place, level)] for moment, place in zip(moments, places, strict=True)]
    leaders = LineCollection(lines, color="#777777", linewidth=0.5, clip_on=False)
    leaders.set_transform(axes.get_xaxis_transform())
    axes.add_artist(leaders)
    above = axes.secondary_xaxis(level)
    above.spines[:].set_visible(False)
    above.tick_params(length=0, pad=2)
    above.set_xticks(places, names, size=_NAME_SIZE, rotation=0 if upright else 90)
    above.set_xlabel("Job" if band == 1 else f"First job of each colour ({band:,} jobs a colour)")


def _spread(places: np.ndarray, gap: float) -> np.ndarray:
    """Nudges ascending places between 0 and 1 until they are `gap` apart."""
    steps = gap * np.arange(len(places))
    pushed_right = np.maximum.accumulate(places - steps)
    pushed_left = np.minimum.accumulate((places - steps)[::-1])[::-1]
    return steps + ((pushed_left + pushed_right) / 2).clip(0, 1 - steps[-1])


def _draw_legend(axes: Axes, schedule: Schedule, names: list[str]) -> None:
    entries: list[tuple[str, ColorType]] = []
    if len(names) <= _MOST_JOBS_IN_LEGEND:
        entries = list(zip(names, map(tuple, job_colours(len(names))), strict=True))
    if schedule.shop is Shop.BLOCKING:
        entries.append(("Blocked", BLOCKED_COLOUR))
    if not entries:
        return
    width, height = _inches(axes)
    entry_width = max(_text_width(axes, name) for name, _ in entries) + 0.33
    columns = max(1, int(width / entry_width))
    # A legend is filled column by column, but an order is read across.
    entries = [entry for column in range(columns) for entry in entries[column::columns]]
    legend = axes.legend(
        [Patch(color=colour) for _, colour in entries],
        [""] * len(entries),
        loc="upper left",
        bbox_to_anchor=(0, -0.5 / height),
        ncols=columns,
        fontsize=_NAME_SIZE,
        handlelength=1.2,
        handletextpad=0.5,
        columnspacing=1.2,
        borderaxespad=0,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(name)  # given earlier, a name that starts with _ could be dropped


def _inches(axes: Axes) -> np.ndarray:
    return np.array(axes.bbox.size) / axes.figure.dpi


def _text_width(axes: Axes, name: str) -> float:
    """In inches."""
    text = axes.text(0, 0, name, size=_NAME_SIZE)
    width = text.get_window_extent().width / axes.figure.dpi
    text.remove()
    return width

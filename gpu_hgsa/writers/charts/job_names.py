"""Job names in a Gantt chart, wherever they fit."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from gpu_hgsa.writers.charts.closed_hours import worked_pieces
from gpu_hgsa.writers.charts.picture import LINE, NAME_SIZE, inches, text_width
from gpu_hgsa.writers.charts.scene import Scene
from gpu_hgsa.writers.colours import LATE, jobs_per_colour

_MOST_BAR_LABELS = 1200  # text is the slowest thing to draw


def name_bars(axes: Axes, scene: Scene) -> None:
    """Names the bars that have room, unless so few have that their names would be mere noise."""
    schedule, timeline, names = scene.schedule, scene.timeline, scene.names
    spans, left, right = worked_pieces(schedule, timeline)
    positions = scene.jobs.searchsorted(schedule.operations.position[spans])
    rows = schedule.operations.machine[spans]
    needed = np.array([text_width(axes, name) + 0.03 for name in names])
    fits = (right - left) / timeline.width * inches(axes)[0] >= needed[positions]
    # Where jobs overtake, a bar's place doesn't tell its job.
    are_few = fits.sum() < 0.25 * len(np.unique(spans)) and schedule.queues is None
    if are_few or fits.sum() > _MOST_BAR_LABELS:
        return
    for piece in np.flatnonzero(fits):
        middle = (left[piece] + right[piece]) / 2
        text = axes.text(middle, rows[piece], names[positions[piece]], size=NAME_SIZE)
        text.set(horizontalalignment="center", verticalalignment="center_baseline", in_layout=False)


def name_jobs_above(axes: Axes, scene: Scene) -> None:
    """Names each job, or each band of jobs, with a line to where it enters the shop."""
    schedule, timeline, names = scene.schedule, scene.timeline, scene.names
    width, height = inches(axes)
    band, span = jobs_per_colour(len(names)), timeline.width
    times = schedule.job_starts
    if band == 1 and schedule.queues is None:
        times = (times + schedule.operations.end[schedule.operations.firsts]) / 2
    times = np.minimum.reduceat(times[scene.jobs], range(0, len(names), band))
    positions = band * np.argsort(times, kind="stable")  # in a hybrid shop, jobs overtake
    names = [names[position] for position in positions]
    moments = timeline.places(np.sort(times), starts=True).clip(0, span)
    widest = max(text_width(axes, name) for name in names) + 0.06
    upright = widest * len(names) < 0.8 * width
    places = _spread(moments / span, (widest if upright else 0.85 * LINE) / width) * span

    level = 1 + 0.2 / height
    lines = [[(moment, 1), (place, level)] for moment, place in zip(moments, places, strict=True)]
    leaders = LineCollection(lines, color="#777777", linewidth=0.5, clip_on=False)
    leaders.set_transform(axes.get_xaxis_transform())
    axes.add_artist(leaders)
    above = axes.secondary_xaxis(level)
    above.spines[:].set_visible(False)
    above.tick_params(length=0, pad=2)
    above.set_xticks(places, names, size=NAME_SIZE, rotation=0 if upright else 90)
    above.set_xlabel("Job" if band == 1 else f"First job of each colour ({band:,} jobs a colour)")
    if band == 1:
        for text, is_late in zip(above.get_xticklabels(), scene.is_late[positions], strict=True):
            if is_late:
                text.set(color=LATE, fontweight="bold")


def _spread(places: np.ndarray, gap: float) -> np.ndarray:
    """Nudges ascending places between 0 and 1 until they are `gap` apart."""
    steps = gap * np.arange(len(places))
    pushed_right = np.maximum.accumulate(places - steps)
    pushed_left = np.minimum.accumulate((places - steps)[::-1])[::-1]
    return steps + ((pushed_left + pushed_right) / 2).clip(0, 1 - steps[-1])

"""A replan's marks on a Gantt chart: finished work, now, and the frozen time."""

from collections.abc import Iterator

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.revision import Revision
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.charts.bars import add_bars
from gpu_hgsa.writers.charts.timeline import Timeline
from gpu_hgsa.writers.colours import FROZEN, NOW, job_colours

_PALENESS = 0.62


def mark_replan(
    axes: Axes, schedule: Schedule, revision: Revision, timeline: Timeline
) -> Iterator[tuple[str, Artist]]:
    """Yields the legend's entries."""
    each = schedule.operations
    if (is_done := revision.statuses == Status.DONE).any():
        begun = each.start if each.setup_start is None else each.setup_start
        spans, left, right = timeline.pieces(begun[is_done], each.end[is_done])
        rows = each.machine[is_done][spans]
        add_bars(axes, left, right, rows, 0.82, facecolor="white", alpha=_PALENESS, zorder=2.05)
        yield "Done", Patch(color=tuple(job_colours(2)[1]), alpha=1 - _PALENESS)
    now = _place(revision.now.time, timeline)
    if revision.frozen_until and (until := _place(revision.frozen_until.time, timeline)) > now:
        axes.axvspan(now, until, color=FROZEN, alpha=0.16, linewidth=0, zorder=2.25)
        yield "Frozen", Patch(color=FROZEN, alpha=0.3, linewidth=0)
    if revision.now.time > 0:
        axes.axvline(now, color=NOW, linewidth=1.6, zorder=4)
        yield "Now", Line2D([], [], color=NOW, linewidth=1.6)


def _place(time: float, timeline: Timeline) -> float:
    return float(timeline.places(np.array([min(time, timeline.last_time)]))[0])

"""Each machine's own breaks and downtime, along its row of a Gantt chart."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar
from gpu_hgsa.model.plant import OwnHours
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.charts.bars import add_bars
from gpu_hgsa.writers.charts.timeline import Timeline
from gpu_hgsa.writers.colours import BREAK, DOWN

_MOST_BREAKS = 400  # of one machine: more would be mere stripes


def shade_closed_hours(
    axes: Axes, hours: OwnHours, timeline: Timeline
) -> Iterator[tuple[str, Artist]]:
    """Over the bars, since work pauses there. Yields the legend's entries."""
    looks: dict[str, dict[str, Any]] = {
        "Down": {"facecolor": DOWN, "edgecolor": "white", "hatch": "////"},
        "Break": {"facecolor": BREAK},
    }
    for name, look in looks.items():
        pieces = []
        for machine, calendar in enumerate(hours.calendars):
            down = Calendar(calendar.begin, calendar.unit, downtime=calendar.downtime)
            own = down if name == "Down" else replace(calendar, downtime=())
            _, left, right = timeline.pieces(*_stops(own, timeline.last_time))
            pieces.append((left, right, np.full(len(left), machine)))
        left, right, rows = np.hstack(pieces)
        if len(rows):
            add_bars(axes, left, right, rows, 1, zorder=2.1, **look)
            if name == "Down" or not len(timeline.breaks):  # which have their entry
                yield name, Patch(linewidth=0, **look)


def worked_pieces(schedule: Schedule, timeline: Timeline) -> tuple[np.ndarray, ...]:
    """Cuts each operation at its machine's breaks. Returns each piece's entry, left and right."""
    each, hours = schedule.operations, schedule.instance.plant.hours
    if not hours:
        return timeline.pieces(each.start, each.end)
    parts = []
    for calendar, own in zip(hours.calendars, schedule.turns, strict=True):
        stops, resumes = _stops(calendar, timeline.last_time)
        cuts = np.unique(np.concatenate([each.start[own], each.end[own], stops, resumes]))
        turns = np.searchsorted(each.end[own], cuts[:-1], side="right")
        is_open = np.searchsorted(stops, cuts[:-1], "right") == np.searchsorted(
            resumes, cuts[:-1], "right"
        )
        kept = is_open & (np.append(each.start[own], np.inf)[turns] <= cuts[:-1])
        parts.append((own[turns[kept]], cuts[:-1][kept], cuts[1:][kept]))
    entries, starts, ends = map(np.concatenate, zip(*parts, strict=True))
    spans, left, right = timeline.pieces(starts, ends)
    return entries[spans], left, right


def _stops(calendar: Calendar, length: float) -> tuple[np.ndarray, np.ndarray]:
    begins, ends = np.divide(calendar.spells(length), 1000 * UNIT_SECONDS[calendar.unit])
    stops, resumes = np.append(0, ends), np.append(begins, length)
    lengths = resumes - stops
    is_shown = lengths > np.sort(lengths)[:-_MOST_BREAKS].max(initial=0)
    return stops[is_shown], resumes[is_shown]

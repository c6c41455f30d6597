"""A Gantt chart's time axis: numbers, or with a calendar its dates and its breaks."""

from datetime import datetime

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.charts.picture import inches, with_unit
from gpu_hgsa.writers.charts.timeline import Timeline
from gpu_hgsa.writers.colours import BREAK
from gpu_hgsa.writers.dates import date_text, shown_job_spans
from gpu_hgsa.writers.names import label, number

_STEPS = {
    "s": (1, 5, 15, 30),
    "m": (1, 5, 15, 30),
    "h": (1, 2, 3, 6, 12),
    "D": (1, 7),
    "M": (1, 3, 6),
    "Y": (1, 2, 5, 10, 50, 100, 500, 1000),
}
_FORMS = {  # a tick's first line, and a second one that is shown when it changes
    "s": ("%H:%M:%S", "%a %d %b"),
    "m": ("%H:%M", "%a %d %b"),
    "h": ("%H:%M", "%a %d %b"),
    "D": ("%a %d", "%b %Y"),
    "M": ("%d %b", "%Y"),
    "Y": ("%Y", ""),
}
_ORIGINS = {"D": 4, "Y": 30}  # from 1970-01-01, to a Monday and to the year 2000
_TICK_ROOM = 0.62  # inches
_MOST_CANDIDATES = 2000


def draw_time_axis(axes: Axes, schedule: Schedule, timeline: Timeline) -> None:
    if timeline.calendar is None:
        axes.set_xlabel(with_unit("Time", label(schedule.instance.unit)))
        is_whole = schedule.outcome.ends.dtype.kind == "i"
        locator = MaxNLocator(max(int(inches(axes)[0]), 2), steps=[1, 2, 5, 10], integer=is_whole)
        times = np.array(locator.tick_values(timeline.origin, timeline.last_time))
        axes.set_xticks(times - timeline.origin, [*map(number, times)])
    else:
        for left, right in timeline.breaks:
            axes.axvspan(left, right, color=BREAK, linewidth=0, zorder=2.2)
        axes.set_xticks(*_ticks(timeline, inches(axes)[0]))
        axes.set_xlabel(_caption(schedule, timeline))
    axes.set_xlim(0, timeline.width)
    axes.grid(axis="x")


def _caption(schedule: Schedule, timeline: Timeline) -> str:
    starts, ends = shown_job_spans(schedule)
    text = f"Work runs from {date_text(starts.min().item())} to {date_text(ends.max().item())}"
    if timeline.longest_left_out:
        text += f". Breaks of up to {timeline.longest_left_out / 3600:.4g} hours are left out"
    return text


def _ticks(timeline: Timeline, width: float) -> tuple[list[float], list[str]]:
    """The finest round dates that have room."""
    least_gap = _TICK_ROOM / width * timeline.width
    for unit, step in ((unit, step) for unit, steps in _STEPS.items() for step in steps):
        dates = _round_dates(timeline, unit, step)
        if dates is not None and len(dates) * least_gap <= timeline.width:
            break
    assert dates is not None  # there are few millennia
    form, heading_form = _FORMS[unit]
    ticks: list[tuple[float, datetime]] = []
    for place, date in zip(timeline.places_of_dates(dates).tolist(), dates.tolist(), strict=True):
        if not ticks or place - ticks[-1][0] >= 0.85 * least_gap:
            ticks.append((place, date))
        elif _is_better(date, ticks[-1][1], unit):
            ticks[-1] = place, date
    headings = [f"\n{date:{heading_form}}" if heading_form else "" for _, date in ticks]
    labels = [
        f"{date:{form}}{heading if heading != before else ''}"
        for (_, date), heading, before in zip(ticks, headings, ["", *headings], strict=False)
    ]
    return [place for place, _ in ticks], labels


def _is_better(date: datetime, crowded: datetime, unit: str) -> bool:
    """A new day's first hour says more than the last hour of the day before."""
    return unit in "smh" and date.date() != crowded.date()


def _round_dates(timeline: Timeline, unit: str, step: int) -> np.ndarray | None:
    """One that falls in a break moves on to when work resumes. None if there are far too many."""
    calendar, ends = timeline.calendar, np.array([timeline.first_date, timeline.last_date])
    assert calendar is not None
    first, last = ends.astype(f"datetime64[{unit}]").astype(np.int64)
    if (last - first) / step > _MOST_CANDIDATES:
        return None
    first -= (first - _ORIGINS.get(unit, 0)) % step
    dates = np.arange(first, last + 1, step).astype(f"datetime64[{unit}]").astype(ends.dtype)
    dates = dates[dates >= ends[0]]
    dates = np.unique(calendar.moments(calendar.working_time(dates), starts=True))
    return dates[dates <= ends[1]]

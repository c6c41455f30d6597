"""A Gantt chart's lowest panel: what the shop draws over time, and the price."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.energy.supply import date_of
from gpu_hgsa.model.energy.use import EnergyUse
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.charts import colours
from gpu_hgsa.writers.charts.picture import NAME_SIZE
from gpu_hgsa.writers.charts.timeline import Timeline

_MOST_STEPS = 3000


def panel_inches(schedule: Schedule) -> float:
    return 1.5 if schedule.energy else 0


def draw_power(
    axes: Axes, schedule: Schedule, use: EnergyUse, timeline: Timeline, top: float, bottom: float
) -> list[tuple[str, Artist]]:
    """Between two heights of the `axes`. Returns the legend's entries."""
    top += 0.12 * (bottom - top)
    place = 0, top, timeline.width, bottom - top
    panel, edges = _panel(axes, place), _edges(schedule, timeline)
    with np.errstate(invalid="ignore"):
        powers = np.diff(use.drawn_by(edges)) / np.diff(edges)
    panel.fill_between(*_steps(timeline, edges, powers, 0), color=colours.POWER, linewidth=0)
    panel.set_ylim(0, 1.05 * powers.max(initial=0) or 1)
    panel.set_ylabel("kW")
    entries: list[tuple[str, Artist]] = [("Power", Patch(color=colours.POWER))]
    if use.readings.is_off.any():
        each = schedule.operations
        resumes = (each.start if each.setup_start is None else each.setup_start)[use.entries]
        places = timeline.places(resumes[use.readings.is_off], starts=True)
        look: dict[str, Any] = {
            "marker": "^",
            "markersize": 4,
            "color": colours.DUE,
            "linestyle": "",
        }
        entries.append(("Restart", panel.add_line(Line2D(places, 0 * places, **look))))
    instance, power = schedule.instance, schedule.instance.plant.power
    if power and power.tariff and (calendar := instance.calendar):
        dates = date_of(instance, 0), date_of(instance, timeline.last_time)
        prices, panel = power.tariff.by_working_time(calendar, *dates), _panel(axes, place)
        edges = np.append(prices.begins, np.inf).clip(0, timeline.last_time)
        line = panel.plot(
            *_steps(timeline, edges, prices.prices, np.nan), color=colours.PRICE, linewidth=1.2
        )
        panel.set_ylim(bottom=1.05 * np.nanmin([0, *prices.prices[np.diff(edges) > 0]]))
        panel.yaxis.tick_right()
        panel.yaxis.set_label_position("right")
        panel.set_ylabel("Price of a kWh", color=colours.PRICE)
        entries.append(("Price", line[0]))
    return entries


def _panel(axes: Axes, place: tuple[float, float, float, float]) -> Axes:
    left, top, width, height = place
    panel = axes.inset_axes((left, top + height, width, -height), transform=axes.transData)
    panel.set(xlim=(0, width), xticks=[], facecolor="none")
    panel.spines[:].set_visible(False)
    panel.tick_params(labelsize=NAME_SIZE)
    panel.locator_params(axis="y", nbins=4)
    return panel


def _edges(schedule: Schedule, timeline: Timeline) -> np.ndarray:
    """Where the power may change, unless those are too many to see."""
    each, hours, last = schedule.operations, schedule.instance.plant.hours, timeline.last_time
    edges: list[Any] = [
        [0, last],
        each.start,
        each.end,
        *[each.setup_start] * (each.setup is not None),
    ]
    for calendar in set(hours.calendars) if hours else ():
        edges += [x / (1000 * UNIT_SECONDS[calendar.unit]) for x in calendar.spells(last)]
    found = np.unique(np.concatenate(edges).clip(0, last).round(6))
    return found if len(found) <= _MOST_STEPS else np.linspace(0, last, _MOST_STEPS)


def _steps(
    timeline: Timeline, edges: np.ndarray, values: np.ndarray, in_breaks: float
) -> tuple[np.ndarray, np.ndarray]:
    spans, lefts, rights = timeline.pieces(edges[:-1], edges[1:])
    heights = values[spans]
    after = np.where(np.isclose(rights, np.roll(lefts, -1)), heights, in_breaks)
    places = np.column_stack([lefts, rights, rights, np.append(lefts[1:], rights[-1:])])
    return places.ravel(), np.column_stack([heights, heights, after, after]).ravel()

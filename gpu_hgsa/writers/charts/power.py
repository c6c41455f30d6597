"""A Gantt chart's lowest panel: what the shop draws over time, and the price."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.energy.supply import date_of
from gpu_hgsa.model.energy.use import EnergyUse
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers import colours
from gpu_hgsa.writers.charts.picture import NAME_SIZE
from gpu_hgsa.writers.charts.timeline import Timeline

_MOST_STEPS = 3000


def panel_inches(schedule: Schedule) -> float:
    return 1.5 if schedule.energy else 0


def draw_power(
    axes: Axes, schedule: Schedule, use: EnergyUse, timeline: Timeline, share: float
) -> list[tuple[str, Artist]]:
    """In that `share` of the axes' height. Returns the legend's entries."""
    panel, edges = _panel(axes, share), _edges(schedule, timeline)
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
        (marks,) = panel.plot(places, 0 * places, "^", ms=4, color=colours.DUE, clip_on=False)
        entries.append(("Restart", marks))
    instance, power = schedule.instance, schedule.instance.plant.power
    if power and power.tariff and (calendar := instance.calendar):
        dates = date_of(instance, 0), date_of(instance, timeline.last_time)
        prices, panel = power.tariff.by_working_time(calendar, *dates), _panel(axes, share)
        edges = np.append(prices.begins, np.inf).clip(0, timeline.last_time)
        line = panel.plot(
            *_steps(timeline, edges, prices.prices, np.nan), color=colours.PRICE, linewidth=1.2
        )
        panel.set_ylim(bottom=min(panel.get_ylim()[0], 0))
        panel.yaxis.tick_right()
        panel.yaxis.set_label_position("right")
        panel.set_ylabel("Price of a kWh", color=colours.PRICE)
        entries.append(("Price", line[0]))
    return entries


def _panel(axes: Axes, share: float) -> Axes:
    panel = axes.inset_axes((0, 0, 1, 0.88 * share), sharex=axes, facecolor="none")
    panel.xaxis.set_visible(False)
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

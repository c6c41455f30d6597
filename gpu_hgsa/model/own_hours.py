"""Gives each machine its own hours: chooses the ticks, and how far ahead to plan."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import gcd

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar
from gpu_hgsa.model.instance import Instance, with_routes
from gpu_hgsa.model.plant import OwnHours
from gpu_hgsa.model.ticks import MAX_TICKS, Ticks, common_size, exact_ticks

_WEEK, _CENTURY = 7 * 86400, 36500 * 86400  # seconds
_MOST_MISSED_WEEKS = 30  # each operation may just miss its machine's only shift
_ROOM = 8  # ticks must reach this many times the least makespan
_ROUND_SECONDS = 1, 60


def with_own_hours(instance: Instance, calendars: Sequence[Calendar]) -> tuple[Instance, int]:
    """Also to how many seconds its times were rounded, or 0 if they stay as they are."""
    unit = UNIT_SECONDS[calendars[0].unit]
    least, most = _makespans(instance, calendars)
    exact = _exact_tick(instance, calendars)
    ticks = [*filter(None, [exact]), *(Fraction(seconds, unit) for seconds in _ROUND_SECONDS)]
    tick = next((x for x in ticks if _ROOM * least <= x * MAX_TICKS), ticks[-1])
    horizon = int(min(min(most, _CENTURY / unit) / tick, MAX_TICKS))
    plant = replace(instance.plant, hours=OwnHours(tuple(calendars), tick, horizon))
    instance = replace(instance, plant=plant)
    return (instance, 0) if tick is exact else (_rounded(instance, tick), int(tick * unit))


def with_hours_until(instance: Instance, moment: float) -> Instance:
    """With room for a plan that waits until then."""
    if (hours := instance.plant.hours) is None or moment <= 0:
        return instance
    hours = replace(hours, horizon=min(hours.horizon + int(moment / hours.tick), MAX_TICKS))
    return replace(instance, plant=replace(instance.plant, hours=hours))


def working_times(instance: Instance, machines: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Each machine's, up to one of the instance's times."""
    if not (hours := instance.plant.hours):
        return times
    worked = np.zeros(len(times))
    for calendar in set(hours.calendars):
        own = np.array([x == calendar for x in hours.calendars])[machines]
        lengths = np.rint(times[own] * (1000.0 * UNIT_SECONDS[calendar.unit])).astype("m8[ms]")
        worked[own] = calendar.working_time(np.datetime64(calendar.begin) + lengths)
    return worked


def _lengths(instance: Instance) -> list[np.ndarray]:
    plant, routes = instance.plant, instance.routes
    assert routes is not None
    given = [routes.times, instance.setups, instance.release, instance.due]
    given += [plant.setups, plant.waits, plant.longest_waits]
    return [np.abs(x[np.isfinite(x)]) for x in given if x is not None]


def _exact_tick(instance: Instance, calendars: Sequence[Calendar]) -> Fraction | None:
    """At most a minute, since work may have to end just after a break."""
    unit = 1000 * UNIT_SECONDS[calendars[0].unit]
    sizes = [Fraction(gcd(60_000, *(x.grain for x in set(calendars))), unit)]
    for lengths in filter(np.any, _lengths(instance)):
        if (ticks := exact_ticks(np.unique(lengths))) is None:
            return None
        sizes.append(ticks.size)
    return common_size(sizes)


def _makespans(instance: Instance, calendars: Sequence[Calendar]) -> tuple[float, float]:
    """Roughly: that of a good plan, and that of one with nothing done side by side."""
    plant, routes, unit = instance.plant, instance.routes, UNIT_SECONDS[calendars[0].unit]
    assert routes is not None
    times = routes.times + (0 if plant.setups is None else plant.setups)
    times = times + (0 if instance.setups is None else float(instance.setups.max()))
    times = times / np.array([each.share_worked for each in calendars])[routes.machines]
    choices = np.diff(routes.first_options)[routes.operation_of]
    loads = np.bincount(routes.machines, times / choices)
    steps = np.maximum.reduceat(
        times + (0 if plant.waits is None else plant.waits), routes.first_options[:-1]
    )
    start = 0.0 if instance.release is None else float(instance.release.max())
    least = start + _WEEK / unit + loads.max() + routes.by_job(steps).max()
    start = max(start, *(each.unusual_until for each in set(calendars)))
    return least, start + 2 * steps.sum() + (
        2 + min(len(routes), _MOST_MISSED_WEEKS)
    ) * _WEEK / unit


def _rounded(instance: Instance, tick: Fraction) -> Instance:
    """Each the way that keeps a plan feasible."""

    def rounded(lengths: np.ndarray | None, sign: int = 1) -> np.ndarray | None:
        if lengths is None:
            return None
        is_usual = np.abs(lengths) < 2**40 * float(tick)
        counts = np.ceil(np.where(is_usual, sign * lengths / float(tick), 0) - 1e-6)
        counts = sign * counts.astype(np.int64)
        return np.where(is_usual, Ticks(counts, tick).to_time(counts), lengths)

    plant, routes = instance.plant, instance.routes
    assert routes is not None
    waits, longest = rounded(plant.waits), rounded(plant.longest_waits, -1)
    if waits is not None and longest is not None:
        longest = np.maximum(waits, longest)
    return with_routes(
        instance,
        replace(routes, times=np.asarray(rounded(routes.times))),
        setups=rounded(instance.setups),
        release=rounded(instance.release),
        due=rounded(instance.due, -1),
        plant=replace(plant, setups=rounded(plant.setups), waits=waits, longest_waits=longest),
    )

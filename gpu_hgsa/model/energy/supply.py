"""An instance's powers and prices, in its own numbers."""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar
from gpu_hgsa.model.energy.meter import Meter
from gpu_hgsa.model.energy.tariff import Prices
from gpu_hgsa.model.instance import Instance, single_machine_names

_DOUBT = 1e-9  # of a float, so that a gap in which switching off saves nothing is idled through


def unit_hours(instance: Instance) -> float:
    return UNIT_SECONDS[instance.unit] / 3600


def meter_of(instance: Instance, first: float, last: float, *, has_prices: bool = True) -> Meter:
    """For work between two of the instance's times. It counts kW × the instance's unit."""
    power = instance.plant.power
    assert power is not None
    restart = power.restart / unit_hours(instance)
    with np.errstate(divide="ignore", invalid="ignore"):
        longest_idle = np.nan_to_num(restart / power.idle, nan=np.inf, posinf=np.inf)
    return Meter(
        power.setup,
        power.idle,
        np.nan_to_num(restart, posinf=0),
        longest_idle + _DOUBT * (1 + longest_idle),
        np.full(len(restart), -1),
        _prices(instance, first, last) if has_prices else (),
    )


def calendars_of(instance: Instance) -> tuple[Calendar, ...]:
    """Each single machine's, if there are dates."""
    if instance.calendar is None:
        return ()
    hours = instance.plant.hours
    return hours.calendars if hours else (instance.calendar,) * len(single_machine_names(instance))


def date_of(instance: Instance, time: float) -> np.datetime64:
    """A time before the begin is taken a month early, which allows for any break."""
    calendar = instance.calendar
    assert calendar is not None
    if time >= 0:
        return np.datetime64(calendar.moments(time).item())
    seconds = time * UNIT_SECONDS[calendar.unit] / calendar.share_worked - 31 * 86400
    return np.datetime64(calendar.begin) + np.timedelta64(int(seconds), "s")


def unpriced(instance: Instance, machine: int, worked: float) -> InputError:
    """From that working time on."""
    power, calendar = instance.plant.power, calendars_of(instance)[machine]
    assert power and power.tariff
    moment = calendar.moments(max(worked, 0), starts=True).item()
    return InputError(
        f"{power.tariff.origin}: No row gives a price for {moment:%a %Y-%m-%d %H:%M}, when "
        f"{single_machine_names(instance)[machine]!r} may be on. Add one; a first row with the "
        "hours 00:00-24:00 prices all that later rows don't."
    )


def _prices(instance: Instance, first: float, last: float) -> list[Prices]:
    power, calendars = instance.plant.power, calendars_of(instance)
    if not (power and power.tariff and calendars):
        return []
    dates = date_of(instance, first), date_of(instance, last)
    found = {x: power.tariff.by_working_time(x, *dates) for x in set(calendars)}
    return [found[calendar] for calendar in calendars]

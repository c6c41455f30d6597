"""The least that any plan can draw or cost, in the user's own numbers."""

import numpy as np

from gpu_hgsa.model.energy.meter import Meter
from gpu_hgsa.model.energy.supply import unit_hours
from gpu_hgsa.model.energy.tariff import Prices
from gpu_hgsa.model.instance import Instance, routes_of
from gpu_hgsa.model.own_hours import working_times


def least_energy(instance: Instance, meter: Meter) -> float:
    """The work and its own setups, with no changeover and no gap."""
    routes, setups = routes_of(instance), instance.plant.setups
    draws = _powers(instance) * routes.times
    draws = draws + (0 if setups is None else meter.setup[routes.machines] * setups)
    return float(np.minimum.reduceat(draws, routes.first_options[:-1]).sum()) * unit_hours(instance)


def least_cost(instance: Instance, meter: Meter, deadline: float) -> float:
    """All at the lowest price, and more for a machine's own work that overfills those hours."""
    routes, powers, machines = routes_of(instance), _powers(instance), np.arange(len(meter.idle))
    spans = working_times(instance, machines, np.full(len(machines), float(deadline)))
    spells = [_cheapest_first(*each) for each in zip(meter.prices, spans, strict=True)]
    lowest = min((prices[0] for prices, _ in spells if prices.size), default=0)
    has_no_choice = (np.diff(routes.first_options) == 1)[routes.operation_of]
    dearer = 0.0
    for machine, (prices, lengths) in enumerate(spells):
        own = np.flatnonzero(has_no_choice & (routes.machines == machine))
        own = own[np.argsort(-powers[own])]
        if own.size and prices.size:
            curve, ends = Prices(lengths.cumsum() - lengths, prices), routes.times[own].cumsum()
            paid = curve.between(ends - routes.times[own], ends) - lowest * routes.times[own]
            dearer += float(powers[own] @ paid)
    if lowest >= 0:
        return lowest * least_energy(instance, meter) + dearer * unit_hours(instance)
    most = np.maximum(meter.setup, meter.idle)
    np.maximum.at(most, routes.machines, powers)
    return (lowest * float(most @ spans) + dearer) * unit_hours(instance)


def _powers(instance: Instance) -> np.ndarray:
    assert instance.plant.power is not None
    return instance.plant.power.at_work(routes_of(instance).machines)


def _cheapest_first(curve: Prices, span: float) -> tuple[np.ndarray, np.ndarray]:
    """Each spell's price and length, within so much working time."""
    lengths = np.diff(np.append(curve.begins, np.inf).clip(0, span))
    spells = np.flatnonzero((lengths > 0) & ~np.isnan(curve.prices))
    spells = spells[curve.prices[spells].argsort()]
    return curve.prices[spells], lengths[spells]

"""The power columns of Machines and Routings, and the Tariff."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.model.energy.power import Power
from gpu_hgsa.model.instance import Instance, single_machine_names
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.plant.tariff import check_hours, read_tariff
from gpu_hgsa.readers.plant.vocabulary import power_unit
from gpu_hgsa.readers.reading import Reading

_POWERS, _RESTART = ("working kW", "setup kW", "idle kW"), "restart kWh"


def in_kilo(table: Table, column: str, if_blank: float, reading: Reading) -> np.ndarray:
    """Its heading may say watts or megawatts."""
    values = table.numbers(column, if_blank, reading)
    if column not in table:
        return values
    unit = power_unit(table.heading(column))
    if unit and unit.endswith("h") != column.endswith("h"):
        wanted = "kWh for each restart" if column == _RESTART else "a power in kW"
        raise table.fault(0, column, f"is under a heading with the wrong unit. Give {wanted}.")
    return values / 1000 if unit[:1] == "w" else values * 1000 if unit[:1] == "m" else values


def with_power(
    instance: Instance,
    machines: Table | None,
    own: np.ndarray | None,
    tariff: Table | None,
    reading: Reading,
) -> Instance:
    """`machines` has a row for each single one, and `own` the kW of each option, or NaN."""
    count = len(single_machine_names(instance))
    powers, restart = np.zeros((len(_POWERS), count)), np.full(count, np.inf)
    if machines:
        powers[:] = [in_kilo(machines, column, 0.0, reading) for column in _POWERS]
        restart = in_kilo(machines, _RESTART, np.inf, reading)
    own = own if own is not None and np.isfinite(own).any() else None
    working, setup, idle = powers
    prices = read_tariff(tariff, instance, reading) if tariff else None
    power = Power(working, setup, idle, restart, own, prices)
    if not (power.is_known or power.tariff):
        return instance
    instance = replace(instance, plant=replace(instance.plant, power=power))
    check_hours(instance)
    _warn_of_lacks(instance, power, machines, reading)
    return instance


def _warn_of_lacks(
    instance: Instance, power: Power, machines: Table | None, reading: Reading
) -> None:
    if not power.is_known:
        reading.warn("The tariff prices nothing, since no power is known. Give 'working kW'.")
    elif not instance.unit:
        reading.warn("No energy is counted, since the times have no unit. Give --time-unit.")
    elif power.tariff and not instance.calendar:
        reading.warn("The tariff was left out, since there are no dates. Give --begin.")
    is_only_source = power.working.any() and power.own is None
    if machines and is_only_source and "" in (texts := machines.texts("working kW")):
        sentence = "is empty, and counts as 0. Give the power, or 0 to say so."
        reading.warn(machines.about(texts.index(""), "working kW", sentence))
    has_setups = not (instance.setups is None and instance.plant.setups is None)
    if machines and power.is_known and has_setups and "setup kW" not in machines:
        reading.warn(
            f"{machines.origin}: There is no column 'setup kW', so setups draw nothing. If they "
            "do, add it."
        )

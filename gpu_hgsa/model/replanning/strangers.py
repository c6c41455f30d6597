"""A machine stays set up for its last operation, even if that one's order has left the input."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.model.instance import Instance, routes_of, tables_of_machines
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.replanning.previous import Previous, Stranger
from gpu_hgsa.model.revision import Instant


def with_last_strangers(
    instance: Instance, previous: Previous, now: Instant
) -> tuple[Instance, dict[int, Stranger]]:
    """Also the last that has started on each machine, each with a family that the setups know.

    From an unknown family, a changeover is the longest; but to what was planned next, as planned.
    """
    started = (x for x in previous.strangers if x.start < now)
    lasts = {x.machine: x for x in sorted(started, key=lambda x: x.start)}
    unknown = [machine for machine, last in lasts.items() if last.family == NO_FAMILY]
    if instance.setups is None or not unknown:
        return instance, lasts
    size, more, plant = instance.setups.shape[-1], (0, len(unknown)), instance.plant
    tables = np.pad(instance.setups.reshape(-1, size, size), [(0, 0), more, more]).astype(float)
    tables[:, size:] = tables.max(axis=1, keepdims=True)
    families = np.arange(instance.jobs) if instance.families is None else instance.families
    routes, table_of = routes_of(instance), tables_of_machines(instance, len(tables))
    of_steps = families[routes.job_of] if plant.families is None else plant.families
    for family, machine in enumerate(unknown, size):
        lasts[machine] = replace(lasts[machine], family=family)
        if (following := lasts[machine].following) is not None and previous.setups[following] >= 0:
            own = 0 if plant.setups is None else plant.setups[routes.options(following)].min()
            planned = max(previous.setups[following] - own, 0)
            tables[table_of[machine], family, of_steps[following]] = planned
    setups = tables if instance.setups.ndim == 3 else tables[0]
    return replace(instance, setups=setups, families=families), lasts

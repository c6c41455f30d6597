"""A schedule's facts, as the object that --json prints and .json files hold."""

from typing import Any

import numpy as np

from gpu_hgsa.model.bounds import percent_above
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.readers.taillard import best_known

FORMAT_VERSION = 1


def summarise(schedule: Schedule, lower_bound: float, optimal: bool) -> dict[str, Any]:
    instance, shop = schedule.instance, schedule.shop
    record = best_known(instance, shop)
    own = build_schedule(instance, np.arange(instance.jobs), shop).makespan
    return {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "machine_names": list(instance.machine_names),
        "unit": instance.unit or None,
        "ignored": list(instance.ignored),
        "shop": shop.value,
        "makespan": schedule.makespan,
        "order": [instance.job_names[job] for job in schedule.order],
        "lower_bound": lower_bound,
        "optimal": optimal,
        "proved_gap_percent": percent_above(schedule.makespan, lower_bound),
        "best_known": record,
        "gap_percent": record and 100 * (schedule.makespan - record) / record,
        "input_order_makespan": own,
        "utilisation": schedule.utilisation.tolist(),
        "warnings": list(instance.warnings),
    }

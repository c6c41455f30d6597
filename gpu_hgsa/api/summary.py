"""An answer's facts, as the object that --json prints and .json files hold."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.bounds import percent_above
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.readers.taillard import best_known

FORMAT_VERSION = 1


def summarise(answer: Answer, search: Mapping[str, Any]) -> dict[str, Any]:
    """`search` holds the facts of the search that gave it, if one did."""
    schedule, lower_bound = answer.schedule, answer.lower_bound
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
        "order": schedule.job_names,
        "lower_bound": lower_bound,
        "optimal": answer.optimal,
        "proved_gap_percent": percent_above(answer.value, lower_bound),
        "best_known": record,
        "gap_percent": record and 100 * (schedule.makespan - record) / record,
        "input_order_makespan": own,
        "utilisation": schedule.utilisation.tolist(),
        "warnings": [*instance.warnings, *answer.warnings],
        **search,
    }

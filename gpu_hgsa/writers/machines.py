"""A schedule as each single machine sees it."""

from collections.abc import Iterator

import numpy as np

from gpu_hgsa.model.instance import stage_of_machines
from gpu_hgsa.model.schedule import Schedule


def turns(schedule: Schedule) -> Iterator[tuple[np.ndarray, int]]:
    """For each single machine, where its operations are in the schedule's tables, in turn."""
    position_of = np.argsort(schedule.order)
    for machine, stage in enumerate(stage_of_machines(schedule.instance).tolist()):
        jobs = schedule.queues.of_machine[machine] if schedule.queues else None
        yield position_of[schedule.order if jobs is None else list(jobs)], stage

"""A schedule as each machine sees it."""

import numpy as np

from gpu_hgsa.model.instance import stage_of_machines
from gpu_hgsa.model.schedule import Schedule


def turns(schedule: Schedule) -> list[np.ndarray]:
    """For each machine, where its operations are in the schedule's table, in turn."""
    entries = schedule.by_stage(np.arange(len(schedule.operations.stage)), -1)
    if not schedule.queues:
        return list(entries.T)
    position_of, stages = np.argsort(schedule.order), stage_of_machines(schedule.instance)
    sequences = zip(schedule.queues.sequences, stages, strict=True)
    return [entries[position_of[list(jobs)], stage] for jobs, stage in sequences]

"""A hybrid shop's schedule as an earlier result stores it, checked against the instance."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance, is_hybrid, single_machine_names, stage_of_machines
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.wording import listing, shorten

_CURE = 'Give the input and options that it was made with, or remove its "queues".'


def named_sequences(schedule: Schedule) -> dict[str, list[str]] | None:
    if schedule.queues is None:
        return None
    jobs, machines = schedule.instance.job_names, single_machine_names(schedule.instance)
    sequences = zip(machines, schedule.queues.sequences, strict=True)
    return {machine: [jobs[job] for job in sequence] for machine, sequence in sequences}


def with_sequences(order: np.ndarray, named: Any, instance: Instance, place: str) -> Solution:
    """`named` maps each single machine's name to its jobs' names. A plain shop needs none."""
    if named is None or not is_hybrid(instance):
        return Solution(order)
    if not isinstance(named, Mapping) or not all(isinstance(x, list) for x in named.values()):
        raise InputError(f'{place}: "queues" must give each machine a list of jobs. {_CURE}')
    machines = single_machine_names(instance)
    if set(named) != set(machines):
        raise InputError(
            f"{place} is a schedule for other machines: {listing(list(named), 12)}, not "
            f"{listing(machines, 12)}. Check --parallel. {_CURE}"
        )
    rows = {name: row for row, name in enumerate(instance.job_names)}
    for machine, jobs in named.items():
        if strangers := [str(job) for job in jobs if str(job) not in rows]:
            stranger = shorten(strangers[0])
            raise InputError(f"{place}: job {stranger!r} on {machine!r} is unknown. {_CURE}")
    sequences = tuple(tuple(rows[str(job)] for job in named[machine]) for machine in machines)
    if fault := _first_fault(sequences, instance):
        raise InputError(f"{place}: {fault}. {_CURE}")
    return Solution(order, sequences)


def _first_fault(sequences: tuple[tuple[int, ...], ...], instance: Instance) -> str | None:
    jobs, machines, own = (
        instance.job_names,
        single_machine_names(instance),
        instance.parallel_times,
    )
    stage_of, skips = stage_of_machines(instance), instance.skips
    for stage, name in enumerate(instance.machine_names):
        members = np.flatnonzero(stage_of == stage).tolist()
        visits = Counter(job for machine in members for job in sequences[machine])
        for job in range(instance.jobs):
            if skips is not None and skips[job, stage]:
                if visits[job]:
                    return f"job {jobs[job]!r} is queued in stage {name!r}, which it skips"
            elif visits[job] != 1:
                how = "comes twice in" if visits[job] else "is missing from"
                return f"job {jobs[job]!r} {how} stage {name!r}"
    for machine, sequence in enumerate(sequences):
        if barred := [job for job in sequence if own is not None and np.isinf(own[job, machine])]:
            return f"job {jobs[barred[0]]!r} has no time on {machines[machine]!r}"
    return None

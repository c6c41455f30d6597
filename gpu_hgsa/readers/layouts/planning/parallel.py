"""How many machines each stage has, as the source or --parallel says, and --skip-zeros."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import checked_parallel
from gpu_hgsa.model.instance import (
    Instance,
    single_machine_names,
    stage_of_machines,
    with_own_times,
    with_routes,
)
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.headings.lookup import MachineLookup
from gpu_hgsa.readers.layouts.stages import counts_the_columns, grouped
from gpu_hgsa.readers.reading import Reading


def with_stages(instance: Instance, reading: Reading) -> Instance:
    if (given := reading.planning.parallel) is not None:
        if isinstance(given, Mapping):
            stages, names = MachineLookup(instance.machine_names), instance.machine_names
            spelt = {x: x if (at := stages.find(x)) is None else names[at] for x in given}
            stated = dict(zip(names, instance.parallel or (), strict=False))
            given = stated | {spelt[name]: count for name, count in given.items()}
        elif all(type(x) is int and x > 0 for x in given) and counts_the_columns(given, instance):
            instance = grouped(instance, given)
            reading.warn(
                "--parallel counts as many machines as there are columns, so those were read as "
                f"the machines of the stages {listing(instance.machine_names, 6)}. If each column "
                "is a stage, give a count for each."
            )
        instance = _with_counts(instance, checked_parallel(given, instance.machine_names))
    if not reading.planning.skip_zeros:
        return instance
    if routes := instance.routes:
        kept, jobs = routes.times > 0, routes.job_of[routes.operation_of]
        for idle in np.setdiff1d(jobs, jobs[kept])[:1]:
            raise InputError(
                f"Job {instance.job_names[idle]!r} skips every step. Give it a time, or remove it."
            )
        parts = jobs[kept], routes.operation_of[kept], routes.machines[kept], routes.times[kept]
        names = np.array(routes.step_names or routes.step_of + 1, str)[
            np.unique(routes.operation_of[kept])
        ]
        return with_routes(
            instance,
            replace(Routes.of_options(*parts, routes.machine_count), step_names=names.tolist()),
        )
    if (own := instance.parallel_times) is None:
        return replace(instance, skips=instance.times == 0)
    return with_own_times(instance, np.where(own == 0, np.inf, own))


def _with_counts(instance: Instance, counts: tuple[int, ...]) -> Instance:
    if instance.routes:
        return with_routes(instance, instance.routes.on_parallel(counts), parallel=counts)
    if not instance.parallel_names and instance.parallel_times is None:
        return replace(instance, parallel=counts)
    own, stage_of = instance.parallel_times, stage_of_machines(instance)
    known, columns, names = single_machine_names(instance), list[int](), list[str]()
    for stage, (name, count) in enumerate(zip(instance.machine_names, counts, strict=True)):
        members = np.flatnonzero(stage_of == stage).tolist()
        if count == len(members):
            columns += members
            names += [known[machine] for machine in members]
        elif own is None or (own[:, members] == own[:, members[:1]]).all():
            columns += members[:1] * count
            names += [f"{name}-{number + 1}" for number in range(count)]
        else:
            raise InputError(
                f"--parallel gives {count} for stage {name!r}, whose {len(members)} machines have "
                "times of their own. Add or remove machines in the file instead."
            )
    own = None if own is None else own[:, columns]
    return replace(instance, parallel=counts, parallel_names=tuple(names), parallel_times=own)

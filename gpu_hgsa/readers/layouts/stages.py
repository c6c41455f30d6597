"""Stages: which machines work side by side, and which a job skips."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.headings.measures import without_unit
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import numbers_in
from gpu_hgsa.readers.layouts.extras import flag_with
from gpu_hgsa.readers.reading import Reading

Stages = dict[str, list[int]]  # each stage's machines, by position

_COUNTS = re.compile(
    r"((number|no|num|n|nb) (of )?)?(parallel )?(machines|machs?|mchs)( (per|in each|in|by) stage)?"
    r"|machine counts?|stage machines|parallel"
)


def counts_machines(label: str) -> bool:
    """Whether it labels how many machines each stage has."""
    return bool(_COUNTS.fullmatch(" ".join(words_of(label))))


def staged_instance(
    times: np.ndarray,
    skips: np.ndarray,
    jobs: Sequence[str],
    machines: Sequence[str],
    stages: Stages,
) -> Instance:
    """`times` and `skips` have a column for each of the machines."""
    route = [machine for members in stages.values() for machine in members]
    names = tuple(machines[machine] for machine in route)
    if len(route) == len(stages):
        return Instance(times[:, route], tuple(jobs), names, skips=skips[:, route])
    own = np.where(skips, np.inf, times)
    least = np.column_stack([own[:, members].min(axis=1) for members in stages.values()])
    return Instance(
        np.where(np.isinf(least), 0, least),
        tuple(jobs),
        tuple(stages),
        parallel=tuple(map(len, stages.values())),
        parallel_names=names,
        parallel_times=own[:, route],
    )


def stages_by_stem(machines: Sequence[str], reading: Reading) -> Stages | None:
    """press-1 and press-2 as one stage, if that is what --parallel counts."""
    counts, stems = reading.planning.parallel, _stems(machines)
    if counts is None or not twins_among(machines):
        return None
    if not isinstance(counts, Mapping):
        return stems if [len(members) for members in stems.values()] == counts else None
    wanted, stages = {name.casefold(): count for name, count in counts.items()}, Stages()
    for machine, name in enumerate(machines):
        is_grouped = wanted.get(stem_of(name).casefold()) == len(stems[stem_of(name)])
        stages.setdefault(stem_of(name) if is_grouped else name, []).append(machine)
    return stages if len(stages) < len(machines) else None


def twins_among(machines: Sequence[str]) -> list[str]:
    """The first machines that differ only in a number, as press-1 and press-2 do beside a saw."""
    stems = _stems(machines)
    twins = next((members for members in stems.values() if len(members) > 1 < len(stems)), [])
    return [machines[machine] for machine in twins]


def warn_of_twins(machines: Sequence[str], times: np.ndarray, reading: Reading) -> None:
    """`times` has a column for each machine, with 0 where a job skips it."""
    stems = _stems(machines)
    for members in stems.values() if len(stems) > 1 else ():
        is_in_each_stage = len(machines) == len(members) * len(stems)
        if len(members) > 1 and (is_in_each_stage or _seem_alternatives(times[:, members])):
            reading.warn(
                f"Jobs were sent through each of {listing([machines[x] for x in members], 4)} in "
                f"turn. If they work side by side, {how_to_name_stages(machines)}."
            )
            return


def how_to_name_stages(machines: Sequence[str]) -> str:
    counts = [f"{stem}={len(members)}" for stem, members in _stems(machines).items() if members[1:]]
    flag = flag_with("parallel", ",".join(counts[:8]))
    return f"give {flag}, or list operations with a 'stage' column"


def stem_of(machine: str) -> str:
    """Without the number or the letter that tells it from its twins."""
    return re.sub(r"[\W_]*\d+\)?$|[\W_]+[A-Za-z]\)?$", "", without_unit(machine))


def counts_the_columns(counts: Sequence[int], instance: Instance) -> bool:
    """Whether there is a column for each single machine, and no name speaks against it."""
    names = instance.machine_names
    if (
        instance.parallel
        or instance.routes
        or instance.setups is not None
        or not len(counts) < sum(counts) == len(names)
    ):
        return False
    return bool(numbers_in(names)) or [*map(len, _stems(names).values())] == list(counts)


def grouped(instance: Instance, counts: Sequence[int]) -> Instance:
    """With each run of so many machines as one stage."""
    names, stages = instance.machine_names, Stages()
    groups = [x.tolist() for x in np.split(np.arange(len(names)), np.cumsum(counts)[:-1])]
    for number, members in enumerate(groups, 1):
        own = [names[machine] for machine in members]
        stages[str(number) if all(map(str.isdecimal, names)) else shared_name(own)] = members
    if len(stages) < len(groups):
        stages = {" / ".join(names[machine] for machine in members): members for members in groups}
    skips = np.zeros(instance.times.shape, bool) if instance.skips is None else instance.skips
    found = staged_instance(instance.times, skips, instance.job_names, names, stages)
    return replace(found, name=instance.name, due=instance.due)


def shared_name(machines: list[str]) -> str:
    stems = set(map(stem_of, machines))
    is_shared = len(machines) > 1 and len(stems) == 1 and all(stems)
    return stems.pop() if is_shared else " / ".join(machines)


def _seem_alternatives(times: np.ndarray) -> bool:
    """Some jobs use only some of them, or each job takes about as long on all."""
    longest, shortest = times.max(axis=1), times.min(axis=1)
    return bool(((shortest == 0) & (longest > 0)).any() or (longest <= 2 * shortest).all())


def _stems(machines: Sequence[str]) -> Stages:
    stems = defaultdict(list)
    for machine, name in enumerate(machines):
        stems[stem_of(name)].append(machine)
    return dict(stems)

"""Stages: which machines work side by side, and which a job skips."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.vocabulary import words_of
from gpu_hgsa.readers.reading import Reading

Stages = dict[str, list[int]]  # each stage's machines, by position

_COUNTS = re.compile(
    r"((number|no|num|n|nb) (of )?)?(parallel )?machines( (per|in each|in|by) stage)?"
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


def warn_of_twins(machines: Sequence[str], reading: Reading) -> None:
    twins = twins_among(machines)
    if twins and 2 * len(twins) <= len(machines) == len(twins) * len(_stems(machines)):
        reading.warn(
            f"Every job was sent through each of {listing(twins, 4)}. If they work side by side, "
            f"{how_to_name_stages(machines)}."
        )


def how_to_name_stages(machines: Sequence[str]) -> str:
    counts = [f"{stem}={len(members)}" for stem, members in _stems(machines).items() if members[1:]]
    return f"give --parallel {','.join(counts[:8])}, or list operations with a 'stage' column"


def stem_of(machine: str) -> str:
    return re.sub(r"[\W_]*\d+$", "", machine)


def _stems(machines: Sequence[str]) -> Stages:
    stems = defaultdict(list)
    for machine, name in enumerate(machines):
        stems[stem_of(name)].append(machine)
    return dict(stems)

"""JSON that counts each stage's machines, and may give a time for each of them."""

from dataclasses import replace
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import check_size
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import parse_counts, parse_times
from gpu_hgsa.readers.formats.json_values import all_are, cell_of
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.stages import Stages, counts_the_columns, grouped, staged_instance
from gpu_hgsa.readers.reading import Reading


def with_stated_counts(
    found: Findings, key: str, value: Any, is_sure: bool, reading: Reading
) -> Findings:
    """`is_sure` if another key confirms the number of stages."""
    instance = found.instance
    stages = found.machines_in_source or instance.machine_names
    if isinstance(value, dict) and set(value) <= set(stages):
        value = [value.get(stage, 1) for stage in stages]
    given = []
    if isinstance(value, list):
        cells = Grid.untrimmed([[*map(cell_of, value)]], lambda _, at: f"entry {at} of {key!r}")
        given = parse_counts(cells)
    if instance.machines == len(stages) and counts_the_columns(given, instance):
        if not is_sure:
            reading.warn(
                f"{key!r} counts as many machines as there are columns, so each column was read "
                "as one machine of a stage. If each is a stage, give a count for each."
            )
        setups = found.own_setups and grouped(found.own_setups, given)
        return replace(found, instance=grouped(instance, given), own_setups=setups)
    if len(given) != len(stages):
        raise InputError(f"{key!r} must count the machines of {len(stages)} stages. Give one each.")
    count_of = dict(zip(stages, given, strict=True))
    counts = tuple(count_of.get(stage, 1) for stage in instance.machine_names)
    if instance.parallel not in (None, counts):
        raise InputError(f"{key!r} doesn't fit the times of each machine. Correct one of them.")
    return replace(found, instance=replace(instance, parallel=counts))


def holds_times_by_machine(value: Any) -> bool:
    return all_are(value, list) and all(all_are(job, list) for job in value)


def read_times_by_machine(
    value: list[list[list[Any]]], jobs: list[str], stages: list[str], reading: Reading
) -> Findings:
    """By job, stage and machine. Null bars a job from a machine, and [] skips the stage."""
    stages = stages or [str(stage + 1) for stage in range(len(value[0]))]
    for number, job in enumerate(value, 1):
        if len(job) != len(stages):
            raise InputError(f"Job {number} has {len(job)} stages of {len(stages)}. Mend it.")
    counts = [max(1, *(len(job[stage]) for job in value)) for stage in range(len(stages))]
    check_size(len(value), sum(counts))
    members, names, rows = Stages(), list[str](), list[list[Any]]()
    for stage, count in zip(stages, counts, strict=True):
        members[stage] = list(range(len(names), len(names) + count))
        names += [f"{stage}-{k + 1}" for k in range(count)] if count > 1 else [stage]
    for number, job in enumerate(value, 1):
        rows.append([])
        for stage, count, times in zip(stages, counts, job, strict=True):
            if len(times) not in (0, count):
                raise InputError(
                    f"Job {number} has {len(times)} times for the {count} machines of stage "
                    f"{stage}. Give one each, with null for a machine that it can't use."
                )
            rows[-1] += ["-" if time is None else cell_of(time) for time in times or [None] * count]
    cells = Grid.untrimmed(rows, lambda job, at: f"job {job}, machine {names[at - 1]}")
    chosen = {stages[x]: members[stages[x]] for x in reading.chosen_machines(stages)}
    read = parse_times(cells, reading)
    instance = staged_instance(read.values, cells.is_dash, jobs, names, chosen)
    return Findings(instance, read.unit, read.decimal_mark, machines_in_source=stages)

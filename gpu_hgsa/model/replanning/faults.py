"""The rule that a plan's own sequences break, in the user's names."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.sequences import Event, Sequences
from gpu_hgsa.model.replanning.timetable import NO_OPTION
from gpu_hgsa.model.revision import GONE, NEW


def refuse_broken_rules(sequences: Sequences, previous: Previous) -> None:
    table = sequences.table
    waiting = [x for x in range(len(table.options)) if not table.has_started(x)]
    complaint = _lacking(sequences, previous, waiting) or _overtaking(sequences, previous)
    if stuck := [x for x in waiting if Event(x) not in sequences.events]:
        complaint = complaint or _circle(sequences, stuck) or _deadlock(sequences, stuck)
    if complaint:
        raise InputError(f"{previous.origin}: {complaint}.")


def _lacking(sequences: Sequences, previous: Previous, waiting: list[int]) -> str:
    grid = sequences.standing.grid
    for operation in waiting:
        step, machine = grid.in_words(operation), previous.machines[operation]
        if machine == NEW:
            return f"It lacks {step}. To fit that in, use solve with --previous and --freeze all"
        if sequences.table.options[operation] != NO_OPTION:
            continue
        own = [grid.of.machines[x] for x in sequences.standing.options(operation)]
        choices = ", ".join(map(grid.machine_name, own))
        if machine == GONE:
            return f"The machine of {step} is not in the input. Choose from: {choices}"
        if machine not in own:
            return f"{grid.machine_name(machine)} can't do {step}. Choose from: {choices}"
        return f"The hours of {grid.machine_name(machine)} leave no time for {step}. Move it"
    return ""


def _overtaking(sequences: Sequences, previous: Previous) -> str:
    grid = sequences.standing.grid
    for machine, queue in enumerate(sequences.table.queues):
        for at in np.flatnonzero(np.diff(previous.turns[queue]) < 0)[:1]:
            first, second = (grid.instance.job_names[grid.of.jobs[x]] for x in queue[at : at + 2])
            return (
                f"{second!r} overtakes {first!r} on {grid.machine_name(machine)}, but in this shop "
                "all machines keep one order. Move it on all of them, or move its row in the "
                "sheet Plan"
            )
    return ""


def _circle(sequences: Sequences, stuck: list[int]) -> str:
    grid, table = sequences.standing.grid, sequences.table
    graph = {x: [*grid.awaited(x), sequences.previous.get(x, -1)] for x in stuck}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pairs = list(pairwise(error.args[1]))
        earlier, later = next(x for x in pairs if x[0] not in grid.awaited(x[1]))
        has_links = any(not sequences.steps[y] and x in grid.awaited(y) for x, y in pairs)
        return (
            f"On {grid.machine_name(table.machines[later])}, {grid.in_words(earlier)} comes before "
            f"{grid.in_words(later)}, but it has to wait for that one, by the order of steps"
            f"{' and the column after' * has_links} and the other machines' queues. Swap them"
        )
    return ""


def _deadlock(sequences: Sequences, stuck: list[int]) -> str:
    grid, held = sequences.standing.grid, (sequences.previous.get(x) for x in stuck)
    holder = next(x for x in held if x is not None and x not in stuck and x + 1 in stuck)
    machine = grid.machine_name(sequences.table.machines[holder])
    return (
        f"The {grid.in_words(holder)} would hold {machine} for ever, since the buffer before its "
        "next step stays full. Give that step an earlier turn"
    )

"""A plan as an earlier result stores it, checked against the instance."""

from collections import Counter
from collections.abc import Mapping
from graphlib import CycleError
from itertools import chain
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import (
    Instance,
    can_overtake,
    routes_of,
    single_machine_names,
    stage_of_machines,
)
from gpu_hgsa.model.schedule import Schedule, numbers_of, ranks_of
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.wording import listing, shorten

FORMAT_VERSION = 1
_CURE = 'Give the input and options that it was made with, or remove its "queues".'


def check_result_version(result: Mapping[str, Any], place: str) -> None:
    version = result.get("format_version", FORMAT_VERSION)
    if not isinstance(version, int):
        raise InputError(
            f'{place}: "format_version" is no whole number. Use the file as it was saved.'
        )
    if version > FORMAT_VERSION:
        raise InputError(f"{place} was written by a newer gpu-hgsa. Upgrade to read it.")


def named_sequences(schedule: Schedule) -> dict[str, Any]:
    """The field "queues"; where routes differ "queue_steps"; and in a plant "queue_ranks".

    All are by machine. Ranks say in what order a plant's operations claim places in its buffers.
    Where they apply, "queue_levels" has the speed levels, and "queue_holds" the holds or 0.
    """
    if schedule.solution.plan is None and schedule.solution.holds is None:
        return {}
    each, jobs = schedule.operations, np.array(schedule.job_names, object)
    turns = dict(zip(single_machine_names(schedule.instance), schedule.turns, strict=True))
    fields = {}
    if (holds := schedule.solution.holds) is not None:
        holds = holds[numbers_of(schedule)]
        fields["queue_holds"] = {name: holds[own].tolist() for name, own in turns.items()}
    if schedule.solution.plan is None:
        return fields
    if (routes := schedule.instance.routes) and routes.has_levels:
        levels = routes.levels[each.options] + 1
        fields["queue_levels"] = {name: levels[own].tolist() for name, own in turns.items()}
    fields = fields | {
        "queues": {name: jobs[each.position[own]].tolist() for name, own in turns.items()}
    }
    if schedule.instance.routes:
        fields["queue_steps"] = {name: (each.step[own] + 1).tolist() for name, own in turns.items()}
    if schedule.can_block or schedule.shop is Shop.NO_WAIT or schedule.instance.plant.has_rules:
        ranks = ranks_of(schedule)
        fields["queue_ranks"] = {name: ranks[own].tolist() for name, own in turns.items()}
    return fields


def with_sequences(
    order: np.ndarray, fields: Mapping[str, Any], instance: Instance, place: str
) -> Solution:
    solution = _with_queues(order, fields, instance, place)
    has_queues = solution.plan is not None or not can_overtake(instance)
    if not (has_queues and {"queue_holds", "queue_levels"} & fields.keys()):
        return solution
    routes, plan = routes_of(instance), solution.plan
    turns = (
        [*(order * instance.machines + np.c_[: instance.machines])]
        if plan is None
        else routes.sequences(plan)
    )
    holds, levels = (
        _by_operation(fields, x, turns, instance, place) for x in ("queue_holds", "queue_levels")
    )
    if plan is not None and levels is not None:
        steps = levels[routes.operation_of[plan]].astype(int) - 1
        if (steps < 0).any() or (
            routes.levels[(plan + steps).clip(max=len(routes.times) - 1)] != steps
        ).any():
            raise InputError(f'{place}: "queue_levels" has levels that the input lacks. {_CURE}')
        plan = (plan + steps).astype(np.int32)
    return Solution(order, plan, holds)


def _by_operation(
    fields: Mapping[str, Any], key: str, turns: list[np.ndarray], instance: Instance, place: str
) -> np.ndarray | None:
    if (given := fields.get(key)) is None:
        return None
    lists = (
        [given.get(name, ()) for name in single_machine_names(instance)]
        if _are_lists(given)
        else []
    )
    values = [*chain(*lists)]
    if [*map(len, lists)] != [*map(len, turns)] or not all(
        type(x) in (int, float) and 0 <= x <= 1e15 for x in values
    ):
        raise InputError(
            f'{place}: "{key}" must give a number for each operation of each machine. Give the '
            f'input and options that it was made with, or remove "{key}".'
        )
    return np.array(values)[np.concatenate(turns).argsort()]


def _with_queues(
    order: np.ndarray, fields: Mapping[str, Any], instance: Instance, place: str
) -> Solution:
    """A shop in which no job overtakes needs none."""
    if (named := fields.get("queues")) is None or not can_overtake(instance):
        return Solution(order)
    if not _are_lists(named):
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
    sequences, steps = [[rows[str(job)] for job in named[x]] for x in machines], None
    if instance.routes:
        given: Any = fields.get("queue_steps")
        if not (_are_lists(given) and all(len(given.get(x, ())) == len(named[x]) for x in named)):
            raise InputError(
                f'{place}: "queue_steps" must give the step of each queued job. {_CURE}'
            )
        steps = [
            [x - 1 if type(x) is int else -1 for x in given.get(name, ())] for name in machines
        ]
    try:
        ranks: Any = fields.get("queue_ranks")
        are_ranked = _are_lists(ranks) and all(
            len(ranks.get(x, ())) == len(named[x]) for x in named
        )
        own = [ranks.get(name, []) for name in machines] if are_ranked else None
        return Solution(order, plan_of_queues(sequences, steps, instance, own))
    except ValueError as fault:
        raise InputError(f"{place}: {fault}. {_CURE}") from None


def plan_of_queues(
    queues: list[list[int]],
    steps: list[list[int]] | None,
    instance: Instance,
    ranks: list[list[Any]] | None = None,
) -> np.ndarray:
    """From each machine's jobs and, where routes differ, their steps. Or else a ValueError."""
    routes, stage_of, jobs = routes_of(instance), stage_of_machines(instance), instance.job_names
    columns = routes.step_of if steps else stage_of[routes.machines[routes.first_options[:-1]]]
    operations = {
        key: x for x, key in enumerate(zip(routes.job_of.tolist(), columns.tolist(), strict=True))
    }
    own_columns = steps or [
        [stage] * len(x) for stage, x in zip(stage_of.tolist(), queues, strict=True)
    ]
    keys = [list(zip(*each, strict=True)) for each in zip(queues, own_columns, strict=True)]
    visits = Counter(key for own in keys for key in own)
    for job, column in sorted({*visits, *operations}, key=lambda key: key[::-1]):
        if visits[job, column] != ((job, column) in operations):
            where = f"step {column + 1}" if steps else f"stage {instance.machine_names[column]!r}"
            if (job, column) not in operations:
                raise ValueError(f"job {jobs[job]!r} is queued in {where}, which it skips")
            how = "comes twice in" if visits[job, column] else "is missing from"
            raise ValueError(f"job {jobs[job]!r} {how} {where}")
    sequences = [[operations[key] for key in own] for own in keys]
    for machine, (name, own) in enumerate(
        zip(single_machine_names(instance), sequences, strict=True)
    ):
        for barred in np.setdiff1d(own, routes.operation_of[routes.machines == machine])[:1]:
            raise ValueError(f"job {jobs[routes.job_of[barred]]!r} has no time on {name!r}")
    pairs = np.empty((0, 2), int) if instance.plant.after is None else instance.plant.after
    links = zip(
        (routes.firsts[pairs[:, 0] + 1] - 1).tolist(),
        routes.firsts[pairs[:, 1]].tolist(),
        strict=True,
    )
    rank_of = dict(zip(chain(*sequences), chain(*ranks), strict=True)) if ranks else {}
    try:
        return routes.plan_of(
            sequences, links, {x: y for x, y in rank_of.items() if type(y) is int}
        )
    except CycleError as error:
        raise ValueError(
            f"job {jobs[routes.job_of[error.args[1][0]]]!r} would wait for itself"
        ) from None


def _are_lists(field: Any) -> bool:
    return isinstance(field, Mapping) and all(isinstance(x, list) for x in field.values())

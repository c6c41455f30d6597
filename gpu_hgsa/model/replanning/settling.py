"""Settles what the search may not move: frozen work, and all that is tied to it or to the past."""

from collections import Counter
from collections.abc import Mapping

from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.sequences import Sequences
from gpu_hgsa.model.replanning.sliding import Sliding
from gpu_hgsa.model.replanning.standing import Standing
from gpu_hgsa.model.replanning.timetable import NO_OPTION, Timetable

_SPARE_TRIES = 30


def settled(standing: Standing, frozen: Mapping[int, int]) -> Sliding:
    """Where the old queues won't do, it mends them. It raises Unworkable if that fails.

    A step that is tied to the past goes to a queue's front if it has no place, or would come too
    late. Any other that can't stay where it is leaves the queues, and is planned anew.
    """
    table, ahead, tries = without_strays(standing, standing.table), set(frozen), Counter[int]()
    best: Sliding | None = None
    faults: list[Unworkable] = []
    for _ in range(_SPARE_TRIES + 4 * standing.grid.problem.jobs):
        sequences = Sequences(standing, table)
        events, stuck = sequences.closure(frozen)
        try:
            if stuck is not None:
                raise Unworkable("buffers", standing.grid.routes.first_options[stuck])
            found = Sliding(sequences, events, frozen)
            best, stuck = min(best or found, found, key=_harm), None
        except Unworkable as fault:
            faults.append(fault)
            stuck = _first_waiting(sequences, standing.grid.of.operations[fault.option])
        if best:
            table, late = (
                best.sequences.table,
                (x + 1 for x in best.overruns if x + 1 not in frozen),
            )
            stuck = next((x for x in late if tries[x] < len(standing.options(x))), None)
        if stuck is None:
            break
        if not (sequences.steps[stuck] and table.has_started(stuck - 1)) and not best:
            table = without_strays(standing, table, stuck)
        elif standing.keeps_one_order or tries[stuck] == len(standing.options(stuck)):
            break
        else:
            table = _with_run_ahead(sequences, table, stuck, tries[stuck], ahead)
            tries[stuck] += 1
    if best is None:
        raise faults[0]
    return best


def _harm(timed: Sliding) -> tuple[int, int, int]:
    """Frozen work makes way to keep a longest wait, but not only to miss it by less."""
    table = timed.table
    slid = sum(
        x for x, status in zip(table.starts, table.statuses, strict=True) if status is Status.FROZEN
    )
    return len(timed.overruns), slid, sum(timed.overruns.values())


def _first_waiting(sequences: Sequences, operation: int) -> int:
    """Of the steps that are tied to it."""
    if sequences.table.has_started(operation):
        return operation + 1
    first = operation - sequences.standing.grid.problem.steps.ties[operation, 0]
    return next(x for x in range(first, operation + 1) if not sequences.table.has_started(x))


def without_strays(standing: Standing, table: Timetable, *unwanted: int) -> Timetable:
    """Nor those that wait for a step with no place, since they would block their queues."""
    table, grid = table.copy(), standing.grid
    firsts, links = grid.routes.firsts.tolist(), grid.problem.steps.predecessors

    def is_stray(operation: int) -> bool:
        return table.options[operation] == NO_OPTION and not table.has_started(operation)

    for job in [*(x for x in range(len(firsts) - 1) if x not in links), *links]:
        is_cut_off = any(is_stray(firsts[x + 1] - 1) for x in links.get(job, ()))
        is_cut_off &= not table.has_started(firsts[job])
        for operation in range(firsts[job], firsts[job + 1]):
            if is_cut_off := is_cut_off or is_stray(operation) or operation in unwanted:
                table.options[operation] = NO_OPTION
    table.queues = [[x for x in queue if not is_stray(x)] for queue in table.queues]
    return table


def _with_run_ahead(
    sequences: Sequences, table: Timetable, first: int, choice: int, ahead: set[int]
) -> Timetable:
    """With it on its `choice`-th best machine, and the steps tied to it on their best."""
    standing, table = sequences.standing, table.copy()
    of, moment = standing.grid.of, max(standing.now, table.ends[first - 1])

    def end_on(option: int) -> int:
        machine = of.machines[option]
        busy = table.ends[standing.holders[machine]] if machine in standing.holders else 0
        queued = sum(of.times[table.options[x]] for x in table.queues[machine] if x in ahead)
        free = of.worked(option, max(busy, standing.now)) + queued
        return of.end(option, max(of.worked(option, moment), free))

    for operation in range(first, first + 1 + of.trails[standing.options(first)[0]]):
        if table.options[operation] != NO_OPTION:
            table.queues[table.machines[operation]].remove(operation)
        option = sorted(standing.options(operation), key=end_on)[choice * (operation == first)]
        moment, queue = end_on(option) + of.waits[option], table.queues[of.machines[option]]
        queue.insert(
            max((at + 1 for at, x in enumerate(queue) if x in ahead), default=0), operation
        )
        table.options[operation], table.machines[operation] = option, of.machines[option]
        ahead.add(operation)
    return table

"""Where a replan couldn't do as the old plan, Progress or a rule would have it."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.grid import Grid
from gpu_hgsa.model.replanning.past import Past
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.sliding import Sliding
from gpu_hgsa.model.revision import END, START


def doubts(previous: Previous, past: Past, timed: Sliding, frozen: Mapping[int, int]) -> list[str]:
    grid, table = timed.sequences.standing.grid, past.table
    held_up = [
        x
        for x in np.flatnonzero(past.is_past[START]).tolist()
        if not (table.has_started(x) or x in past.reports)
    ]
    sentences = {
        "had started by the plan, but was taken to be held up by what Progress reports. If it "
        "wasn't, report it too": held_up,
        "was taken to be done as planned, though its machine was down. If it wasn't done, report "
        "it in Progress as running or open": [*_done_while_down(grid, previous, past)],
        "can't stay frozen, since the old plan has no place for it or for work before it. It was "
        "planned anew": [x for x in frozen if not timed.is_timed(x)],
        "has started, and no way was found to go on from it within its longest wait. Its next "
        "step comes as soon as it can": [*timed.overruns],
    }
    return [_about(grid, own, sentence) for sentence, own in sentences.items() if own]


def _about(grid: Grid, operations: Sequence[int], sentence: str) -> str:
    more = f" The same holds for {len(operations) - 1:,} more." * (len(operations) > 1)
    return f"The {grid.in_words(operations[0])} {sentence}.{more}"


def _done_while_down(grid: Grid, previous: Previous, past: Past) -> Iterator[int]:
    instance, table = grid.instance, past.table
    if previous.dates is None or instance.calendar is None:
        return
    is_news = past.is_past[END] & (~previous.is_before(previous.now)[END] if previous.now else True)
    for operation in np.flatnonzero(is_news).tolist():
        hours, machine = instance.plant.hours, table.machines[operation]
        start, end = previous.dates[[START, END], operation].tolist()
        was_running = previous.durations[operation] >= 0
        is_assumed = operation not in past.disturbed and table.statuses[operation] is Status.DONE
        downtime = (hours.calendars[machine] if hours else instance.calendar).downtime
        if (
            is_assumed
            and start < end
            and any((x <= start < y and not was_running) or x < end <= y for x, y in downtime)
        ):
            yield operation

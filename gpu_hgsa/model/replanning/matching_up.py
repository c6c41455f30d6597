"""Takes a few jobs out of the old sequences, so that all others keep their times.

Where work only slides, one breakdown ripples through the whole plan. This is the match-up
scheduling of Bean et al. (1991).
"""

from collections.abc import Mapping

from gpu_hgsa.model.replanning.sequences import Sequences
from gpu_hgsa.model.replanning.settling import without_strays
from gpu_hgsa.model.replanning.sliding import Sliding
from gpu_hgsa.model.revision import END

_MOST_ROUNDS, _MOST_EVENTS = 40, 40_000  # in all rounds


def matched_up(settled: Sliding, slid: Sliding, frozen: Mapping[int, int]) -> Sliding | None:
    """From all of the old plan as it has `slid`. None if none need go. It raises Unworkable."""
    timed, standing = slid, settled.sequences.standing
    for _ in range(min(_MOST_ROUNDS, _MOST_EVENTS // len(slid.events))):
        if not (evicted := _first_late(settled, timed)):
            break
        sequences = Sequences(standing, without_strays(standing, timed.sequences.table, *evicted))
        timed = Sliding(sequences, [*sequences.events], frozen)
    return None if timed is slid else timed


def _first_late(settled: Sliding, timed: Sliding) -> list[int]:
    """Those that end later than planned, and not behind another such: their first tied steps."""
    sequences, evicted, relieved = timed.sequences, list[int](), set[int]()
    planned = sequences.standing.grid.old[END].tolist()
    for event in timed.events:
        operation = first = event.operation
        if any(need.operation in relieved for need in sequences.needs[event]):
            relieved.add(operation)
        elif timed.table.ends[operation] > planned[operation] and not event.is_leaving:
            while not settled.is_timed(first) and sequences.bears_on(first):
                first -= 1
            if not settled.is_timed(first):
                evicted.append(first)
                relieved.update(range(first, operation + 1))
    return evicted

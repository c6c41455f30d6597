"""Checks a replan against the plan before it. It shares no code with the product."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

Row = Mapping[str, Any]
Key = tuple[str, Any]


def checked_changes(
    old_rows: Sequence[Row],
    new_rows: Sequence[Row],
    now: float,
    frozen_until: float = 0,
    *,
    time_of: Callable[[Any], float] = float,
    may_slide: bool = True,
    unplanned: Collection[Key] = (),
) -> int:
    """Counts the changes. A broken promise is an AssertionError. The `unplanned` had no place."""
    old, new = ({_key(row): row for row in rows} for rows in (old_rows, new_rows))
    started = {key for key, row in old.items() if time_of(row["start"]) < now}
    for key, row in new.items():
        if key not in started:
            assert time_of(row["start"]) >= now, f"{key} starts before now"
            begun = time_of(row.get("setup_start", row["start"]))
            was = key in old and time_of(old[key].get("setup_start", row["start"]))
            assert begun >= now or (key in old and was <= begun), f"{key} is set up before now"
            continue
        is_done = time_of(old[key]["end"]) <= now
        for column in ("machine", "setup_start", "start", "end")[: 3 + is_done]:
            assert row.get(column) == old[key].get(column), f"the {column} of {key} has changed"
    waiting = [key for key in old if key in new and key not in started]
    frozen = [x for x in waiting if time_of(old[x]["start"]) < frozen_until and x not in unplanned]
    assert _turns(frozen, old) == _turns(frozen, new), "frozen work has moved"
    for key in frozen:
        assert new[key]["start"] >= old[key]["start"], f"{key} is frozen, but starts earlier"
        assert may_slide or new[key]["end"] == old[key]["end"], f"{key} slides for no reason"
    before, after = _turns(waiting, old), _turns(waiting, new)
    return sum(before[key] != after[key] for key in waiting)


def _key(row: Row) -> Key:
    return row["job"], row.get("step", row.get("stage", row["machine"]))


def _turns(keys: Sequence[Key], rows: Mapping[Key, Row]) -> dict[Key, tuple[str, Key | None]]:
    """Each one's machine, and the one before it there."""
    lasts: dict[str, Key] = {}
    found = {}
    for key in sorted(keys, key=lambda key: (rows[key]["start"], rows[key]["end"])):
        machine = rows[key]["machine"]
        found[key], lasts[machine] = (machine, lasts.get(machine)), key
    return found

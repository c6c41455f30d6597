"""Match the names in a table of setups to the jobs or their families, and to the machines.

A pair that isn't listed takes 0, so a misspelt name must never pass in silence. But a plant's
standing table may well hold families that this week's jobs don't.
"""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance, single_machine_names, stage_of_machines
from gpu_hgsa.model.wording import listing, shorten
from gpu_hgsa.readers.headings.lookup import Lookup, MachineLookup
from gpu_hgsa.readers.layouts.planning.setup_tables import Pairs, Square
from gpu_hgsa.readers.reading import Reading

UNUSED, ANY = -1, -2  # in place of a position
EVERY = "", "*", "all", "any"


def positions_of_names(
    table: Square | Pairs, known: Lookup, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    """Of the previous and the following names, with UNUSED for a family that no job has."""
    are_families = reading.planning.family is not None
    sides = [table.previous.column_texts(0), table.following.column_texts(0)]
    found = {name: known.find(name) for side in sides for name in side}
    if isinstance(table, Pairs):
        found |= {x: ANY for x, at in found.items() if at is None and x.casefold() in EVERY}
    strangers = [name for name, position in found.items() if position is None]
    listed = set(found.values())
    unnamed = [name for position, name in enumerate(known.names) if position not in listed]
    absent = [] if ANY in listed else unnamed
    noun = "family" if are_families else "job"
    on_both_sides = set(sides[0]) & set(sides[1]) - {""}
    is_square = isinstance(table, Square)

    for name in strangers:
        is_spare = name in on_both_sides or ANY in listed
        if not (are_families and is_spare) or (unnamed and not is_square):
            cells = table.previous if name in sides[0] else table.following
            place = cells.place(cells.column_texts(0).index(name))
            wanted = "job's family" if are_families else "job"
            hint = " For setups between families, give --family." * (not are_families)
            raise InputError(
                f"{shorten(name)!r} at {place} is no {wanted}. "
                f"Choose from: {listing(unnamed or known.names, 10)}.{hint}"
            )
    for side in sides if is_square else ():
        spellings: dict[int | None, str] = {}
        for name in side:
            if found[name] is not None and spellings.setdefault(found[name], name) != name:
                raise InputError(
                    f"{spellings[found[name]]!r} and {name!r} are the same {noun}. Keep one."
                )
    if absent and is_square:
        raise InputError(
            f"It has no row or column for {noun} {listing(absent, 5)}. Check the spelling, or "
            "add them."
        )
    if absent and are_families:
        reading.warn(f"No setup is listed for family {listing(absent, 5)}, so it needs none.")
    if strangers:
        reading.warn(f"No job is of family {listing(strangers, 5)}, so those setups went unused.")
    previous, following = (
        np.array([UNUSED if found[name] is None else found[name] for name in side])
        for side in sides
    )
    return previous, following


def machines_of_rows(
    table: Pairs, instance: Instance, source: Sequence[str]
) -> list[tuple[int, ...]]:
    """Each row's single machines: none if --columns has left its machine out."""
    stages, in_source = map(MachineLookup, (instance.machine_names, source))
    singles, stage_of = MachineLookup(single_machine_names(instance)), stage_of_machines(instance)
    columns = [
        x.column_texts(0) if x else [""] * table.times.height
        for x in (table.stages, table.machines)
    ]
    rows = list(zip(*columns, strict=True))

    def machines(stage: str, machine: str) -> tuple[int, ...]:
        for name in (f"{stage}-{machine}", machine) if machine else ():
            if (found := singles.find(name)) is not None:
                return (found,)
        name = stage if machine.casefold() in EVERY else machine
        if (found := stages.find(name)) is not None:
            return tuple(np.flatnonzero(stage_of == found).tolist())
        if in_source.find(name) is not None and singles.find(name) is None:
            return ()
        if name.casefold() in EVERY:
            return tuple(range(len(stage_of)))
        cells = (table.machines if name == machine else table.stages) or table.times
        choices = list(dict.fromkeys([*stages.names, *(singles.names if name == machine else ())]))
        raise InputError(
            f"{shorten(name)!r} at {cells.place(rows.index((stage, machine)))} is no "
            f"{'machine' if name == machine else 'stage'}. Choose from: {listing(choices)}."
        )

    of_row = {row: machines(*row) for row in dict.fromkeys(rows)}
    return [of_row[row] for row in rows]

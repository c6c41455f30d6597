"""Match the names in a table of setups to the jobs or their families.

A pair that isn't listed takes 0, so a misspelt name must never pass in silence. But a plant's
standing table may well hold families that this week's jobs don't.
"""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing, shorten
from gpu_hgsa.readers.layouts.planning.lookup import Lookup
from gpu_hgsa.readers.layouts.planning.setup_tables import Pairs, Square
from gpu_hgsa.readers.reading import Reading


def positions_of_names(
    table: Square | Pairs, known: Lookup, reading: Reading
) -> tuple[np.ndarray, np.ndarray]:
    """Of the previous and the following names, with -1 for a family that no job has."""
    are_families = reading.planning.family is not None
    sides = [table.previous.column_texts(0), table.following.column_texts(0)]
    found = {name: known.find(name) for side in sides for name in side}
    strangers = [name for name, position in found.items() if position is None]
    listed = set(found.values())
    absent = [name for position, name in enumerate(known.names) if position not in listed]
    noun = "family" if are_families else "job"
    on_both_sides = set(sides[0]) & set(sides[1]) - {""}
    is_square = isinstance(table, Square)

    for name in strangers:
        if not are_families or name not in on_both_sides or (absent and not is_square):
            cells = table.previous if name in sides[0] else table.following
            place = cells.place(cells.column_texts(0).index(name))
            wanted = "job's family" if are_families else "job"
            hint = " For setups between families, give --family." * (not are_families)
            raise InputError(
                f"{shorten(name)!r} at {place} is no {wanted}. "
                f"Choose from: {listing(absent or known.names, 10)}.{hint}"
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
        np.array([-1 if found[name] is None else found[name] for name in side]) for side in sides
    )
    return previous, following

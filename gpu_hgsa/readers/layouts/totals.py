"""Keep totals from becoming jobs or machines."""

import re

import numpy as np

from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.vocabulary import Role, numbered_role, numbers_in, role_of
from gpu_hgsa.readers.reading import Reading


def drop_labelled_totals(body: Grid, reading: Reading) -> Grid:
    """Drop rows labelled as totals, and rows of averages and the like at the foot."""
    keep = np.ones(body.height, dtype=bool)
    first_cells = body.cells[np.arange(body.height), body.filled.argmax(axis=1)].tolist()
    roles = {
        x: role_of(x) for x in set(first_cells) if isinstance(x, str) and not re.search(r"\d", x)
    }
    at_foot = True
    for row in reversed(range(body.height)):
        label = first_cells[row]
        role = roles.get(label)
        is_statistic = at_foot and (role is Role.STATISTIC or str(label).casefold() == "min")
        if is_statistic or role is Role.TOTAL:
            keep[row] = False
            reading.ignore(f"row {label}")
            if not at_foot:
                reading.warn(f"The row {label!r} was left out as a total. If it isn't, rename it.")
        else:
            at_foot = False
    return body.take(keep)


def ends_in_total(times: np.ndarray, labels: list[str], place: str, reading: Reading) -> bool:
    """Whether the last row of `times` sums the others, though no known word says so."""
    if len(times) < 3 or not times[-1].any():
        return False
    if numbered_role(labels[-1]) or numbers_in(labels[-2:]):
        return False
    rounding = 0 if (times == times.round()).all() else 2e-3
    if not np.allclose(times[:-1].sum(axis=0), times[-1], rtol=rounding, atol=0):
        return False
    # So few sums can agree by chance, unless a missing label backs them up.
    if np.count_nonzero(times[-1]) < 3 and len(times) < 6 and (labels[-1] or not any(labels)):
        reading.warn(f"The times from {place} on may be totals, but were kept. If so, remove them.")
        return False
    reading.ignore(labels[-1] or f"totals from {place}")
    reading.warn(
        f"The times from {place} on are the sums of the others, and were left out as totals. "
        "If they are real, label them like 'Job 9' or 'Machine 9'."
    )
    return True

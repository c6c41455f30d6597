"""Warn of columns that were read as machines, and may be none."""

import re

import numpy as np

from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import Numbers
from gpu_hgsa.readers.headings.vocabulary import (
    SYMBOLS,
    Role,
    hints_at_other_role,
    numbered_role,
    numbers_in,
    role_of,
)
from gpu_hgsa.readers.layouts.extras import flag_with
from gpu_hgsa.readers.layouts.machines import without_units
from gpu_hgsa.readers.layouts.stages import warn_of_twins
from gpu_hgsa.readers.reading import Reading

_OUT_OF_SCALE = 10  # times the usual, or that many times less


def warn_of_doubtful(machines: list[str], times: Numbers, body: Grid, reading: Reading) -> None:
    """`machines` heads the columns of `times` and `body`, and is all blank if nothing does."""
    if reading.columns is not None:
        return
    strays = [] if times.unit else _out_of_scale(times.values)
    bare = without_units([*map(body.notation.with_unit, machines)], list(range(len(machines))))
    for column, name in enumerate(machines):
        label = repr(name) if name else f"The column at {body.place(0, column)}"
        cure = f"give {flag_with('ignore', name)}" if name else "choose with --columns"
        if len(machines) == 1 and numbered_role(name) is not Role.MACHINE:
            reading.warn(
                f"{label} is the only machine found, so every order takes as long. Check that the "
                "file holds processing times, or choose the machines with --columns."
            )
        elif column in bare or _seems_no_machine(name, machines):
            reading.warn(f"{label} was read as a machine. If it isn't one, {cure}.")
        elif column in strays and not (numbered_role(name) or numbers_in(machines)):
            reading.warn(
                f"{label} was read as a machine, though its numbers are far out of scale with the "
                f"rest. If it is no machine, name it with --due or --quantity, or {cure}."
            )
    if reading.planning.parallel is None:
        warn_of_twins(machines, times.values, reading)
    numbers = numbers_in(machines)
    if numbers != sorted(numbers):
        reading.warn(
            f"Jobs visit the machines in the order given: {listing(machines, 6)}. "
            "For another order, use --columns."
        )


def _seems_no_machine(name: str, machines: list[str]) -> bool:
    others = [other for other in machines if other != name]
    if re.search(r"\d", name):
        return hints_at_other_role(name) and not numbers_in(machines)
    # In M1, M2, M3, "operators" stands out, whatever language it is in.
    stands_out = len(others) > 1 and numbers_in(others)
    is_symbol = name in SYMBOLS and all(len(x) > 1 or x in SYMBOLS for x in others)
    names_a_place = role_of(name) in (Role.MACHINE, Role.STEP)
    return bool(stands_out or is_symbol or names_a_place or hints_at_other_role(name))


def _out_of_scale(times: np.ndarray) -> list[int]:
    """The columns whose usual number is far from the other columns', or that hold only flags."""
    sample = times[:500].T
    usual = {i: np.median(each[each > 0]) for i, each in enumerate(sample) if each.any()}
    strays = []
    for column, own in usual.items() if len(usual) > 1 and len(times) > 1 else ():
        rest = np.median([value for other, value in usual.items() if other != column])
        is_small = own * _OUT_OF_SCALE <= rest or (set(sample[column]) == {0, 1} and rest > 3)
        if own >= _OUT_OF_SCALE * rest or (is_small and len(usual) > 2):
            strays.append(column)
    return strays

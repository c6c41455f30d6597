"""Operations grouped by a column of their orders or steps, so that each group gets a colour."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.schedule import Schedule, options_of
from gpu_hgsa.writers.colours import PALETTE
from gpu_hgsa.writers.names import label, number
from gpu_hgsa.writers.schedules.jobs import for_planners, jobs, own_columns
from gpu_hgsa.writers.schedules.operations import families_of

_MOST_VALUES, _BANDS = 12, 6  # more numbers or days than that are coloured in so many bands
_NONE = "(none)"


class Groups(NamedTuple):
    labels: list[str]  # no more than there are colours
    of_operations: np.ndarray


def choices_of(instance: Instance) -> list[str]:
    ours = {
        "family": instance.plant.family_names or None,
        "late": instance.due,
        "due": instance.due,
        "weight": instance.weights,
    }
    names = [*own_columns(instance), *(x for x in ours if ours[x] is not None)]
    return [*dict.fromkeys([*names, *instance.plant.option_columns])]


def groups_of(schedule: Schedule, choice: str) -> Groups:
    instance, positions = schedule.instance, schedule.operations.position
    if choice in (own := own_columns(instance)):
        cells = own[choice][schedule.order[positions]]
    elif choice == "family":
        cells = np.array([*instance.plant.family_names, ""], object)[families_of(schedule)]
    elif choice == "late":
        return Groups(["in time", "late"], schedule.outcome.is_late[positions].astype(int))
    elif choice in ("due", "weight") and choice in (table := for_planners(jobs(schedule))):
        cells = table[choice].values[positions]
    else:
        cells = instance.plant.option_columns[choice][options_of(schedule)]
    if cells.dtype == object:
        return _of_texts(cells.astype(str))
    if cells.dtype.kind == "M":
        return _in_bands(cells.astype("datetime64[D]"), lambda day: f"{day:%a} {day}")
    return _in_bands(cells, number)


def _of_texts(cells: np.ndarray) -> Groups:
    """The rarest share the last colour."""
    texts, groups, counts = np.unique(cells, return_inverse=True, return_counts=True)
    kept = np.arange(len(texts))
    if len(texts) > len(PALETTE):
        kept = np.sort(np.argsort(-counts, kind="stable")[: len(PALETTE) - 1])
    numbers = np.full(len(texts), len(kept))
    numbers[kept] = range(len(kept))
    labels = [label(text) or _NONE for text in texts[kept].tolist()]
    others = len(texts) - len(kept)
    return Groups(labels + [f"{others:,} others"] * bool(others), numbers[groups])


def _in_bands(cells: np.ndarray, spell: Callable[[Any], str]) -> Groups:
    is_blank = np.isnan(cells)
    values = np.unique(cells[~is_blank])
    bands = np.array_split(values, _BANDS) if len(values) > _MOST_VALUES else values[:, None]
    labels = [" to ".join(map(spell, np.unique(x[[0, -1]]).tolist())) for x in bands]
    groups = np.array([x[-1] for x in bands], cells.dtype).searchsorted(cells)
    return Groups(labels + [_NONE] * bool(is_blank.any()), np.where(is_blank, len(bands), groups))

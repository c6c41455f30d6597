"""Blocks of numbers that stand beside the times: due dates, setups and the like."""

import re
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import Role, fact_of, role_of, words_of
from gpu_hgsa.readers.reading import Reading

_MOST_LABELS = 2000  # looked at: a table with more wordy rows is no list of blocks


@dataclass(frozen=True)
class Block:
    label: str  # empty if it has none
    body: Grid

    def leave_out(self, reading: Reading) -> None:
        name = f"block {self.label!r}" if self.label else "block of numbers"
        reading.ignore(self.label or f"numbers from {self.body.place(0)}")
        reading.warn(
            f"The {name} at {self.body.place(0)} was left out. If it holds times, "
            "put them in one table with the others."
        )


def label_of(grid: Grid, row: int) -> str:
    """The words that start a row, without the colon or equals sign after them."""
    words = grid.cells[row, : np.argmax(np.append(grid.is_number[row], True))]
    return re.sub(r"^\W+|\W+$", "", " ".join(word for word in words if word))


def without_labelled_blocks(grid: Grid) -> tuple[Grid, list[Block]]:
    """A block runs from a label such as "Due dates" to the next, or to one such as "Times"."""
    has_numbers = grid.rows_with_numbers
    wordy = np.flatnonzero(~has_numbers)[:_MOST_LABELS].tolist()
    labels = {row: label_of(grid, row) for row in wordy if _is_lone_label(grid, row)}
    labels = {row: text for row, text in labels.items() if fact_of(text) or names_times(text)}
    keep, blocks, edges = np.ones(grid.height, bool), [], [*labels, grid.height]
    for row, end in zip(labels, edges[1:], strict=True):
        is_titled = any(names_times(text) for later, text in labels.items() if later > row)
        if not has_numbers[row:end].any():
            continue
        if not fact_of(labels[row]):  # or "Processing times" would head two of the columns
            keep[row] = not 1 < grid.filled[row].sum() < grid.is_number[row + 1].sum()
        elif is_titled or (has_numbers[:row].any() and not _carries_on(grid, row, labels[row])):
            keep[row:end] = False
            blocks.append(Block(labels[row], grid.take(slice(row + 1, end)).trimmed()))
    if not (keep & has_numbers).any():
        return grid, []
    return (grid if keep.all() else grid.take(keep).trimmed()), blocks


def names_times(label: str) -> bool:
    return role_of(label) is Role.TIME or words_of(label) in (["p"], ["pij"], ["p", "ij"])


def _is_lone_label(grid: Grid, row: int) -> bool:
    """Unlike a header, it doesn't name a column for each number below it."""
    words = words_of(grid.row_summary(row))
    return len(words) <= 4 and Role.JOB not in map(role_of, grid.row_texts(row))


def _carries_on(grid: Grid, row: int, label: str) -> bool:
    """Whether the label only groups a table's jobs, as "Priority" might."""
    is_alike = np.array_equal(grid.kinds[row - 1], grid.kinds[row + 1])
    return is_alike and grid.is_number[row + 1].sum() > 1 and fact_of(label) != "setups"

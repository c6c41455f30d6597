"""Blocks of numbers that stand beside the times: due dates, setups and the like."""

import re
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import is_date
from gpu_hgsa.readers.headings.measures import UNIT_OF
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import Role, fact_of, names_due_dates, role_of
from gpu_hgsa.readers.layouts.extras import Extra, flag_with, is_fact
from gpu_hgsa.readers.reading import Reading

_MOST_LABELS = 2000  # looked at: a table with more wordy rows is no list of blocks
_USED_UNASKED = "release", "weight", "setups"
_RELDUE = {"release": 0, "due": 1, "weight": 3}  # Ruiz's columns, with -1 for none


@dataclass(frozen=True)
class Block:
    label: str  # empty if it has none
    body: Grid
    follows_times: bool = False

    def extras(self) -> list[Extra]:
        """One above the times is used only on request, as it may be a mere preamble."""
        name = f"block {self.label!r}" if self.label else "block of numbers"
        fact, body = "due" if names_due_dates(self.label) else fact_of(self.label), self.body
        cure = "If it holds times, put them in one table with the others."
        if fact:
            cure = f"To use it, give {flag_with(fact, self.label)}."
        is_used = names_due_dates(self.label) or (self.follows_times and fact in _USED_UNASKED)
        label = self.label or f"numbers from {body.place(0)}"
        warning = f"The {name} at {body.place(0)} was left out. {cure}"
        if words_of(label) == ["reldue"] and body.width == 4:
            body = body.with_value(body.cells == "-1", "")
            return [Extra(label, body.take(columns=[at]), unasked=x) for x, at in _RELDUE.items()]
        return [Extra(label, body, unasked=fact if is_used else None, warning=warning)]


def label_of(grid: Grid, row: int) -> str:
    """The words that start a row, without the colon or equals sign after them."""
    words = grid.cells[row, : np.argmax(np.append(grid.is_number[row], True))]
    return re.sub(r"^\W+|\W+$", "", " ".join(word for word in words if word))


def without_labelled_blocks(grid: Grid, reading: Reading) -> tuple[Grid, list[Block]]:
    """A block runs from a label such as "Due dates" to the next, or to one such as "Times"."""
    has_numbers = grid.rows_with_numbers
    wordy = np.flatnonzero(~has_numbers)[:_MOST_LABELS].tolist()
    labels = {row: label_of(grid, row) for row in wordy if _is_lone_label(grid, row)}
    labels = {row: x for row, x in labels.items() if is_fact(x, reading) or names_times(x)}
    keep, blocks, edges = np.ones(grid.height, bool), [], [*labels, grid.height]
    for row, end in zip(labels, edges[1:], strict=True):
        is_titled = any(names_times(text) for later, text in labels.items() if later > row)
        is_dated = row + 1 < end and is_fact(labels[row], reading) and _is_dated(grid, row + 1)
        if not (is_dated or has_numbers[row:end].any()):
            continue
        if not is_fact(labels[row], reading):  # or "Processing times" would head two of the columns
            is_units = not grid.filled[row, 0] or words_of(labels[row])[0] in UNIT_OF
            most = grid.is_number[row + 1].sum() - (is_units or has_numbers[:row].any())
            keep[row] = not 1 < grid.filled[row].sum() <= most
        elif (
            is_titled
            or not keep[row - 1]
            or (has_numbers[:row].any() and not _carries_on(grid, row, labels[row]))
        ):
            keep[row:end] = False
            body = grid.take(slice(row + 1, end)).trimmed()
            blocks.append(Block(labels[row], body, follows_times=not is_titled))
    if not (keep & has_numbers).any():
        return grid, []
    return (grid if keep.all() else grid.take(keep).trimmed()), blocks


def names_times(label: str) -> bool:
    return role_of(label) is Role.TIME or words_of(label) in (["p"], ["pij"], ["p", "ij"])


def _is_lone_label(grid: Grid, row: int) -> bool:
    """Unlike a header, it doesn't name a column for each number below it."""
    words = words_of(grid.row_summary(row))
    names_jobs = grid.filled[row].sum() > 1 and Role.JOB in map(role_of, grid.row_texts(row))
    return len(words) <= 4 and not names_jobs and not _is_dated(grid, row)


def _is_dated(grid: Grid, row: int) -> bool:
    return any(map(is_date, grid.cells[row]))


def _carries_on(grid: Grid, row: int, label: str) -> bool:
    """Whether the label only groups a table's jobs, as "Priority" might."""
    is_alike = np.array_equal(grid.kinds[row - 1], grid.kinds[row + 1])
    return is_alike and grid.is_number[row + 1].sum() > 1 and fact_of(label) != "setups"

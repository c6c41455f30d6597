"""Files that state their sizes and hold more than times: other blocks, or further instances."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import fact_of
from gpu_hgsa.readers.layouts.blocks import Block, label_of
from gpu_hgsa.readers.layouts.sized import Sizes

_JOBS = re.compile(r"n|(n|nb|num)?(jobs|tasks)")
_MACHINES = re.compile(r"m|(n|nb|num)?(machines|stages|mchs)")
# With J and M for those words, and # for a number. A seed and bounds may follow the sizes.
_STATEMENT = re.compile(r"J#M#|#J#M|M#J#|#M#J|(JM|MJ)?#{2,5}")
_MOST_HEAD_ROWS, _MOST_BLOCKS_BEFORE = 12, 4


@dataclass(frozen=True)
class Section:
    """One instance of such a file."""

    rows: range
    sizes: Sizes  # whose body is the times alone
    times_end: int  # a row
    before: list[Block]
    titles: list[str]  # the rows of words above the times


class Sections:
    def __init__(self, grid: Grid) -> None:
        self._grid, self._has_numbers = grid, grid.rows_with_numbers
        # How many cells each row has, or 0 if it holds words.
        self._widths = grid.filled.sum(axis=1) * (self._has_numbers & ~grid.is_text.any(axis=1))
        self._run_starts = np.flatnonzero(np.diff(self._widths, prepend=-1))

    def split(self) -> list[Section]:
        """Each instance in turn, or nothing if the grid doesn't start with sizes that fit."""
        found = list(filter(None, [self._section_at(0)]))
        while found and (following := self._section_after(found[-1])):
            found[-1] = replace(found[-1], rows=range(found[-1].rows.start, following.rows.start))
            found.append(following)
        return found

    def blocks_after(self, section: Section) -> list[Block] | None:
        """None if any of them may rather be jobs that the sizes have missed."""
        blocks, row, sizes = [], section.times_end, section.sizes
        while row < section.rows.stop:
            block, end = self._block_at(row)
            if block:
                carries_on = row == section.times_end and block.body.width == sizes.body.width
                is_setups = (
                    block.body.width == sizes.jobs > 2 and not block.body.height % sizes.jobs
                )
                if not block.label and not (is_setups or (_suits(block, sizes) and not carries_on)):
                    return None
                if block.label and self._has_numbers[row] and block.body.width == sizes.machines:
                    return None  # a job with a name
                blocks.append(block)
            row = end
        return blocks

    def _section_after(self, section: Section) -> Section | None:
        grid, end = self._grid, section.times_end
        for row in dict.fromkeys([end, *self._run_starts[self._run_starts > end][:300].tolist()]):
            if row >= grid.height:
                break
            # On two machines, sizes look just like a job unless something parts them from the last.
            if self._widths[row] == self._widths[row - 1] and np.diff(grid.rows[row - 1 :])[0] == 1:
                continue
            is_of_a_block = any(fact_of(label_of(grid, x)) for x in (row - 1, row))
            if not is_of_a_block and (following := self._section_at(row, at_once=True)):
                return following
        return None

    def _section_at(self, first: int, at_once: bool = False) -> Section | None:
        """With `at_once`, the times must follow the sizes with no other block between."""
        grid, before = self._grid, list[Block]()
        sizes, row = self._sizes_at(first)
        while sizes and row < grid.height and len(before) <= _MOST_BLOCKS_BEFORE * (not at_once):
            row += int(np.argmax(self._widths[row:] > 0))
            jobs, machines, width = sizes.jobs, sizes.machines, self._widths[row]
            height = jobs if width in (machines, 2 * machines) else machines * (width == jobs)
            run = self._run_end(row) - row
            if width == jobs == 2 * machines and run < jobs:
                height = machines
            if 0 < height <= run and not (width > 2 and width == self._widths[row - 1]):
                titles = [grid.row_summary(x) for x in range(first, row) if not self._widths[x]]
                sizes = replace(sizes, body=grid.take(slice(row, row + height)).trimmed())
                return Section(range(first, grid.height), sizes, row + height, before, titles)
            block, row = self._block_at(row)
            if not (block and _suits(block, sizes)):
                break
            before.append(block)
        return None

    def _sizes_at(self, first: int) -> tuple[Sizes | None, int]:
        """Also the row after them."""
        grid, signs, numbers = self._grid, "", list[int]()
        for row in range(first, min(first + _MOST_HEAD_ROWS, grid.height)):
            text = grid.row_summary(row)
            words = words_of(text)
            found = "".join(map(_sign, words))
            if self._widths[row] and not re.fullmatch(r"[\d ]{1,60}", text):
                break
            if not self._widths[row] and not found.strip("#"):
                continue  # a title, whose numbers are no sizes
            signs += found
            numbers += [int(word) for word in words if word.isdecimal()]
            if _STATEMENT.fullmatch(signs) and min(numbers[:2]) > 0:
                jobs, machines = numbers[1::-1] if signs.lstrip("#")[:1] == "M" else numbers[:2]
                return Sizes(jobs, machines, grid.place(row), grid, "J" in signs), row + 1
            if len(numbers) >= 2:
                break
        return None, first

    def _block_at(self, row: int) -> tuple[Block | None, int]:
        """Also the row after it. A row of words with no numbers below is no block."""
        grid, label = self._grid, ""
        if not self._widths[row]:
            label = label_of(grid, row)
            if self._has_numbers[row]:  # as in "due: 60 45 90"
                return Block(label, grid.take([row], grid.is_number[row])), row + 1
            row += 1
        if row == grid.height or not self._widths[row]:
            return None, row
        end = self._run_end(row)
        return Block(label, grid.take(slice(row, end)).trimmed()), end

    def _run_end(self, row: int) -> int:
        return int(np.append(self._run_starts[self._run_starts > row], self._grid.height)[0])


def _sign(word: str) -> str:
    if word.isdecimal():
        return "#"
    return "J" if _JOBS.fullmatch(word) else "M" if _MACHINES.fullmatch(word) else ""


def _suits(block: Block, sizes: Sizes) -> bool:
    """Whether it has one number, or some for each job or for each machine."""
    count = block.body.cells.size
    return count in (1, sizes.machines) or sizes.jobs in block.body.cells.shape

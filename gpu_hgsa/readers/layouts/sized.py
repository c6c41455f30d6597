"""Read times that follow a line with the numbers of jobs and machines."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import whole_numbers
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.header import split_header
from gpu_hgsa.readers.layouts.orientation import undecided
from gpu_hgsa.readers.layouts.pairs import read_pairs
from gpu_hgsa.readers.layouts.table import read_matrix, read_table
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class Sizes:
    jobs: int
    machines: int
    place: str
    body: Grid  # everything below
    is_worded: bool = False  # the file says which number is which

    def mismatch(self) -> InputError:
        lengths = self.body.filled.sum(axis=1)
        usual = np.bincount(lengths).argmax()
        odd = np.flatnonzero(lengths != usual)
        found = f"{self.body.height:,} rows of {usual:,} cells follow"
        if odd.size and 2 * odd.size <= len(lengths) and (usual > 1 or self.machines == 1):
            where = self.body.place(odd[0])
            found = f"the row at {where} has {lengths[odd[0]]} cells and most have {usual}"
        elif odd.size:
            return InputError(
                f"What follows the sizes at {self.place} is in no layout that gpu-hgsa knows: rows "
                f"of {lengths.min()} to {lengths.max()} cells. Save the times as a table of "
                f"{self.jobs:,} rows, one for each job."
            )
        return InputError(
            f"The sizes at {self.place} promise {self.jobs:,} jobs on {self.machines:,} machines, "
            f"but {found}. Look for missing times (- skips a machine), or correct the sizes."
        )


def find_sizes(grid: Grid, reading: Reading) -> Sizes | None:
    top = int(np.argmax(grid.is_number.any(axis=1)))
    lengths = grid.filled.sum(axis=1)
    end = top + (2 if lengths[top : top + 2].tolist() == [1, 1] else 1)  # a line for each size
    numbers = whole_numbers(grid.cells[top:end][grid.filled[top:end]])
    if end >= grid.height or not 2 <= len(numbers) <= 5 or 0 in numbers[:2]:
        return None
    if not grid.filled[top, : len(numbers)].all() and end == top + 1:
        return None  # a gap among the numbers is a missing time
    jobs, machines = numbers[:2]
    sizes = Sizes(jobs, machines, grid.place(top), grid.take(slice(end, None)).trimmed())
    shape = sizes.body.height, sizes.body.width
    fits = shape in ((jobs, machines), (machines, jobs), (jobs, 2 * machines))
    if sizes.body.width == len(numbers) == lengths[top] or sizes.body.width == 1 == lengths[top]:
        if top or len(numbers) > 2 or end > top + 1 or not _sizes_or_job(sizes, fits, reading):
            return None
    elif not fits and (len(numbers) > 2 or (top and lengths[top - 1] >= sizes.body.width)):
        return None  # a first job with times missing
    for row in range(top):
        reading.ignore(grid.row_summary(row))
    if numbers[2:]:
        reading.ignore(f"{' '.join(map(str, numbers[2:]))} after the sizes")
    return sizes


def _sizes_or_job(sizes: Sizes, fits: bool, reading: Reading) -> bool:
    """On two machines, the line of sizes looks just like a job."""
    line = f"The first line, {sizes.jobs} {sizes.machines}, was read as"
    if sizes.body.is_text[0].all():
        return True
    if fits:
        reading.warn(f"{line} the sizes. If it is a job, put a row of machine names above it.")
    elif sizes.machines == 2 and not sizes.body.is_text.any():
        reading.warn(f"{line} a job. If it gives the sizes, the number of rows is wrong.")
    return fits


def read_sized(sizes: Sizes, reading: Reading) -> Findings:
    jobs, machines, body = sizes.jobs, sizes.machines, sizes.body
    shape = body.height, body.width
    if shape == (jobs, 2 * machines) and not body.is_text[0].any():
        if not body.filled.all():
            raise sizes.mismatch()
        return read_pairs(body, reading)
    if shape in ((jobs, machines), (machines, jobs)) and not body.is_text[0].any():
        # Some files give machines first, so only "more jobs than machines" is a safe reading.
        is_open = jobs == machines or (jobs < machines and not sizes.is_worded)
        if is_open and not reading.jobs_in and shape != (1, 1):
            raise undecided(shape)
        in_rows = reading.jobs_in == "rows" if reading.jobs_in else body.height == jobs
        return read_matrix(body if in_rows else body.transposed(), [], [], reading)
    if not body.is_text.any() and shape not in ((jobs, machines + 1), (machines, jobs + 1)):
        raise sizes.mismatch()
    instance = (found := read_table(*split_header(body, reading), reading)).instance
    promised = instance.jobs in (jobs, machines) and (
        reading.columns or {instance.jobs, instance.machines} == {jobs, machines}
    )
    if not promised:
        raise sizes.mismatch()
    return found

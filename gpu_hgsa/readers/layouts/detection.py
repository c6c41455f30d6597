"""Tell the layouts of a grid apart: a line of sizes, pairs, one operation a row, or a table."""

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.layouts.header import split_header
from gpu_hgsa.readers.layouts.operations import find_operations, read_operations
from gpu_hgsa.readers.layouts.pairs import holds_pairs_unannounced, read_pairs
from gpu_hgsa.readers.layouts.sized import find_sizes, read_sized
from gpu_hgsa.readers.layouts.table import read_table
from gpu_hgsa.readers.reading import Reading


def read_grid(grid: Grid, reading: Reading) -> Instance:
    if sizes := find_sizes(grid, reading):
        return read_sized(sizes, reading)
    headings, body = split_header(grid, reading)
    if not any(headings) and holds_pairs_unannounced(body, reading):
        reading.warn(
            "The rows were read as pairs of a machine number and a time. "
            "If every number is a time, give --jobs-in."
        )
        return read_pairs(body, reading)
    return read_headed(headings, body, reading)


def read_headed(headings: list[str], body: Grid, reading: Reading) -> Instance:
    """Read a body that has a heading, which may be blank, for each column."""
    if operations := find_operations(headings, body, reading):
        return read_operations(operations, headings, body, reading)
    return read_table(headings, body, reading)

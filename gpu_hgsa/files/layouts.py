"""Tell the layouts of a grid apart: a line of sizes, pairs, one operation a row, or a table."""

from gpu_hgsa.files.grid import Grid
from gpu_hgsa.files.header import split_header
from gpu_hgsa.files.operations import find_operations, read_operations
from gpu_hgsa.files.pairs import holds_pairs_unannounced, read_pairs
from gpu_hgsa.files.reading import Reading
from gpu_hgsa.files.sized import find_sizes, read_sized
from gpu_hgsa.files.table import read_table
from gpu_hgsa.instance import Instance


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

"""Tell the layouts of a grid apart: sections, a line of sizes, pairs, operations, or a table."""

import re
from dataclasses import replace

from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.layouts.blocks import without_labelled_blocks
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.header import split_header
from gpu_hgsa.readers.layouts.operation_list import read_operations
from gpu_hgsa.readers.layouts.operations import find_operations, refuse_event_log
from gpu_hgsa.readers.layouts.pairs import holds_pairs_unannounced, read_pairs
from gpu_hgsa.readers.layouts.sections import Section, Sections
from gpu_hgsa.readers.layouts.sized import find_sizes, read_sized
from gpu_hgsa.readers.layouts.table import read_table
from gpu_hgsa.readers.reading import Reading


def read_grid(grid: Grid, reading: Reading) -> Findings:
    stacked, part = Sections(grid).split(), ""
    if is_stacked := len(stacked) > 1:
        chosen, part = reading.chosen_instance([_name(section) for section in stacked])
        grid = grid.take(slice(stacked[chosen].rows.start, stacked[chosen].rows.stop)).trimmed()
    else:
        reading.refuse("instance", source="a file of one instance")
    grid, blocks = without_labelled_blocks(grid, reading)
    found = _read_section(grid, is_stacked, reading) or _read_alone(grid, reading)
    return replace(found, part=part).with_extras(x for block in blocks for x in block.extras())


def read_headed(headings: list[str], body: Grid, reading: Reading) -> Findings:
    """Read a body that has a heading, which may be blank, for each column."""
    if reading.look_for_plant:
        reading.look_for_plant(headings, body, reading)
    refuse_event_log(headings, body, reading)
    if operations := find_operations(headings, body, reading):
        return read_operations(operations, headings, body, reading)
    return read_table(headings, body, reading)


def _name(section: Section) -> str:
    """A bare number is no name: --instance counts from 1, whatever the file counts from."""
    title = section.titles[0] if section.titles and not section.sizes.is_worded else ""
    return re.sub(r"(?i)^instance\W+(?=[^\W\d])", "", title)


def _read_section(grid: Grid, is_stacked: bool, reading: Reading) -> Findings | None:
    """None if the grid holds only bare sizes and times, or is nothing of the kind."""
    sections = Sections(grid)
    for section in sections.split()[:1]:
        after, sizes = sections.blocks_after(section), section.sizes
        # Under a mere title, the sizes of two machines may as well be a job.
        is_titled = any(sizes.body.width > 2 or "times" in words_of(x) for x in section.titles)
        is_clear = sizes.is_worded or is_titled
        if after is None or not (is_stacked or is_clear or after or section.before):
            break
        is_open = sizes.jobs < sizes.machines and not (sizes.is_worded or reading.jobs_in)
        if is_stacked and is_open and sizes.body.width != 2 * sizes.machines:
            sizes = replace(sizes, jobs=sizes.machines, machines=sizes.jobs)
            reading.warn(
                f"The sizes at {sizes.place} were read as {sizes.jobs} jobs on {sizes.machines} "
                "machines. If it is the other way round, give --jobs-in."
            )
        for title in section.titles:
            reading.ignore(title)
        blocks = [*section.before, *(replace(x, follows_times=True) for x in after)]
        return read_sized(sizes, reading).with_extras(x for block in blocks for x in block.extras())
    return None


def _read_alone(grid: Grid, reading: Reading) -> Findings:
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

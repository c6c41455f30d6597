"""A merged cell holds for all the rows or columns that it spans."""

from gpu_hgsa.readers.cells.kinds import Cell, Kind, as_text, is_date, kind_of
from gpu_hgsa.readers.formats.workbooks.marks import Span
from gpu_hgsa.readers.layouts.header import holds_units


def fill_merges(rows: list[list[Cell]], merges: list[Span]) -> None:
    """But merging that only makes a title wide or a row tall adds no cells."""
    if not merges:
        return
    used_rows = {number for number, row in enumerate(rows) if any(x != "" for x in row)}
    used_columns = {x for row in rows for x, cell in enumerate(row) if cell != ""}
    texts = {x: [*map(as_text, rows[x])] for (top, _), _ in merges for x in {top + 1} & used_rows}
    for (top, left), (bottom, right) in merges:
        if top not in used_rows or left not in used_columns:
            continue
        value, below = rows[top][left], texts.get(top + 1, [])
        columns = sorted(x for x in used_columns if left <= x <= right)
        is_heading = Kind.NUMBER not in map(kind_of, rows[top])
        if is_heading and holds_units(below):
            continue
        is_shared = not is_heading or sum(cell != "" for cell in rows[top]) > 1
        is_value = is_shared and (kind_of(value) == Kind.NUMBER or is_date(value))
        for row in used_rows.intersection(range(top, min(bottom + 1, len(rows)))):
            for column in columns if is_value else [left]:
                rows[row][column] = value
        if is_heading and top == bottom and below and _are_subheadings(below, columns):
            for column in columns:
                rows[top + 1][column] = f"{value} {below[column]}"


def _are_subheadings(texts: list[str], columns: list[int]) -> bool:
    """As "setup" and "run" are, under each of several machines."""
    return all(kind_of(texts[x]) == Kind.TEXT and texts.count(texts[x]) > 1 for x in columns)

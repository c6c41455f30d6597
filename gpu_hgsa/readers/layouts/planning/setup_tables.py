"""The two ways to write setups down: from by to, or one pair in each row."""

import re
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import Lookup
from gpu_hgsa.readers.headings.measures import has_other_unit
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import Role, fact_of, role_of, stated_unit
from gpu_hgsa.readers.layouts.names import check_names
from gpu_hgsa.readers.reading import Reading

_FROM = re.compile(r"from|prev(ious)?|pred(ecessor)?|von|vorganger|desde")
_TO = re.compile(r"to|next|succ(essor)?|nach|nachfolger|hasta")
_TITLE_ROWS = 10
BY_MACHINE = "For setups that differ by machine, give columns machine,from,to,time."


@dataclass(frozen=True)
class Square:
    """For all machines."""

    previous: Grid  # a column of names
    following: Grid  # likewise
    times: Grid
    heading: str  # which may name a unit
    labels: tuple[str, ...]  # its title and its corner


@dataclass(frozen=True)
class Pairs:
    """Each is one column."""

    previous: Grid
    following: Grid
    times: Grid
    heading: str
    machines: Grid | None  # which may name stages too
    stages: Grid | None


def find_setups(grid: Grid, known: Lookup, reading: Reading) -> Square | Pairs:
    grid = _without_footnotes(grid, known, reading)
    for row in range(min(_TITLE_ROWS, grid.height - 1)):
        headings, body = grid.row_texts(row), grid.take(slice(row + 1, None))
        units = body.row_texts(0) if _holds_only_units(body, known) else []
        body = body.take(slice(bool(units), None))
        sides = [_sides(heading) for heading in headings]
        if ["from"] in sides and ["to"] in sides and not known.count(headings):
            headings = [f"{x} {y}".strip() for x, y in zip_longest(headings, units, fillvalue="")]
            return _pairs(headings, sides.index(["from"]), sides.index(["to"]), body, reading)
        if grid.width in (3, 4) and _lists_pairs(grid.take(slice(row, None)), known):
            return _unheaded_pairs(grid.take(slice(row, None)), reading)
        if _heads_a_square(headings, body, known):
            titles = " ".join(grid.row_summary(above) for above in range(row))
            square = grid.take(np.isin(grid.rows, [grid.rows[row], *body.rows])).trimmed()
            return _square(_names_first(square, known), titles, max(units, default=""))
    raise InputError(
        "It holds no setups that gpu-hgsa can read. Give columns machine,from,to,time, or a table "
        f"whose rows and columns are named {listing(known.names, 5)}."
        + " For setups between families, give --family."
        * (reading.planning.family is None)
    )


def _sides(heading: str) -> list[str]:
    words = words_of(heading)
    return [
        "from" if _FROM.fullmatch(x) else "to"
        for x in words
        if _FROM.fullmatch(x) or _TO.fullmatch(x)
    ]


def _pairs(
    headings: list[str], previous: int, following: int, body: Grid, reading: Reading
) -> Pairs:
    rest = [x for x in range(body.width) if x not in (previous, following)]
    roles = [role_of(heading) for heading in headings]
    places = [x for role in (Role.MACHINE, Role.STEP) for x in rest if roles[x] is role]
    rest = [x for x in rest if x not in places and (headings[x] or body.filled[:, x].any())]
    timed = [x for x in rest if roles[x] is Role.TIME or fact_of(headings[x]) == "setups"]
    timed = [x for x in timed if not _is_no_time(headings[x])]
    timed = timed or [x for x in rest if roles[x] is None and body.is_number[:, x].any()]
    if len(timed) != 1:
        found = listing([headings[x] or f"column {body.columns[x]}" for x in timed]) or "none"
        raise InputError(
            f"Rows of setups need one column of times, but have {found}. "
            "Give the columns machine,from,to,time."
        )
    for column in rest:
        if column not in timed:
            reading.ignore(headings[column] or f"column {body.columns[column]} of the setups")
    for column in [x for x in rest if x not in timed and roles[x] is None and not places][:1]:
        raise InputError(
            f"It isn't clear what the column at {body.place(0, column)} holds. If it names "
            "machines, head it 'machine'. If it doesn't, remove it or head it 'note'."
        )
    machines, stages = (
        body.take(columns=[roles.index(role)]) if role in roles else None
        for role in (Role.MACHINE, Role.STEP)
    )
    before, after, times = (body.take(columns=[x]) for x in (previous, following, timed[0]))
    return Pairs(before, after, times, headings[timed[0]], machines, stages)


def _is_no_time(heading: str) -> bool:
    """As a "setup cost" is, or a "setup (kg)"."""
    others = {*map(role_of, words_of(heading))} & {Role.DETAIL, Role.MEASURE}
    return bool(others) or has_other_unit(heading)


def _lists_pairs(body: Grid, known: Lookup) -> bool:
    """With no header, only names that aren't numbers leave no doubt."""
    names = body.take(slice(20), [-3, -2])
    are_names = names.is_text.all() and known.count(names.row_texts(0))
    return bool(are_names and body.is_number[0, -1])


def _unheaded_pairs(body: Grid, reading: Reading) -> Pairs:
    headings = ["machine", "from", "to", "time"][-body.width :]
    reading.warn(
        f"Each row was read as {', '.join(headings)}. If that is wrong, add those headings."
    )
    return _pairs(headings, body.width - 3, body.width - 2, body, reading)


def _heads_a_square(headings: list[str], body: Grid, known: Lookup) -> bool:
    """A title may hold a name too, but not most of those beside the rows."""
    names = set(headings) - {""}
    beside = {
        name
        for column in {0, min(1, body.width - 1), body.width - 1}
        for name in body.column_texts(column)
    }
    is_wide = 2 * len(names) > body.width - 1
    return is_wide and bool(known.count(headings) or len(names & beside) > 1)


def _names_first(grid: Grid, known: Lookup) -> Grid:
    """And without columns of remarks."""
    wordy = np.flatnonzero(~grid.is_number[1:].any(axis=0) & grid.is_text[1:].any(axis=0)).tolist()
    wordy = [column for column in wordy if known.find(grid.row_texts(0)[column]) is None]
    named = max([0, *wordy], key=lambda column: known.count(grid.column_texts(column)[1:]))
    return grid.take(columns=[named, *(x for x in range(grid.width) if x not in (named, *wordy))])


def _square(grid: Grid, titles: str, unit: str) -> Square:
    corner, body = grid.row_texts(0)[0], grid.take(slice(1, None))
    if grid.width < 2 or not body.height:
        raise InputError(f"No setups follow the names at {grid.place(0)}. Give a row for each.")
    lacks_corner = not grid.filled[0, -1] and corner in body.column_texts(0)
    following = grid.take([0], slice(-1) if lacks_corner else slice(1, None)).transposed()
    previous, times = body.take(columns=[0]), body.take(columns=slice(1, None))
    check_names(previous.column_texts(0), previous, "row", f" {BY_MACHINE}")
    check_names(following.column_texts(0), following, "column")
    units = [text for text in (titles, corner, f"time {unit}") if stated_unit(text)]
    heading = units[-1] if units else corner
    if _sides(corner)[:1] == ["to"] and len(_sides(corner)) > 1:  # the corner says "to \ from"
        return Square(following, previous, times.transposed(), heading, (titles, corner))
    return Square(previous, following, times, heading, (titles, corner))


def _holds_only_units(body: Grid, known: Lookup) -> bool:
    """In its first row, which may have dashes for them."""
    texts = body.row_texts(0)
    return body.height > 1 and not (texts[0] or body.is_number[0].any() or known.count(texts))


def _without_footnotes(grid: Grid, known: Lookup, reading: Reading) -> Grid:
    for end in range(grid.height, 0, -1):
        first, *others = [text for text in grid.row_texts(end - 1) if text] or [""]
        is_note = (" " in first and not others) or role_of(first) is Role.TOTAL
        if not is_note or known.find(first) is not None:
            break
        reading.ignore(first)
    return grid.take(slice(end)).trimmed()

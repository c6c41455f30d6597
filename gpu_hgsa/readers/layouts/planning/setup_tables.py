"""The two ways to write setups down: from by to, or one pair in each row."""

import re
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import Role, fact_of, role_of, words_of
from gpu_hgsa.readers.layouts.names import check_names
from gpu_hgsa.readers.layouts.planning.lookup import Lookup
from gpu_hgsa.readers.reading import Reading

_FROM = re.compile(r"from|prev(ious)?|pred(ecessor)?|von|vorganger|desde")
_TO = re.compile(r"to|next|succ(essor)?|nach|nachfolger|hasta")
_TITLE_ROWS = 10


@dataclass(frozen=True)
class Square:
    """For all machines."""

    previous: Grid  # a column of names
    following: Grid  # likewise
    times: Grid
    heading: str  # which may name a unit


@dataclass(frozen=True)
class Pairs:
    """Each is one column."""

    previous: Grid
    following: Grid
    times: Grid
    heading: str
    machines: Grid | None  # or stages. A blank stands for all.


def find_setups(grid: Grid, known: Lookup, reading: Reading) -> Square | Pairs:
    grid = _without_footnotes(grid, known)
    for row in range(min(_TITLE_ROWS, grid.height - 1)):
        headings, body = grid.row_texts(row), grid.take(slice(row + 1, None))
        sides = [_sides(heading) for heading in headings]
        if ["from"] in sides and ["to"] in sides and not known.count(headings):
            return _pairs(headings, sides.index(["from"]), sides.index(["to"]), body)
        if grid.width in (3, 4) and _lists_pairs(grid.take(slice(row, None)), known):
            return _unheaded_pairs(grid.take(slice(row, None)), reading)
        if _heads_a_square(headings, body, known):
            titles = " ".join(grid.row_summary(above) for above in range(row))
            return _square(grid.take(slice(row, None)).trimmed(), titles)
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


def _pairs(headings: list[str], previous: int, following: int, body: Grid) -> Pairs:
    rest = [x for x in range(body.width) if x not in (previous, following)]
    roles = [role_of(heading) for heading in headings]
    places = [x for role in (Role.MACHINE, Role.STEP) for x in rest if roles[x] is role]
    rest = [x for x in rest if x not in places and (headings[x] or body.filled[:, x].any())]
    timed = [x for x in rest if roles[x] is Role.TIME or fact_of(headings[x]) == "setups"]
    timed = timed or [x for x in rest if roles[x] is None and body.is_number[:, x].any()]
    if len(timed) != 1:
        found = listing([headings[x] or f"column {body.columns[x]}" for x in timed]) or "none"
        raise InputError(
            f"Rows of setups need one column of times, but have {found}. "
            "Give the columns machine,from,to,time."
        )
    for column in [x for x in rest if x not in timed and roles[x] is None and not places][:1]:
        raise InputError(
            f"It isn't clear what the column at {body.place(0, column)} holds. If it names "
            "machines, head it 'machine'. If it doesn't, remove it or head it 'note'."
        )
    machines = body.take(columns=places[:2]) if places else None
    columns = (body.take(columns=[x]) for x in (previous, following, timed[0]))
    return Pairs(next(columns), next(columns), next(columns), headings[timed[0]], machines)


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
    return _pairs(headings, body.width - 3, body.width - 2, body)


def _heads_a_square(headings: list[str], body: Grid, known: Lookup) -> bool:
    """A title may hold a name too, but not most of those beside the rows."""
    names = set(headings) - {""}
    beside = {name for column in range(min(2, body.width)) for name in body.column_texts(column)}
    is_wide = 2 * len(names) > body.width - 1
    return is_wide and bool(known.count(headings) or len(names & beside) > 1)


def _square(grid: Grid, titles: str) -> Square:
    corner, body = grid.row_texts(0)[0], grid.take(slice(1, None))
    if grid.width < 2 or not body.height:
        raise InputError(f"No setups follow the names at {grid.place(0)}. Give a row for each.")
    lacks_corner = not grid.filled[0, -1] and corner in body.column_texts(0)
    following = grid.take([0], slice(-1) if lacks_corner else slice(1, None)).transposed()
    previous, times = body.take(columns=[0]), body.take(columns=slice(1, None))
    check_names(previous.column_texts(0), previous, "row")
    check_names(following.column_texts(0), following, "column")
    heading = f"{titles} {corner}".strip()
    if _sides(corner)[:1] == ["to"] and len(_sides(corner)) > 1:  # the corner says "to \ from"
        return Square(following, previous, times.transposed(), heading)
    return Square(previous, following, times, heading)


def _without_footnotes(grid: Grid, known: Lookup) -> Grid:
    end = grid.height
    while end > 1 and np.count_nonzero(grid.filled[end - 1]) == 1:
        if " " not in (text := grid.row_summary(end - 1)) or known.find(text) is not None:
            break
        end -= 1
    return grid.take(slice(end)).trimmed()

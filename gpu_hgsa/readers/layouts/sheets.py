"""Which of a workbook's sheets holds the times, going by titles and headings alone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import counts_up
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import (
    Role,
    fact_of,
    is_id_word,
    numbers_in,
    role_of,
    shared_role,
)
from gpu_hgsa.readers.layouts.extras import flag_with
from gpu_hgsa.readers.layouts.header import split_header
from gpu_hgsa.readers.layouts.machines import find_machines
from gpu_hgsa.readers.reading import Reading

_OF_TIMES = re.compile(r"operations?|rout(es?|ings?)|process(ing)?|\w*zeiten|arbeitsplane?")
_OF_OTHER_THINGS = re.compile(
    r"master|stamm\w*|stations|resources|workcent\w+|machines|maschinen|calendar|shifts?|"
    r"settings|parameters|config\w*|customers|staff|operators|materials|summary|info"
)


@dataclass(frozen=True)
class _Sheet:
    headings: list[str]
    body: Grid

    @classmethod
    def of(cls, top: Grid) -> "_Sheet":
        try:
            return cls(*split_header(top, Reading()))
        except InputError:
            return cls(top.row_texts(0), top.take(slice(1, None)))

    @property
    def row_names(self) -> set[str]:
        wordy = np.flatnonzero(self.body.is_text.all(axis=0))
        return set(self.body.column_texts(wordy[0])) if wordy.size else set()

    @property
    def routes(self) -> set[tuple[str, ...]]:
        """Each row's machines in turn, if all rows hold the same ones, counted from 0 or 1."""
        for first in 0, 1:  # the jobs may have names
            rows = {tuple(self.body.row_texts(row)[first:]) for row in range(self.body.height)}
            numbers = {tuple(sorted(numbers_in(row))) for row in rows}
            counted = list(numbers.pop()) if len(numbers) == 1 and self.body.height > 1 else []
            if len(counted) > 1 and counts_up(counted) and counted[0] <= 1:
                return rows
        return set()

    def job_columns(self) -> dict[str, list[str]]:
        """By their words for a job, such as "order" or "product"."""
        return {
            word: self.body.column_texts(column)
            for column, heading in enumerate(self.headings)
            for word in words_of(heading)
            if role_of(heading) is role_of(word) is Role.JOB and not is_id_word(word)
        }


def likeliest_sheet(tops: Mapping[str, Grid]) -> str:
    """`tops` are the first rows of each. The first sheet wins unless another is clearly it."""
    sheets = {title: _Sheet.of(top) for title, top in tops.items()}
    merits = {
        title: _title_merit(title)
        + _heading_merit(sheet)
        - 3 * bool(sheet.routes)
        - 2 * any(_lists_machines_of(sheet, other) for other in sheets.values())
        for title, sheet in sheets.items()
    }
    first, best = next(iter(merits)), max(merits, key=merits.__getitem__)
    is_titled = _is_titled_times(best) and not _is_titled_times(first)
    is_clear = merits[first] <= 0 <= merits[best] and merits[best] >= merits[first] + 2
    return best if is_titled or is_clear else first


def refuse_other_shops(chosen: str, tops: Mapping[str, Grid]) -> None:
    """Other sheets may show that the one of times isn't the work to plan."""
    times, alone = _Sheet.of(tops[chosen]), flag_with("sheet", chosen)
    for title, sheet in ((x, _Sheet.of(top)) for x, top in tops.items() if x != chosen):
        if len(sheet.routes) > 1 and sheet.body.height == times.body.height:
            raise InputError(
                f"This is a job shop: the sheet {title!r} gives the jobs different routes. List "
                "its operations on one sheet, headed job, step, machine and time. "
                f"To plan the times without them, give {alone}."
            )
        if _orders_products_of(sheet, times):
            raise InputError(
                f"The sheet {title!r} lists orders for the products in {chosen!r}. To join the "
                "two, name them Orders and Routings, each with a column 'product'. "
                f"To plan one of each product instead, give {alone}."
            )


def side_table_in(title: str, grid: Grid) -> str | None:
    """The option that would read it: "setups" or "job_data"."""
    rows = [grid.row_texts(row)[:50] for row in range(min(grid.height, 5))]
    words = [set(words_of(" ".join(row))) for row in rows]
    if "setups" in map(fact_of, words_of(title)) or any({"from", "to"} <= row for row in words):
        return "setups"
    facts = {fact_of(heading) for row in rows for heading in row}
    return "job_data" if facts - {None, "setups"} else None


def _title_merit(title: str) -> int:
    words = words_of(title)
    if fact_of(title) or any(map(_OF_OTHER_THINGS.fullmatch, words)):
        return -1
    is_timed = Role.TIME in map(role_of, words) and not any(map(fact_of, words))
    return int(is_timed or role_of(title) is Role.TIME or any(map(_OF_TIMES.fullmatch, words)))


def _is_titled_times(title: str) -> bool:
    return _title_merit(title) > 0 and Role.TIME in map(role_of, words_of(title))


def _orders_products_of(orders: _Sheet, times: _Sheet) -> bool:
    own, theirs = orders.job_columns(), times.job_columns()
    is_a_plan = {Role.MACHINE, Role.STEP} & {*map(role_of, orders.headings)}
    names_orders = any(len(set(own[x])) == len(own[x]) for x in own.keys() - theirs.keys())
    products = [(own[x], set(theirs[x])) for x in own.keys() & theirs.keys()]
    are_ordered = any(known & set(x) and sorted(x) != sorted(known) for x, known in products)
    return names_orders and are_ordered and not is_a_plan


def _heading_merit(sheet: _Sheet) -> int:
    roles = [role_of(heading) for heading in sheet.headings]
    words = {word for heading in sheet.headings for word in words_of(heading)}
    if {"start", "end"} <= words or {"from", "to"} <= words:
        return -1  # a schedule, or setups
    if Role.JOB in roles and Role.TIME in roles and {Role.MACHINE, Role.STEP} & set(roles):
        return 2
    machines = find_machines(sheet.headings, sheet.body)
    if len(machines) < 2:
        return -2
    names_jobs = any(role_of(word) is Role.JOB and word not in ("id", "name") for word in words)
    return int(names_jobs or shared_role([sheet.headings[x] for x in machines]) is not None)


def _lists_machines_of(sheet: _Sheet, other: _Sheet) -> bool:
    """Whether its rows describe what the other sheet has as machines, in any language."""
    names = sheet.row_names
    if other is sheet or len(names) < 2 or other.row_names & set(sheet.headings):
        return False
    repeated = (set(other.body.column_texts(x)) for x in range(1, other.body.width))
    return names <= set(other.headings) or (other.body.height > len(names) and names in repeated)

"""Which of a workbook's sheets holds the times, going by titles and headings alone."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import Role, fact_of, role_of, shared_role, words_of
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

    @property
    def row_names(self) -> set[str]:
        wordy = np.flatnonzero(self.body.is_text.all(axis=0))
        return set(self.body.column_texts(wordy[0])) if wordy.size else set()


def likeliest_sheet(tops: Mapping[str, Grid]) -> str:
    """`tops` are the first rows of each. The first sheet wins unless another is clearly it."""
    sheets = {}
    for title, top in tops.items():
        try:
            sheets[title] = _Sheet(*split_header(top, Reading()))
        except InputError:
            sheets[title] = _Sheet([""] * top.width, top)
    merits = {
        title: _title_merit(title)
        + _heading_merit(sheet)
        - 2 * any(_lists_machines_of(sheet, other) for other in sheets.values())
        for title, sheet in sheets.items()
    }
    first, best = next(iter(merits)), max(merits, key=merits.__getitem__)
    return (
        best if merits[first] <= 0 <= merits[best] and merits[best] >= merits[first] + 2 else first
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
    return int(role_of(title) is Role.TIME or any(map(_OF_TIMES.fullmatch, words)))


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

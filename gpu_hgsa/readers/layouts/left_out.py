"""Columns that are no machines, and what the user must hear if they go unused."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.dates import Dates
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings import words as lexicon
from gpu_hgsa.readers.headings.measures import UNIT_OF, has_other_unit
from gpu_hgsa.readers.headings.spelling import plain, words_of
from gpu_hgsa.readers.headings.vocabulary import (
    Role,
    fact_of,
    names_due_dates,
    names_priority,
    role_of,
)
from gpu_hgsa.readers.layouts.extras import Extra, flag_with
from gpu_hgsa.readers.layouts.findings import LEFT_OUT
from gpu_hgsa.readers.reading import Reading

_USES = {
    "due": "If it holds due dates",
    "release": "To start no job before it",
    "weight": "To weigh flow time and tardiness by it",
    "quantity": "To multiply each job's times by it",
}
_MOST_VALUES = 200  # different ones that are looked at


def column_extra(
    label: str, body: Grid, jobs: Sequence[str] = (), number: int = 0, origin: str = ""
) -> Extra:
    values = [text for text in dict.fromkeys(body.column_texts(0)) if text][:_MOST_VALUES]
    warning = _by_values(label, values) or unused_warning(label, bool(body.is_number.any()))
    unasked = "due" if names_due_dates(label) else None
    if not (warning or unasked) and values and all(map(Dates(date.today()).is_date, values[:3])):
        cure = f"If they are due dates, give {flag_with('due', label)}."
        warning = f"{label!r} holds dates, and was left out. {cure}"
        return Extra(label, body, jobs, number, None, warning, origin, moot_with="due")
    return Extra(label, body, jobs, number, unasked, warning * bool(values), origin)


def job_extras(
    columns: list[int],
    headings: list[str],
    body: Grid,
    numbers: list[int],
    reading: Reading,
    jobs: Sequence[str] = (),
) -> Iterator[Extra]:
    """`numbers` are what options call the columns. `jobs` names each row's, in a list."""
    for column in columns:
        label, cells = column_label(column, headings, body), body.take(columns=[column])
        extra = column_extra(label, cells, jobs, numbers[column])
        yield replace(extra, warning=extra.warning or _if_machine(column, headings, body, reading))


def other_extras(
    columns: list[int], headings: list[str], body: Grid, reading: Reading
) -> Iterator[Extra]:
    """For columns that tell of something other than jobs."""
    for column in columns:
        label, warning = column_label(column, headings, body), ""
        if role_of(label) is Role.CONSTRAINT:
            warning = f"{label!r} was left out. Work it into the times."
        warning = warning or _if_machine(column, headings, body, reading)
        yield Extra(label, body.take(columns=[column]), warning=warning, is_of_jobs=False)


def column_uses(uses: Mapping[Any, str], headings: list[str], body: Grid) -> dict[str, str]:
    """By label, from `uses` by column."""
    return {column_label(x, headings, body): uses.get(x, LEFT_OUT) for x in range(body.width)}


def column_label(column: int, headings: list[str], body: Grid) -> str:
    return headings[column] or f"column {body.columns[column]}"


def unused_warning(label: str, has_numbers: bool = True) -> str:
    """Empty for a label that has no bearing on a schedule."""
    fact, start = fact_of(label), f"{label!r} was left out"
    if fact == "due" and not names_due_dates(label):
        return ""  # such as "delivery address"
    if names_priority(label):
        by_rank = (
            f"{start}. If the lowest, High or A is most urgent, give {flag_with('rank', label)}"
        )
        return by_rank + f"; if the highest is, {flag_with('weight', label)}" * has_numbers + "."
    if fact in _USES:
        return f"{start}. {_USES[fact]}, give {flag_with(fact, label)}."
    if {"family", "familie"} & set(words_of(label)):
        return (
            f"{start}. For setups between families, give --setups and {flag_with('family', label)}."
        )
    if role_of(label) is not Role.CONSTRAINT:
        return ""
    cure = "Work it into the times or, if it is a machine, list it in --columns. " * has_numbers
    between = "For setups that depend on the previous job, give --setups. " * (fact == "setups")
    return (
        f"{start}, though honouring it could change the schedule. "
        f"{cure}{between}To plan without it, give {flag_with('ignore', label)}."
    )


def _by_values(label: str, values: list[str]) -> str:
    over = [text for text in values if re.fullmatch(lexicon.OVER, plain(text))]
    if over or (len(values) > 1 and {*words_of(label)} & {*lexicon.STATUS.split()}):
        return (
            f"{label!r} was left out, so jobs that are {listing(over or values, 3)} are planned in "
            f"full. Remove the work that is over, or give {flag_with('ignore', label)}."
        )
    units = {UNIT_OF.get(plain(text)) for text in values}
    if len(units) > 1 and None not in units:
        return (
            f"{label!r} names different units ({listing(values, 3)}), but nothing was converted. "
            "Write each unit after its time, as in 90 min."
        )
    return ""


def _if_machine(column: int, headings: list[str], body: Grid, reading: Reading) -> str:
    """A warning, if the column may be a machine after all."""
    heading, texts = body.notation.with_unit(headings[column]), body.column_texts(column)
    start, role = f"{headings[column]!r} was left out, as", role_of(heading)
    if reading.columns is not None or not heading or not texts:
        return ""
    if role is Role.MACHINE and len(set(texts)) > 1:
        return (
            f"{headings[column]!r} names machines, and was left out. "
            "If each row is one operation, head the columns job, machine and time."
        )
    if role is Role.RATE:
        return f"{start} it holds rates. If it is a machine, give each job's time there."
    has_numbers = 2 * body.is_number[:, column].sum() >= len(texts)
    if has_numbers and role in (None, Role.MEASURE) and not has_other_unit(heading):
        return (
            f"{start} its heading suggests no time. If it is a machine, list it in --columns. "
            f"If it isn't, give {flag_with('ignore', headings[column])}."
        )
    is_timelike = any(re.fullmatch(r"[\d.,]+\s*\D*|\d+ ?[a-z]+ ?\d+ ?[a-z]*", x) for x in texts)
    if role or has_numbers or (any(texts) and not is_timelike):
        return ""
    return f"{start} it holds few or no times. If it is a machine, give every job a number there."

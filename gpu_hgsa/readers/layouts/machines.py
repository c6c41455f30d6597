"""Decide which of a table's columns are machines, and which hold their setups."""

import re

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.measures import clock_form, unit_of, without_unit
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import Role, fact_of, numbered_role, role_of

_OF_MACHINES = None, Role.MACHINE, Role.STEP, Role.TIME
_RUN = re.compile(
    r"(?i)(?<![a-z])(run(ning)?|proc(ess|essing)?|cycle|times?|duration|(per[ _])?(piece|unit))"
    r"(?![a-z])|bearbeit\w+|laufzeit|st[uü]ckzeit"
)


def find_machines(headings: list[str], body: Grid) -> list[int]:
    numbers, texts, filled = (x.sum(axis=0) for x in (body.is_number, body.is_text, body.filled))
    machines = []
    for column, heading in enumerate(headings):
        role = role_of(heading)
        is_sequence = role is Role.STEP and _numbers_the_rows(body.column_texts(column))
        # A few stray words in a column of times are mistakes to point at, not a column of notes.
        holds_times = filled[column] and texts[column] <= numbers[column]
        if numbered_role(heading) is Role.MACHINE or (
            holds_times and role in _OF_MACHINES and not is_sequence
        ):
            machines.append(column)
    counts = [x for x in without_units(headings, machines) if _is_a_count(x, headings, machines)]
    return [column for column in machines if column not in counts]


def without_units(headings: list[str], machines: list[int]) -> list[int]:
    """Those that stand out, because most headings name a unit of time."""
    bare = [x for x in machines if not (unit_of(headings[x]) or clock_form(headings[x]))]
    is_rare = len(machines) - len(bare) >= max(2, len(bare))
    return [x for x in bare if headings[x] and not numbered_role(headings[x])] if is_rare else []


def setup_columns(headings: list[str], body: Grid, machines: list[int]) -> dict[int, int]:
    """By machine: "saw setup" belongs to "saw" or to "saw run"."""
    runs, setups = dict[tuple[str, ...], list[int]](), dict[tuple[str, ...], int]()
    for column, heading in enumerate(headings):
        words = words_of(_RUN.sub(" ", " ".join(words_of(without_unit(heading)))))
        machine = tuple(word for word in words if fact_of(word) != "setups")
        if len(machine) < len(words) and not body.is_text[:, column].any():
            setups[machine] = column
        elif column in machines:
            runs.setdefault(machine, []).append(column)
    return {runs[x][0]: setup for x, setup in setups.items() if len(runs.get(x, ())) == 1}


def machine_of_run(heading: str) -> str:
    """ "saw" for "saw run time"."""
    name = re.sub(r"[\s_-]+(?=[\s(\[]|$)|^[\s_-]+", "", _RUN.sub("", heading))
    return name.replace("(", " (") if re.match(r"[^\W\d]", name) else heading


def refuse_rates(headings: list[str], body: Grid) -> None:
    """For a table in which no times were found."""
    for column, heading in enumerate(headings):
        if role_of(heading) is Role.RATE and body.is_number[:, column].any():
            raise InputError(
                f"{heading!r} holds rates, as at {body.place(0, column)}, and no column holds "
                "times. Give each job's time instead: its quantity divided by the rate."
            )


def _is_a_count(column: int, headings: list[str], machines: list[int]) -> bool:
    """Such as "Holes", or anything among the measures that come before the times."""
    is_plural = re.search(r"[a-z]{3}[^sui]s$", headings[column], re.IGNORECASE)
    first_time = min(set(machines) - set(without_units(headings, machines)))
    has_measures = Role.MEASURE in map(role_of, headings[:first_time])
    return bool(is_plural) or (column < first_time and has_measures)


def _numbers_the_rows(texts: list[str]) -> bool:
    return set(texts) == {str(number + 1) for number in range(len(texts))}

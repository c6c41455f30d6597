"""Due dates, releases, weights, quantities and families: one cell for each job."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_WEIGHT
from gpu_hgsa.model.instance import Instance, with_times
from gpu_hgsa.model.ticks import exact_product
from gpu_hgsa.model.wording import counted, listing, shorten
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import as_values, parse_numbers
from gpu_hgsa.readers.headings import words as lexicon
from gpu_hgsa.readers.headings.lookup import Lookup
from gpu_hgsa.readers.headings.spelling import meanings, plain
from gpu_hgsa.readers.headings.vocabulary import names_priority
from gpu_hgsa.readers.layouts.extras import Extra, flag_with
from gpu_hgsa.readers.layouts.planning.offers import Offers
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.reading import Reading

_RANK_OF = meanings(*((words, rank) for rank, words in enumerate(lexicon.RANKS)))
_MOST_NOTED_ROWS = 200_000
_NOTHING = re.compile(r"[-–—]*|n/?a|nan|nat|null|none", re.IGNORECASE)


def with_quantities(instance: Instance, offers: Offers) -> Instance:
    def multiplied(extra: Extra, reading: Reading) -> Instance:
        quantities = _plain_numbers(cells_by_job(extra, instance), "quantity", reading)
        routes = instance.routes
        each = quantities[routes.job_of[routes.operation_of]] if routes else quantities[:, None]
        return with_times(instance, lambda times: exact_product(times, each))

    return offers.take("quantity", multiplied) or instance


def with_job_data(instance: Instance, offers: Offers, timeline: Timeline) -> Instance:
    def due(extra: Extra, reading: Reading) -> dict[str, Any]:
        cells, jobs = _given_cells(extra, instance, or_else="inf")
        times, dates = timeline.working_times(cells, extra.label, "due date", reading, is_due=True)
        due, written = np.full(instance.jobs, np.inf), np.full(instance.jobs, None)
        due[jobs], written[jobs[: len(dates)]] = times, dates
        due_dates: tuple[datetime | None, ...] = tuple(written) if dates else ()
        return {"due": due, "due_dates": due_dates} if len(jobs) else {}

    def release(extra: Extra, reading: Reading) -> dict[str, Any]:
        cells, jobs = _given_cells(extra, instance)
        is_later = np.array([text != "0" for text in cells.column_texts(0)], bool)
        cells, release = cells.take(is_later), np.zeros(instance.jobs)
        times, _ = timeline.working_times(cells, extra.label, "release", reading, is_due=False)
        for row in np.flatnonzero(np.isinf(times))[:1]:
            raise InputError(f"The release at {cells.place(row)} never comes. Remove that job.")
        release[jobs[is_later]] = times.clip(min=0)
        return {"release": release}

    def weight(extra: Extra, reading: Reading) -> dict[str, Any]:
        (cells, jobs), weights = _given_cells(extra, instance), np.ones(instance.jobs)
        if cells.height and cells.is_text.all():
            cure = f"For words such as High and Low, give {flag_with('rank', extra.label)}."
            raise InputError(f"{extra.label!r} holds no weights, from {cells.place(0)} on. {cure}")
        weights[jobs] = _plain_numbers(cells, "weight", reading)
        for row in np.flatnonzero(weights[jobs] > MAX_WEIGHT)[:1]:
            raise InputError(f"The weight at {cells.place(row)} is too large. Scale them all down.")
        if names_priority(extra.label):
            offers.account.remarks.append(f"the highest {extra.label!r} counts most")
        return {"weights": weights}

    def rank(extra: Extra, reading: Reading) -> dict[str, Any]:
        (cells, jobs), weights = _given_cells(extra, instance), np.ones(instance.jobs)
        if not len(jobs):
            return {"weights": weights}
        ranks = _ranks_in_words(cells) or _plain_numbers(cells, "rank", reading)
        weights[jobs] = np.minimum(np.max(ranks) + 1 - np.array(ranks), MAX_WEIGHT)
        first = cells.column_texts(0)[np.argmin(ranks)]
        offers.account.remarks.append(f"{extra.label!r} {first} counts most")
        return {"weights": weights}

    found: dict[str, Any] = {}
    for fact, parse in ("due", due), ("release", release), ("weight", weight), ("rank", rank):
        found |= offers.take(fact, parse) or {}
    return replace(instance, **found) if found else instance


def with_notes(instance: Instance, offers: Offers) -> Instance:
    notes = {}
    for heading, extra in offers.of_jobs():
        with suppress(InputError):  # it differs among a job's rows
            if heading and extra.body.height <= _MOST_NOTED_ROWS:
                notes[heading] = as_values(cells_by_job(extra, instance).column_texts(0))
    return replace(instance, plant=replace(instance.plant, job_notes=notes)) if notes else instance


def cells_by_job(extra: Extra, instance: Instance) -> Grid:
    """One column, with a row for each job in the instance's order."""
    body, names = extra.body, extra.jobs
    if not names and body.width == 2 and body.height >= instance.jobs - 1 > 0:
        names, body = body.column_texts(0), body.take(columns=[1])  # a block that names its jobs
    if names:
        return body.take(rows_of_jobs(names, body, instance))
    cells = body.in_one_column() if body.width > 1 else body
    if cells.height != instance.jobs:
        raise InputError(
            f"It has {counted(cells.height, 'value')} for {counted(instance.jobs, 'job')}, from "
            f"{body.place(0)} on. Give one for each job."
        )
    return cells


def rows_of_jobs(names: Sequence[str], cells: Grid, instance: Instance) -> np.ndarray:
    """In a list of operations, a job's value may stand in any of its rows, or in them all."""
    jobs, texts, rows = Lookup(instance.job_names), cells.column_texts(0), [-1] * instance.jobs
    for row, name in enumerate(names):
        if (job := jobs.find(name)) is None:
            raise InputError(
                f"Job {shorten(name)!r}, at {cells.place(row)}, has no times. Remove it, or spell "
                f"it as the times do: {listing(instance.job_names, 5)}."
            )
        if rows[job] < 0 or not texts[rows[job]]:
            rows[job] = row
        elif texts[row] not in ("", texts[rows[job]]):
            raise InputError(
                f"Job {shorten(name)!r} has {shorten(texts[rows[job]])!r} at "
                f"{cells.place(rows[job])}, but {shorten(texts[row])!r} at {cells.place(row)}. "
                "Give it one value."
            )
    if missing := [name for name, row in zip(instance.job_names, rows, strict=True) if row < 0]:
        raise InputError(f"It has no row for job {listing(missing, 5)}. Give every job one.")
    return np.array(rows)


def _given_cells(extra: Extra, instance: Instance, or_else: str = "") -> tuple[Grid, np.ndarray]:
    """Those that aren't blank, and whose they are."""
    cells = cells_by_job(extra, instance)
    jobs = np.flatnonzero(
        [not (x == or_else or _NOTHING.fullmatch(x)) for x in cells.column_texts(0)]
    )
    return cells.take(jobs), jobs


def _plain_numbers(cells: Grid, noun: str, reading: Reading) -> np.ndarray:
    if (numbers := parse_numbers(cells, reading, noun)).unit:
        raise InputError(f"The {noun} at {cells.place(0)} is a duration. Give a plain number.")
    return numbers.values[:, 0]


def _ranks_in_words(cells: Grid) -> list[int]:
    """From High, Medium and Low, or from A, B and C. Nothing for numbers."""
    texts = [plain(text) for text in cells.column_texts(0)]
    if not cells.is_text.any():
        return []
    if all(re.fullmatch("[a-z]", text) for text in texts):
        return [ord(text) for text in texts]
    if all(labelled := [re.fullmatch(r"p?(\d{1,9})(?:\W.*)?", text) for text in texts]):
        return [int(label[1]) for label in labelled if label]  # "P1", or "1 - High"
    for row in [row for row, text in enumerate(texts) if text not in _RANK_OF][:1]:
        raise InputError(
            f"{shorten(cells.column_texts(0)[row])!r} at {cells.place(row)} is no rank. "
            "Write them all as numbers, as letters, or as High, Medium and Low."
        )
    return [_RANK_OF[text] for text in texts]

"""Setups between jobs or families, as the instance holds them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import check_setups_size
from gpu_hgsa.model.instance import Instance, stage_of_machines
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import Lookup, MachineLookup, spelt_alike
from gpu_hgsa.readers.layouts.extras import Extra
from gpu_hgsa.readers.layouts.planning.job_data import cells_by_job
from gpu_hgsa.readers.layouts.planning.offers import Offers
from gpu_hgsa.readers.layouts.planning.setup_names import (
    ANY,
    UNUSED,
    machines_of_rows,
    positions_of_names,
)
from gpu_hgsa.readers.layouts.planning.setup_tables import BY_MACHINE, Pairs, Square, find_setups
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.reading import Reading


def with_setups(
    instance: Instance, table: Extra | None, offers: Offers, units: Units, in_source: Sequence[str]
) -> Instance:
    of_jobs = offers.take("family", lambda extra, _: _families(extra, instance))
    known = Lookup(list(dict.fromkeys(of_jobs or instance.job_names)))
    offers.account.families.extend(known.names if of_jobs else [])

    def parse(extra: Extra, reading: Reading) -> Instance:
        setups = SetupReader(
            instance,
            known,
            Counter(of_jobs or ()),
            in_source or instance.machine_names,
            units,
            reading,
        ).read(extra)
        families = np.array([known.find(name) for name in of_jobs]) if of_jobs else None
        return replace(instance, setups=setups, families=families)

    found = offers.use("setups", table, parse) if table else offers.take("setups", parse)
    if of_jobs and not found:
        raise InputError("--family needs the setups between the families. Give --setups.")
    return found or instance


def _families(extra: Extra, instance: Instance) -> list[str]:
    cells = cells_by_job(extra, instance)
    if "" in (names := cells.column_texts(0)):
        raise InputError(f"The family at {cells.place(names.index(''))} is empty. Name it.")
    return spelt_alike(names)


@dataclass(frozen=True)
class SetupReader:
    instance: Instance
    known: Lookup  # the jobs, or their families
    family_sizes: Counter[str]
    machines_in_source: Sequence[str]
    units: Units
    reading: Reading

    def read(self, extra: Extra) -> np.ndarray:
        if bare := self._bare_numbers(extra.body):
            return self._stacked(bare, extra.label if not extra.origin else "")
        table = find_setups(extra.body, self.known, self.reading)
        previous, following = positions_of_names(table, self.known, self.reading)
        if isinstance(table, Pairs):
            places = machines_of_rows(table, self.instance, self.machines_in_source)
            return self.from_pairs(table, places, previous, following)
        self._refuse_if_for_one_machine(table.labels)
        return self._from_square(table, previous, following)

    def _bare_numbers(self, grid: Grid) -> Grid | None:
        """Tables with no names, perhaps each under a label such as M1."""
        size, is_label = len(self.known.names), ~grid.rows_with_numbers & grid.is_text[:, 0]
        if self.reading.planning.family or is_label.all() or grid.is_text[is_label, 2:].any():
            return None
        numbers = grid.take(~is_label).trimmed()
        if numbers.is_text.any() or numbers.width != size or numbers.height % size:
            return None
        labels = [grid.row_texts(row)[0] for row in np.flatnonzero(is_label).tolist()]
        machines = self.machines_in_source
        if len(labels) > 1 and set(labels) == set(machines) and labels != list(machines):
            raise InputError(f"The tables aren't in route order. Sort them: {listing(machines)}.")
        if numbers.height == size:
            self._refuse_if_for_one_machine(labels)
        return numbers

    def _refuse_if_for_one_machine(self, labels: Sequence[str]) -> None:
        machines = MachineLookup(self.instance.machine_names)
        for label in labels if self.instance.machines > 1 else ():
            if not label.isdecimal() and machines.find(label) is not None:
                raise InputError(
                    f"The table is headed {label!r}, but would hold for all machines. {BY_MACHINE}"
                )

    def _stacked(self, numbers: Grid, heading: str) -> np.ndarray:
        size, names = self.instance.jobs, self.instance.machine_names
        check_setups_size(numbers.height // size, size)
        tables = self._times(numbers, heading).reshape(-1, size, size)
        in_source = self.machines_in_source
        if len(tables) == 1:
            return tables[0]
        is_whole = len(in_source) == len(names) or self.reading.columns is None
        if is_whole and len(names) < len(tables) == len(stage_of_machines(self.instance)):
            return tables
        if len(tables) != len(in_source) or not set(names) <= set(in_source):
            raise InputError(
                f"It has {len(tables)} tables for {len(in_source)} machines, from "
                f"{numbers.place(0)} on. Give one for each, or one for all."
            )
        return tables[[in_source.index(name) for name in names]]

    def _from_square(self, table: Square, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        check_setups_size(1, size := len(self.known.names))
        times, setups = self._times(table.times, table.heading), np.zeros((size, size))
        setups[np.ix_(rows[rows >= 0], columns[columns >= 0])] = times[rows >= 0][:, columns >= 0]
        return setups

    def from_pairs(
        self,
        table: Pairs,
        places: list[tuple[int, ...]],
        previous: np.ndarray,
        following: np.ndarray,
    ) -> np.ndarray:
        """A row for a machine overrules one for its stage, and that one for all."""
        instance, size = self.instance, len(self.known.names)
        stage_of = stage_of_machines(instance)
        seen: dict[tuple[object, ...], int] = {}
        pairs = table.previous.column_texts(0), table.following.column_texts(0)
        for row, (place, *names) in enumerate(zip(places, *pairs, strict=True)):
            key = (place, previous[row], following[row])
            if place and UNUSED not in key and (first := seen.setdefault(key, row)) != row:
                raise InputError(
                    f"The setup from {names[0]!r} to {names[1]!r} is given at "
                    f"{table.times.place(first)} and again at {table.times.place(row)}. Keep one."
                )
        used = sorted(set(places) - {()}, key=len, reverse=True)
        table_of = np.zeros_like(stage_of)  # as few tables as will do
        if any(len(place) < len(stage_of) for place in used):
            are_stages = all(len(x) >= np.sum(stage_of == stage_of[x[0]]) for x in used)
            table_of = stage_of if are_stages else np.arange(len(stage_of))
        check_setups_size(int(table_of[-1]) + 1, size)
        times = self.units.amounts(
            table.times.with_value(table.times.is_dash, 0), table.heading, "setup", self.reading
        )[:, 0]
        # Whole and read-only, the instance takes it as it is, and its zeros take no memory.
        is_whole = times.max() < 2**32 and (times % 1 == 0).all()
        shape = (size, size) if table_of[-1] == 0 else (table_of[-1] + 1, size, size)
        tables = np.zeros(shape, np.int64 if is_whole else np.float64)
        setups = tables.reshape(-1, size, size)
        number_of = {place: number for number, place in enumerate(used)}
        numbers = np.array([number_of.get(place, -1) for place in places])
        numbers[(previous == UNUSED) | (following == UNUSED)] = -1
        for number, place in enumerate(used):
            rows = numbers == number
            for at in np.unique(table_of[list(place)]):
                _fill(setups[at], previous[rows], following[rows], times[rows])
        self._warn_of_any(previous, following)
        tables.flags.writeable = False
        return tables

    def _warn_of_any(self, previous: np.ndarray, following: np.ndarray) -> None:
        has_any = np.minimum(previous, following) == ANY
        named = np.maximum(previous, following)[has_any].tolist()
        touched = set(range(len(self.known.names)) if ANY in named else named)
        for family in sorted(touched - {UNUSED} - set(previous[previous == following].tolist())):
            if self.family_sizes[name := self.known.names[family]] > 1:
                self.reading.warn(
                    f"Rows for any family were not applied between two jobs of {name!r}. "
                    f"Add a row from {name!r} to {name!r}, with its time or with 0."
                )
                return

    def _times(self, cells: Grid, heading: str) -> np.ndarray:
        """In a square, a blank, a dash or an x stands for no setup."""
        is_none = ~cells.filled | cells.is_dash
        is_none[cells.is_text] = [text in ("x", "X") for text in cells.cells[cells.is_text]]
        return self.units.amounts(cells.with_value(is_none, 0), heading, "setup", self.reading)


def _fill(
    table: np.ndarray, previous: np.ndarray, following: np.ndarray, times: np.ndarray
) -> None:
    """The narrowest row wins. Of one from any and one to any, the longer does."""
    from_any, to_any = previous == ANY, following == ANY
    if (from_any | to_any).any():
        leaving, entering = np.full((2, len(table)), -1.0)
        leaving[previous[to_any & ~from_any]] = times[to_any & ~from_any]
        entering[following[from_any & ~to_any]] = times[from_any & ~to_any]
        wide = np.maximum.outer(leaving, entering)
        wide[wide < 0] = times[from_any & to_any].max(initial=-1)
        np.fill_diagonal(wide, -1)
        table[wide >= 0] = wide[wide >= 0]
    named = ~(from_any | to_any)
    table[previous[named], following[named]] = times[named]

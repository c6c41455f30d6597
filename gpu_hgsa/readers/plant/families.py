"""Each step's family: as stated, or else from the column in which the changeovers find theirs."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.headings.lookup import Lookup
from gpu_hgsa.readers.layouts.planning.setup_names import EVERY
from gpu_hgsa.readers.plant.table import Table


@dataclass(frozen=True, eq=False)
class _Column:
    table: Table
    at: int
    rows: np.ndarray  # (options,)
    texts: np.ndarray  # (options,)

    @property
    def name(self) -> str | None:
        return next((name for name, at in self.table.columns.items() if at == self.at), None)


class Families:
    def __init__(self, orders: Table, routings: Table, routes: Routes, rows: np.ndarray) -> None:
        """`rows` are each option's in the routings."""
        self._routes, jobs = routes, routes.job_of[routes.operation_of]
        self._columns = [
            _Column(table, at, own, np.array(table.texts(at), object)[own])
            for table, own in ((routings, rows), (orders, jobs))
            for at in [
                *(table.columns[x] for x in ("family", "product", "order") if x in table),
                *(at for at in table.others if at not in table.uses),
            ]
        ]
        self._stated = [column for column in self._columns if column.name == "family"]
        self.of_options = np.full(len(rows), "", object)  # blank where none is needed

    @property
    def candidates(self) -> list[str]:
        """All the names that may be families."""
        columns = self._stated or self._columns
        return list({name for column in columns for name in column.texts.tolist()} - {""})

    def look_for(self, machine: int, name: str, listed: set[str]) -> bool:
        """Those on a machine whose changeovers have `listed` names. Returns whether it has any."""
        options = np.flatnonzero(self._routes.machines == machine)
        texts = np.full(len(options), "", object)
        for column in self._stated:
            texts = np.where(texts == "", column.texts[options], texts)
        if (texts == "").all():
            found = self._column_with(listed, options, name)
            texts = found.texts[options] if found else texts
        elif (texts == "").any():
            column, option = self._stated[-1], options[(texts == "").argmax()]
            cure = f"Name it, since {name!r} has changeovers."
            raise column.table.fault(column.rows[option], column.at, f"is empty. {cure}")
        self.of_options[options] = texts
        return bool((texts != "").any()) or not options.size

    def of_steps(self, numbers: np.ndarray, stakes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From each option's family and mean changeover: each operation's family, and each job's.

        Where nothing is at stake a step takes its job's, so that batches form there too.
        """
        routes, firsts = self._routes, self._routes.first_options
        weightiest = np.lexsort((-stakes, routes.operation_of))[firsts[:-1]]
        differs = (numbers != numbers[weightiest][routes.operation_of]) & (stakes > 0)
        for option in np.flatnonzero(differs)[:1]:
            column = self._columns[0]
            complaint = "has another family than its step's other rows. Give a step one."
            raise column.table.fault(column.rows[option], column.at, complaint)
        jobs = routes.job_of[routes.operation_of]
        of_jobs = numbers[np.lexsort((-stakes, jobs))[firsts[routes.firsts[:-1]]]]
        return np.where(
            stakes[weightiest] > 0, numbers[weightiest], of_jobs[routes.job_of]
        ), of_jobs

    def _column_with(self, listed: set[str], options: np.ndarray, machine: str) -> _Column | None:
        named = Lookup([name for name in listed if name.casefold() not in EVERY])
        if not named.names:  # then any other product needs one
            return next(x for x in self._columns if x.name in ("product", "order"))
        counts = [named.count(column.texts[options].tolist()) for column in self._columns]
        best, *others = (x for x, n in zip(self._columns, counts, strict=True) if n == max(counts))
        if not max(counts):
            return None
        for other in [x for x in others if (x.texts[options] != best.texts[options]).any()][:1]:
            both = listing([repr(x.table.heading(x.at)) for x in (best, other)])
            raise InputError(
                f"{best.table.origin}: The changeovers of {machine!r} may be between the names in "
                f"either of {both}. Head the right one 'family'."
            )
        if not best.name:
            best.table.uses[best.at] = "families, as the changeovers name them"
        return best

"""The Orders table: which are open, how many pieces they have, and which they follow."""

import re
from copy import copy
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.named_routes import distinct
from gpu_hgsa.model.wording import counted, shorten
from gpu_hgsa.readers.headings import words as lexicon
from gpu_hgsa.readers.headings.lookup import Lookup, spelt_alike
from gpu_hgsa.readers.headings.spelling import plain
from gpu_hgsa.readers.headings.vocabulary import names_priority
from gpu_hgsa.readers.layouts.extras import Extra, flag_with
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.planning.job_data import with_job_data
from gpu_hgsa.readers.layouts.planning.offers import Offers
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.plant.table import Table, among
from gpu_hgsa.readers.plant.vocabulary import COLUMNS, ORDERS
from gpu_hgsa.readers.reading import Reading

_JOB_DATA = "due", "release", "weight", "rank"


@dataclass(frozen=True)
class Orders:
    table: Table  # of those that are open
    names: list[str]
    closed: list[str]

    @classmethod
    def listed_in(cls, table: Table, reading: Reading) -> "Orders":
        table.require("order")
        names, firsts = table.names("order"), dict[str, int]()
        for row, name in enumerate(names):
            if firsts.setdefault(name, row) != row:
                again = f"is named at {table.place(firsts[name], 'order')} too"
                raise table.fault(row, "order", f"{again}. Give each order a name of its own.")
        statuses = np.array([plain(text) for text in table.texts("status")], object)
        is_open = np.ones(len(table), bool)
        for status in dict.fromkeys(statuses.tolist()):
            if re.fullmatch(lexicon.CLOSED, status):
                is_open &= statuses != status
            elif re.fullmatch(lexicon.OVER, status):
                doubt = "was planned in full. Only done and cancelled orders are left out."
                reading.warn(table.about((statuses == status).argmax(), "status", doubt))
        if not is_open.any():
            raise InputError(f"{table.origin}: No order is open. Add one below the header.")
        if is_open.sum() > MAX_JOBS:
            raise InputError(
                f"{table.origin}: {is_open.sum():,} orders are past the limit of {MAX_JOBS:,}. "
                "Plan the later ones apart."
            )
        closed = [name for name, is_kept in zip(names, is_open, strict=True) if not is_kept]
        if closed:
            reading.ignore(counted(len(closed), "done or cancelled order"))
        return cls(table.rows(is_open), [names[row] for row in np.flatnonzero(is_open)], closed)

    def quantities(self, reading: Reading) -> np.ndarray:
        quantities = self.table.numbers(
            "quantity", np.nan if "quantity" in self.table else 1.0, reading
        )
        self.table.refuse_any(
            np.isnan(quantities), "quantity", "is empty. Give a number of pieces."
        )
        return quantities

    def pairs(self) -> np.ndarray | None:
        """(pairs, 2): each order that another follows, and that other."""
        known, graph = Lookup([*self.names, *self.closed]), dict[int, list[int]]()
        for row, text in enumerate(self.table.texts("after")):
            earlier = [self._order_named(x, known, row) for x in _names_in(text, known)]
            if earlier := [order for order in dict.fromkeys(earlier) if order < len(self.names)]:
                graph[row] = earlier
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            chain = " after ".join(shorten(self.names[x], 30) for x in cycle[:8]) + " …" * bool(
                cycle[8:]
            )
            complaint = f"makes a cycle, so none of these can start: {chain}. Remove one link."
            raise self.table.fault(cycle[0], "after", complaint) from None
        return np.array([(x, later) for later in graph for x in graph[later]]) if graph else None

    def with_job_data(
        self, instance: Instance, timeline: Timeline, reading: Reading
    ) -> tuple[Instance, list[str]]:
        """Also what was understood of it."""
        table, planning = self.table, copy(reading.planning)
        if "weight" in table and "rank" in table:
            raise InputError(
                f"{table.origin}: {table.heading('weight')!r} and {table.heading('rank')!r} both "
                "say how urgent orders are. Leave one out with --ignore."
            )
        if not ("weight" in table or "rank" in table):
            for heading in [*filter(names_priority, map(table.heading, table.others))][:1]:
                rank, weight = (flag_with(option, heading) for option in ("rank", "weight"))
                reading.warn(
                    f"{table.origin}: {heading!r} has no say in the plan. If 1 is the most urgent, "
                    f"give {rank}. If the highest is, give {weight}."
                )
        facts = {fact: table.heading(fact) if fact in table else None for fact in _JOB_DATA}
        vars(planning).update(facts, ignore=[], quantity=None, family=None)
        own = replace(reading, planning=planning, origin=table.origin)
        offers = Offers([], Findings(instance, extras=self.job_data), own)
        return with_job_data(instance, offers, timeline), offers.account.remarks

    @property
    def job_data(self) -> list[Extra]:
        table = self.table
        return [Extra(table.heading(x), table.cells(x)) for x in _JOB_DATA if x in table]

    def _order_named(self, name: str, known: Lookup, row: int) -> int:
        if (order := known.find(name)) is None:
            complaint = f"names {shorten(name)!r}, which is no order. {among(name, self.names)}"
            raise self.table.fault(row, "after", f"{complaint} If it is done, remove it here.")
        return order


def orders_within(routings: Table) -> Table:
    """Where one list holds all, an order's facts stand in one of its rows, or alike in several."""
    names, order_of = distinct(spelt_alike(routings.names("order")))
    columns = {
        name: at
        for name, at in routings.columns.items()
        if name in COLUMNS[ORDERS] and name != "family"
    }
    firsts = np.unique(order_of, return_index=True)[1]
    body = routings.body.take(firsts)
    for name, at in columns.items() if len(names) < len(routings) else ():
        texts = np.array(routings.texts(name), object)
        sources, filled = firsts.copy(), np.flatnonzero(texts != "")[::-1]
        sources[order_of[filled]] = filled
        differs = (texts != "") & (texts != texts[sources[order_of]]) & (name != "order")
        routings.refuse_any(
            differs, name, "differs from its order's other rows. Give an order one value."
        )
        body.cells[:, at], body.kinds[:, at] = (
            routings.body.cells[sources, at],
            routings.body.kinds[sources, at],
        )
    headings = [x * (at in columns.values()) for at, x in enumerate(routings.headings)]
    return replace(routings, name=ORDERS, headings=headings, body=body, columns=columns, uses={})


def _names_in(text: str, known: Lookup) -> list[str]:
    """A name may itself hold a comma or a space."""
    for separators in r"[;,\n|]", r"[;,\s|+&/]":
        if not text or known.find(text) is not None:
            return [text] * bool(text)
        names = [name.strip() for name in re.split(separators, text) if name.strip()]
        if all(known.find(name) is not None for name in names):
            return names
    return [name.strip() for name in re.split(r"[;,\n|]", text) if name.strip()]

"""The Machines table: single machines, numbered stage by stage."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_hgsa.model.checks import MAX_ROUTED_MACHINES
from gpu_hgsa.model.named_routes import distinct
from gpu_hgsa.readers.headings.lookup import MachineLookup, spelt_alike
from gpu_hgsa.readers.plant.table import Table, among
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class Machines:
    stage_names: list[str]
    names: list[str]
    kinds: list[str]  # each one's name, but for its number among like ones
    stage_of: np.ndarray
    table: Table | None = None  # with a row for each

    @classmethod
    def listed_in(cls, table: Table, reading: Reading) -> "Machines":
        table.require("machine", "stage")
        stages, kinds = table.texts("stage"), table.texts("machine")
        column = "machine" if "machine" in table else "stage"
        kinds = [kind or stage for kind, stage in zip(kinds, stages, strict=True)]
        table.refuse_any(np.array(kinds) == "", column, "is empty. Name the machine.")
        counts = table.numbers("count", 1, reading)
        is_wrong = (counts % 1 != 0) | (counts < 1) | (counts.cumsum() > MAX_ROUTED_MACHINES)
        cure = f"Give a whole number from 1, and at most {MAX_ROUTED_MACHINES:,} in all."
        table.refuse_any(is_wrong, "count" if "count" in table else column, f"is no count. {cure}")
        stage_names, stage_of = distinct(
            spelt_alike([x or y for x, y in zip(stages, kinds, strict=True)])
        )
        rows = stage_of.argsort(kind="stable")
        rows, names, numbers = rows.repeat(counts[rows].astype(int)), [], Counter[str]()
        for row in rows.tolist():
            numbers[kinds[row]] += 1
            names.append(f"{kinds[row]}-{numbers[kinds[row]]}" if counts[row] > 1 else kinds[row])
        firsts: dict[str, int] = {}
        for name, row in zip(spelt_alike(names), rows.tolist(), strict=True):
            if firsts.setdefault(name, row) != row:
                again = f"is named at {table.place(firsts[name], column)} too"
                raise table.fault(row, column, f"{again}. Give each machine a name of its own.")
        return cls(
            stage_names, names, [kinds[row] for row in rows], stage_of[rows], table.rows(rows)
        )

    @classmethod
    def met_in(cls, stages: list[str], machines: list[str]) -> "Machines":
        """From the routings' rows. A stage for which they name no machine is one."""
        stages, machines = spelt_alike(stages), spelt_alike(machines)
        stage_of = {x: "" for x in machines if x}
        stage_of |= {x: y for x, y in reversed([*zip(machines, stages, strict=True)]) if x and y}
        members: dict[str, list[str]] = {}
        for stage, machine in dict.fromkeys(zip(stages, machines, strict=True)):
            own = members.setdefault(stage_of.get(machine) or stage or machine, [])
            own += [machine] * (bool(machine) and machine not in own)
        groups = [own or [stage] for stage, own in members.items()]
        names = [name for own in groups for name in own]
        return cls(list(members), names, names, np.repeat(range(len(groups)), [*map(len, groups)]))

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(np.bincount(self.stage_of).tolist())

    def find(self, name: str, *, is_stage: bool) -> tuple[int, ...] | None:
        """A single machine, like ones or a stage."""
        for lookup, owners in self._levels[:: -1 if is_stage else 1]:
            if (found := lookup.find(name)) is not None:
                return tuple(np.flatnonzero(owners == found).tolist())
        return None

    def named_in(self, table: Table, everyone: tuple[str, ...] = ()) -> list[tuple[int, ...]]:
        """By each row's `stage` and `machine`. Some words may stand for `everyone`."""
        pairs = list(zip(table.texts("stage"), table.texts("machine"), strict=True))
        rows = {pair: row for row, pair in reversed([*enumerate(pairs)])}
        found = {}
        for pair, row in sorted(rows.items(), key=lambda each: each[1]):
            own = None
            for column, name in zip(("stage", "machine"), pair, strict=True):
                members = self.find(name, is_stage=column == "stage") if name else None
                if members is None and name and name.casefold() not in everyone:
                    where = " in Machines" * bool(self.table)
                    cure = among(name, list(dict.fromkeys([*self.stage_names, *self.names])))
                    raise table.fault(row, column, f"is no machine or stage{where}. {cure}")
                if own and members and not set(members) <= set(own):
                    raise table.fault(
                        row, column, f"is not in stage {pair[0]!r}. Correct one of them."
                    )
                own = members or own
            if own is None and not everyone:
                column = "machine" if "machine" in table else "stage"
                raise table.fault(row, column, "is empty. Name a machine or a stage.")
            found[pair] = own or tuple(range(len(self.names)))
        return [found[pair] for pair in pairs]

    def speeds(self, reading: Reading) -> np.ndarray:
        if self.table is None:
            return np.ones(len(self.names))
        speeds = self.table.numbers("speed", 1.0, reading)
        self.table.refuse_any(speeds == 0, "speed", "means that it never works. Give more than 0.")
        return speeds

    def buffers(self, reading: Reading) -> np.ndarray:
        """For each stage: infinite for no limit."""
        buffers, table = np.full(len(self.stage_names), np.inf), self.table
        if table is None:
            return buffers
        sizes = table.numbers("buffer", np.inf, reading)
        is_given = np.isfinite(sizes)
        table.refuse_any(
            sizes > np.floor(sizes), "buffer", "is no count of orders. Give a whole number."
        )
        buffers[self.stage_of[is_given][::-1]] = sizes[is_given][::-1]
        differs = is_given & (sizes != buffers[self.stage_of])
        table.refuse_any(
            differs, "buffer", "differs from its stage's other rows. Give a stage one buffer."
        )
        return buffers

    @cached_property
    def _levels(self) -> list[tuple[MachineLookup, np.ndarray]]:
        kinds, kind_of = distinct(self.kinds)
        return [
            (MachineLookup(self.names), np.arange(len(self.names))),
            (MachineLookup(kinds), kind_of),
            (MachineLookup(self.stage_names), self.stage_of),
        ]

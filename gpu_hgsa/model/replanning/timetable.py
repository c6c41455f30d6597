"""A schedule that is being put together, in ticks."""

from dataclasses import dataclass, fields
from typing import Any, Self

from gpu_hgsa.model.progress import Status

NO_OPTION = -1


@dataclass
class Timetable:
    """Each list but the last has an entry for each operation."""

    statuses: list[Status]
    options: list[int]  # NO_OPTION where none is chosen, or where its machine is none of them
    machines: list[int]
    starts: list[int]
    ends: list[int]
    leaves: list[int]
    setups: list[int]  # with the changeover
    changeovers: list[int]
    queues: list[list[int]]  # each machine's operations that haven't started, in turn

    @classmethod
    def empty(cls, operations: int, machines: int) -> Self:
        columns: dict[str, list[Any]] = {each.name: [0] * operations for each in fields(cls)}
        columns["statuses"] = [Status.PLANNED] * operations
        columns["options"] = [NO_OPTION] * operations
        columns["queues"] = [[] for _ in range(machines)]
        return cls(**columns)

    def copy(self) -> Self:
        columns: dict[str, list[Any]] = {name: [*own] for name, own in vars(self).items()}
        columns["queues"] = [[*queue] for queue in self.queues]
        return type(self)(**columns)

    def has_started(self, operation: int) -> bool:
        return self.statuses[operation] >= Status.RUNNING

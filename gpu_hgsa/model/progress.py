"""What the floor has reported of single operations, in the user's own numbers."""

from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum


class Status(IntEnum):
    PLANNED = 0  # it hasn't started, and may go anywhere
    FROZEN = 1
    RUNNING = 2
    DONE = 3


@dataclass(frozen=True)
class Report:
    """None is what it doesn't say."""

    operation: int  # as the instance's routes number them
    status: Status
    place: str  # its file and row, for messages
    machine: int | None = None
    start: float | None = None
    end: float | None = None
    remaining: float | None = None
    start_date: datetime | None = None  # as written, since a break has no working time
    end_date: datetime | None = None

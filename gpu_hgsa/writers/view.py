"""Which part of a schedule a chart or a list shows, and by what it is coloured."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.schedule import Schedule


@dataclass(frozen=True)
class View:
    colour_by: str | None = None  # one of `choices_of`, or by default each job
    first: Instant | None = None
    last: Instant | None = None

    def shows(self, schedule: Schedule) -> np.ndarray:
        """For each operation, whether any of it or of its setup lies within."""
        each, is_shown = schedule.operations, np.ones(len(schedule.operations.end), bool)
        if self.first:
            is_shown &= (each.end > self.first.time) | (each.start >= self.first.time)
        if self.last:
            is_shown &= (
                each.start if each.setup_start is None else each.setup_start
            ) < self.last.time
        return is_shown


WHOLE = View()

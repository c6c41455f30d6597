"""How long a search may run, and how much of that it has used."""

import math
import time
from dataclasses import dataclass, field


@dataclass
class Budget:
    time_limit: float | None = None
    generations: int | None = None
    began: float = field(default_factory=time.perf_counter)
    generation: int = 0  # how many are done
    gap: float | None = None  # percent above the optimum that is good enough
    rounding_error: int = 0  # by which a cost may be off, if times were rounded

    def leave_out(self, seconds: float) -> None:
        self.began += seconds

    @property
    def timed(self) -> bool:
        """Whether the clock shares out the work. If not, a seed always gives the same order."""
        return self.generations is None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float:
        return (self.time_limit or math.inf) - self.seconds

    @property
    def has_generations_left(self) -> bool:
        return self.generations is None or self.generation < self.generations

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        if self.generations is None:
            return min(self.seconds / (self.time_limit or math.inf), 1.0)
        return min(self.generation / max(self.generations, 1), 1.0)

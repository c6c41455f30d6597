"""What a search hands back, in the user's own numbers."""

from dataclasses import dataclass, field

from gpu_hgsa.model.objective import Objective
from gpu_hgsa.model.schedule import Schedule


@dataclass(frozen=True, eq=False)
class Answer:
    makespan: int | float  # recomputed from `order` and the times as given
    order: list[int]  # rows of `times`, counting from 0
    lower_bound: int | float  # on `value`
    optimal: bool  # True only with a proof that no `value` is less
    backend: str
    seed: int
    seconds: float
    generations: int
    stopped: str  # why the search ended, as in docs/usage.md; empty while it runs
    warnings: tuple[str, ...]
    schedule: Schedule = field(repr=False)
    history: list[tuple[float, float]] = field(repr=False)  # (seconds, value) of improvements
    bound_history: list[tuple[float, float]] = field(repr=False, default_factory=list)  # likewise
    objective: str = Objective.MAKESPAN.value

    @property
    def value(self) -> int | float:
        """The objective's, recomputed like the makespan."""
        return self.schedule.value(Objective(self.objective))

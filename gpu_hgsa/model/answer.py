"""What a search hands back, in the user's own numbers."""

from dataclasses import dataclass, field

from gpu_hgsa.model.objectives import MAKESPAN, ranked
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
    objective: str = MAKESPAN.name  # or several, with commas between

    @property
    def value(self) -> int | float:
        """The first objective's, recomputed like the makespan."""
        return self.schedule.value(ranked(self.objective)[0])

    @property
    def values(self) -> dict[str, int | float]:
        """Each objective's, by its name."""
        return {each.name: self.schedule.value(each) for each in ranked(self.objective)}

"""What a search hands back, in the user's own numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from gpu_hgsa.model.deadline import Deadline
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
    deadline: Deadline | None = field(repr=False, default=None)
    # If it was asked for: those that no other beats in both objectives, from this one on.
    front: Sequence[Self] = field(repr=False, default_factory=list)

    @property
    def value(self) -> int | float:
        """The first objective's, recomputed like the makespan."""
        return self.schedule.value(ranked(self.objective)[0])

    @property
    def values(self) -> dict[str, int | float]:
        """Each objective's, by its name."""
        return {each.name: self.schedule.value(each) for each in ranked(self.objective)}

    def showing(self, schedule: Schedule) -> Self:
        return replace(
            self, makespan=schedule.makespan, order=schedule.order.tolist(), schedule=schedule
        )

    def with_deadline(self, deadline: Deadline) -> Self:
        front = [replace(point, deadline=deadline) for point in self.front]
        return replace(self, deadline=deadline, front=front)

    def with_bound(self, bound: float, is_proved: bool, front: list[Schedule]) -> Self:
        """Only the first of the `front` can be proved optimal, and it is this one's own."""
        own = replace(
            self,
            lower_bound=self.value if is_proved else min(bound, self.value),
            optimal=is_proved,
            front=[],
        )
        others = [replace(own.showing(x), optimal=False) for x in front[1:]]
        others = [replace(x, history=[(x.seconds, x.value)]) for x in others]
        return replace(own, front=[own, *others] if front else [])

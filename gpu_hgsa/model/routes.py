"""Jobs as chains of operations, each of which has a choice of machines: its options.

A plan is a list that holds one option of every operation, after those before it in its job. Each
machine takes its operations as they are listed.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np


@dataclass(frozen=True, eq=False)
class Routes:
    """Operations are numbered job by job. Options are so by operation, machine and time."""

    firsts: np.ndarray  # (jobs + 1,): each job's first operation
    first_options: np.ndarray  # (operations + 1,)
    machines: np.ndarray  # (options,)
    times: np.ndarray  # (options,)
    machine_count: int  # some may have no work
    step_names: Sequence[str] = ()  # (operations,), unless they count from 1

    @classmethod
    def of_options(
        cls,
        jobs: np.ndarray,
        steps: np.ndarray,
        machines: np.ndarray,
        times: np.ndarray,
        count: int,
    ) -> "Routes":
        """From each option's job, step, machine and time, sorted in that way."""
        is_first = np.append(True, (np.diff(jobs) != 0) | (np.diff(steps) != 0))
        firsts = np.searchsorted(jobs[is_first], np.arange(jobs[-1] + 2))
        return cls(firsts, np.flatnonzero(np.append(is_first, True)), machines, times, count)

    def __len__(self) -> int:
        return len(self.first_options) - 1

    @cached_property
    def job_of(self) -> np.ndarray:
        """Each operation's."""
        return np.repeat(np.arange(len(self.firsts) - 1, dtype=np.int32), np.diff(self.firsts))

    @cached_property
    def step_of(self) -> np.ndarray:
        """Each operation's, from 0."""
        return (np.arange(len(self)) - self.firsts[self.job_of]).astype(np.int32)

    @cached_property
    def operation_of(self) -> np.ndarray:
        """Each option's."""
        return np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self.first_options))

    @cached_property
    def goes_on(self) -> np.ndarray:
        """For each option, whether its job has a step after it."""
        return np.append(self.step_of[1:] > 0, False)[self.operation_of]

    @cached_property
    def levels(self) -> np.ndarray:
        """Each option's speed level: how many of its operation's on that machine are quicker."""
        keys = self.operation_of.astype(np.int64) * self.machine_count + self.machines
        return np.arange(len(keys)) - keys.searchsorted(keys)

    @cached_property
    def has_levels(self) -> bool:
        return bool(((np.diff(self.machines) == 0) & (np.diff(self.operation_of) == 0)).any())

    @property
    def step_numbers(self) -> np.ndarray:
        """Each operation's, as the user knows it."""
        numbers = np.array(self.step_names or self.step_of + 1, float)
        return numbers if (numbers % 1).any() else numbers.astype(np.int64)

    @cached_property
    def least(self) -> np.ndarray:
        """Each operation's time on its quickest machine."""
        return np.minimum.reduceat(self.times, self.first_options[:-1])

    @cached_property
    def longest(self) -> np.ndarray:
        return np.maximum.reduceat(self.times, self.first_options[:-1])

    @cached_property
    def work_left(self) -> np.ndarray:
        """The least, from each operation's start to its job's end."""
        sums = np.append(0, self.least.cumsum())
        return sums[self.firsts[self.job_of + 1]] - sums[:-1]

    @cached_property
    def flow_one_way(self) -> bool:
        """Whether they are so alike that jobs placed whole, one after another, fit together."""
        shares = ((self.step_of + 0.5) / np.diff(self.firsts)[self.job_of])[self.operation_of]
        along = np.bincount(self.machines, shares) / np.bincount(self.machines).clip(min=1)
        goes_back = np.diff(along[self.machines[self.first_options[:-1]]])[self.step_of[1:] > 0] < 0
        return bool(goes_back.sum() <= 0.15 * len(goes_back))

    def by_job(self, values: np.ndarray) -> np.ndarray:
        """The sums of a value for each operation."""
        return np.add.reduceat(values, self.firsts[:-1])

    def options(self, operation: int) -> range:
        return range(self.first_options[operation], self.first_options[operation + 1])

    def of_first(self, jobs: int) -> "Routes":
        firsts = self.firsts[: jobs + 1]
        options = self.first_options[: firsts[-1] + 1]
        kept = slice(options[-1])
        return Routes(firsts, options, self.machines[kept], self.times[kept], self.machine_count)

    def on_parallel(self, counts: Sequence[int]) -> "Routes":
        """With each machine made so many like ones."""
        repeats = np.array(counts)[self.machines]
        starts = np.append(0, repeats.cumsum())
        offsets = np.cumsum([0, *counts])[self.machines] - starts[:-1]
        return replace(
            self,
            first_options=starts[self.first_options],
            machines=offsets.repeat(repeats) + np.arange(starts[-1]),
            times=self.times.repeat(repeats),
            machine_count=sum(counts),
        )

    def job_order(self, plan: np.ndarray) -> np.ndarray:
        """As their first operations are listed."""
        operations = self.operation_of[plan]
        return self.job_of[operations[self.step_of[operations] == 0]]

    def sequences(self, plan: np.ndarray) -> list[np.ndarray]:
        """Each machine's operations, in turn."""
        listed = plan[np.argsort(self.machines[plan], kind="stable")]
        cuts = np.searchsorted(self.machines[listed], np.arange(1, self.machine_count))
        return np.split(self.operation_of[listed], cuts)

    def plan_of(
        self,
        sequences: Sequence[Sequence[int]],
        links: Iterable[tuple[int, int]] = (),
        ranks: Mapping[int, int] | None = None,
    ) -> np.ndarray:
        """The reverse. It raises CycleError if the machines would wait for each other.

        `links` are more pairs that must stay in order. Beyond that, operations go by their `ranks`.
        Each is at its quickest level.
        """
        graph, chosen = TopologicalSorter[int](), np.zeros(len(self), np.int32)
        for operation, step in enumerate(self.step_of.tolist()):
            graph.add(operation, *[operation - 1] * bool(step))
        for machine, sequence in enumerate(sequences):
            own = np.flatnonzero(self.machines == machine)[::-1]
            own = own[np.isin(self.operation_of[own], sequence)]
            chosen[self.operation_of[own]] = own
            for earlier, later in pairwise(sequence):
                graph.add(later, earlier)
        for earlier, later in links:
            graph.add(later, earlier)
        if not ranks:
            return chosen[list(graph.static_order())]
        graph.prepare()
        ready, listed = list[tuple[int, int]](), []
        while graph.is_active():
            for operation in graph.get_ready():
                heappush(ready, (ranks.get(operation, 0), operation))
            listed.append(heappop(ready)[1])
            graph.done(listed[-1])
        return chosen[listed]

    def mirrored_plan(self, plan: np.ndarray) -> np.ndarray:
        """For stages with time running backwards, where each job's options come in reverse."""
        jobs, firsts = self.job_of[self.operation_of[plan]], self.first_options[self.firsts]
        return (firsts[jobs] + firsts[jobs + 1] - 1 - plan)[::-1].astype(np.int32)

    def is_plan(self, row: np.ndarray) -> bool:
        if row.shape != (len(self),) or row.min() < 0 or row.max() >= len(self.times):
            return False
        positions = np.full(len(self), -1)
        positions[self.operation_of[row]] = np.arange(len(self))
        return bool(positions.min() >= 0 and (np.diff(positions) > 0)[self.step_of[1:] > 0].all())

"""From a few parameters to a forward beam's weights: see kernels/shared/forward/guide.h.

The best order so far tells when each position will end, and so what a tick of delay costs there.
With time priced like that, each job can look for its cheapest position by itself, which is a
Lagrangian relaxation. What it would pay there is its price while it is still to come.

The constants put each parameter's usual value near 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from gpu_hgsa.backends.interface.beams import BeamTask, ForwardGuides
from gpu_hgsa.model.evaluator.timing import timed_order
from gpu_hgsa.model.objectives import MAKESPAN, TARDINESS, Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.beams.parameters import FORWARD_STEPS, JOB_FEATURES, PHASES

_STEPS = 256  # of a guide, in one spread of the times
_SUM_REACH = 48  # under a sum, a job hardly ever belongs further ahead of its place than this


@dataclass(frozen=True)
class _Profile:
    """What one order says of each position."""

    order: np.ndarray
    ends: np.ndarray  # smoothed
    lateness: np.ndarray
    work_after: np.ndarray  # (positions + 1, machines): the least time from there to the end

    @classmethod
    def of(cls, problem: Problem, order: np.ndarray, for_sum: bool) -> "_Profile":
        ends = timed_order(problem, order)[1, :, -1]
        lateness = ends - problem.due[order] if problem.objective.is_sum else ends
        padded = np.pad(ends.astype(float), 4, "reflect", reflect_type="odd")
        after = np.zeros((problem.jobs + 1, problem.machines))
        if not for_sum:
            after[:-1] = timed_order(problem.mirrored, order[::-1])[1, ::-1, ::-1]
        return cls(order, np.convolve(padded, np.full(9, 1 / 9), "valid"), lateness, after)


class _Phase:
    """Where in the order each position of a window lies. Each measure goes from 0 to 1."""

    def __init__(self, problem: Problem, window: range) -> None:
        positions = np.array(window)
        self.to_come = problem.jobs - 1 - positions
        self.early = self.to_come / problem.jobs
        self.opening = problem.machines / (problem.machines + positions)  # the line is filling
        self.ending = problem.machines / (problem.machines + self.to_come)  # it is draining


class ForwardGuideMaker:
    def __init__(self, problem: Problem, aim: Objective) -> None:
        """The `aim` is the objective, or the makespan that decides its ties."""
        self._problem, self._unit = problem, problem.scales.noise
        self._for_sum = aim is not MAKESPAN
        self._times = _floats(problem.times)
        scale = max(problem.scales.spread * np.sqrt(problem.jobs), problem.loads.std())
        self._busy = np.clip((problem.loads - problem.loads.mean()) / scale, -4, 4)
        self._along = np.linspace(-1, 1, problem.machines)
        self._outer = self._along**2 - 1 / 3
        self._features = self._job_features()
        self._profile: _Profile | None = None

    def guides(self, parameters: np.ndarray, tasks: Sequence[BeamTask], best: int) -> ForwardGuides:
        """One for each task and row of `parameters`. The tasks share an order and a size."""
        if self._profile is None or self._profile.order is not tasks[0].order:
            self._profile = _Profile.of(self._problem, tasks[0].order, self._for_sum)
        size = len(tasks[0].window)
        lookahead, tables = 2 * size + 64, []
        for row, task in zip(parameters.tolist(), tasks, strict=True):
            p = SimpleNamespace(**dict(zip(FORWARD_STEPS, row, strict=True)))
            tables.append(self._tables(p, self._profile, task.window, lookahead))
        by_depth, by_machine, prices, rests, delays = (
            np.array(table, np.float32) for table in zip(*tables, strict=True)
        )
        reach = _SUM_REACH if self._for_sum else size
        return ForwardGuides(
            by_depth,
            by_machine,
            prices,
            rests.astype(np.int32),
            delays,
            reach=reach,
            lookahead=lookahead,
        )

    def _tables(
        self, p: SimpleNamespace, profile: _Profile, window: range, lookahead: int
    ) -> tuple[np.ndarray, ...]:
        problem, inside = self._problem, slice(window.start, window.stop)
        jobs, phase, delays = (
            profile.order[inside],
            _Phase(problem, window),
            self._delays(p, profile),
        )
        ticks = delays[inside] * np.exp(
            p.tick + p.tick_ending * phase.ending + p.tick_opening * phase.opening
        )
        shares = self._machine_shares(p, phase)
        prices = self._lengths(p, phase, shares, jobs) * _floats(ticks[:, None])
        if self._for_sum:
            prices = self._relaxed(p, prices, ticks, profile.ends[inside], jobs)
        elif problem.objective.is_sum:
            prices += self._urgency(profile.ends[inside], jobs)
        work = self._times[jobs].sum(axis=0)
        rests = work + profile.work_after[window.stop]
        return (
            self._depth_weights(p, phase, ticks, delays[inside]),
            ticks[:, None] * shares,
            prices - prices.mean(axis=1, keepdims=True),
            rests - rests.min() + work.max(),  # only differences count, and floats want them small
            delays[min(window.stop + lookahead, problem.jobs) - 1],
        )

    def _delays(self, p: SimpleNamespace, profile: _Profile) -> np.ndarray:
        """What a tick of delay after each position costs."""
        problem = self._problem
        if not self._for_sum:
            return np.full(problem.jobs, problem.tick_cost / 2**problem.ranking.tie_bits)
        weights = problem.weights[profile.order].astype(float)
        floor = 0.3 * np.exp(p.floor) * (weights.mean() or 1)
        if problem.objective is TARDINESS:  # a job counts as far as it may be late
            doubt = 8 * self._unit * np.exp(p.doubt)
            weights *= 0.5 + 0.5 * np.tanh(profile.lateness / doubt + p.caution)
        return weights[::-1].cumsum()[::-1] - weights + floor

    def _depth_weights(
        self, p: SimpleNamespace, phase: _Phase, ticks: np.ndarray, delays: np.ndarray
    ) -> np.ndarray:
        """(depths, 5), in the order of `ForwardWeights`."""
        problem, early, ending = self._problem, phase.early, phase.ending
        bound = np.exp(p.bound - 1 + 2 * p.bound_ending * ending + p.bound_early * early)
        bound *= 0 if self._for_sum else delays
        crowding = np.exp(
            p.crowding - 2 * p.gap - 2 * p.crowding_ending * ending + p.crowding_early * early
        )
        crowding *= (phase.to_come > 0) * 0.2 * ticks / (self._unit * problem.machines)
        gap = 1.5 * problem.scales.mean_time * np.exp(p.gap + p.gap_ending * ending)
        scale = _STEPS / (self._unit * delays)
        return np.stack([ticks + bound, crowding, gap, bound, scale], axis=1)

    def _machine_shares(self, p: SimpleNamespace, phase: _Phase) -> np.ndarray:
        """(depths, machines): each one's part in what a tick costs."""
        tilt = p.along + 4 * p.along_ending * phase.ending + p.along_early * phase.early
        tilt += p.along_opening * phase.opening
        bend = p.outer + 2 * p.outer_ending * phase.ending
        shares = np.exp(
            tilt[:, None] * self._along + bend[:, None] * self._outer + p.busy * self._busy
        )
        return shares / shares.sum(axis=1, keepdims=True)

    def _lengths(
        self, p: SimpleNamespace, phase: _Phase, shares: np.ndarray, jobs: np.ndarray
    ) -> np.ndarray:
        """[depth, slot]: by how many ticks more than most the job would delay all after it."""
        lengths = _floats(shares) @ self._times[jobs].T
        lengths -= lengths.mean(axis=1, keepdims=True)
        stress = p.length + p.length_early * phase.early + p.length_ending * phase.ending
        lengths *= 1 + 0.2 * stress[:, None]
        favours = [[getattr(p, name + when) for name in JOB_FEATURES] for when in PHASES]
        phases = np.stack([np.ones(len(jobs)), phase.early - 0.5, 2 * phase.ending], axis=1)
        return lengths + _floats(0.03 * self._unit * phases @ favours) @ self._features[:, jobs]

    def _relaxed(
        self,
        p: SimpleNamespace,
        prices: np.ndarray,
        ticks: np.ndarray,
        ends: np.ndarray,
        jobs: np.ndarray,
    ) -> np.ndarray:
        """[depth, slot]: what the job would pay at its best position after that depth."""
        problem, size, depths = self._problem, len(jobs), np.arange(len(jobs))
        late = self._lateness(ends, jobs)
        if problem.objective is TARDINESS:
            late += np.float32(4 * self._unit * p.margin)
            late = _soft_ramp(late, 8 * self._unit * np.exp(p.softness))
        pace = (ends[-1] - ends[0]) / max(size - 1, 1) * np.exp(0.2 * p.pace - p.tick)
        paid = late * _floats(problem.weights[jobs]) + prices + _floats(ticks * pace)[:, None]
        if problem.earliest.any():
            too_soon = ends[:, None] < problem.earliest[jobs] + self._times[jobs].sum(axis=1)
            paid[too_soon & (depths[:, None] < depths)] = paid.max()
        least = np.minimum.accumulate(paid[::-1])[::-1]
        mean = paid[::-1].cumsum(axis=0)[::-1] / _floats(size - depths)[:, None]
        # Not every job that waits can take the very next position.
        lead = np.rint(np.exp(p.lead) * np.sqrt(size - 1 - depths) / 2).astype(int)
        following = np.minimum(depths + 1, size - 1)
        least = least[np.minimum(following + lead, size - 1)]
        return least + np.float32(0.1 + 0.1 * p.blend) * (mean[following] - least)

    def _urgency(self, ends: np.ndarray, jobs: np.ndarray) -> np.ndarray:
        """[depth, slot]: what the job would pay at that depth, and a little if it is nearly due."""
        late = _soft_ramp(self._lateness(ends, jobs), self._problem.scales.mean_time)
        return late * _floats(self._problem.weights[jobs])

    def _lateness(self, ends: np.ndarray, jobs: np.ndarray) -> np.ndarray:
        return _floats(ends - ends[0])[:, None] - _floats(self._problem.due[jobs] - ends[0])

    def _job_features(self) -> np.ndarray:
        """(JOB_FEATURES, jobs), each with mean 0 and deviation 1."""
        problem = self._problem
        offsets = self._times - self._times.mean(axis=0)
        offsets -= offsets.mean(axis=1, keepdims=True)
        features = (
            offsets @ self._along,
            offsets @ self._outer,
            offsets.std(axis=1),
            offsets.cumsum(axis=1).std(axis=1),
            problem.setups.remoteness if problem.setups else np.zeros(problem.jobs),
        )
        return _floats(np.array([(x - x.mean()) / (x.std() or 1) for x in features]))


def _floats(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)


def _soft_ramp(values: np.ndarray, softness: float) -> np.ndarray:
    """max(0, value), with its corner rounded."""
    return (values + np.hypot(values, np.float32(softness))) / 2

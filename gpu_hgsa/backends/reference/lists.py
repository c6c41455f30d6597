"""Annealing of lists, a move at a time: see kernels/shared/lists/anneal.h and trials.h."""

from contextlib import suppress

import numpy as np

from gpu_hgsa.backends.interface import LANES, NOISE_SIZE, Chains, HoldSweep, ListSweep
from gpu_hgsa.backends.randomness.rng import draw, draw_below
from gpu_hgsa.backends.reference.holding import HeldLanes
from gpu_hgsa.backends.reference.list_moves import BEST_OPTION, ListMove, Timetable
from gpu_hgsa.backends.reference.list_prices import Trial, chosen
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.placing import gathered
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.problem import Problem


def placed(problem: Problem, order: np.ndarray) -> np.ndarray:
    operations = np.argsort(order.argsort()[problem.routes.job_of], kind="stable")
    plan = problem.routes.first_options[operations].astype(np.int32)
    found = list[int]()
    with suppress(Unworkable):
        for option in chosen(problem, ((x, BEST_OPTION) for x in operations.tolist())):
            found.append(option)
            if not problem.steps.ties[operations[len(found) - 1], 1]:
                plan[: len(found)] = found
    return plan


def by_start(problem: Problem, plan: np.ndarray, holds: np.ndarray | None = None) -> np.ndarray:
    """Tied steps stay together, and none comes before any that it waits for."""
    table, of, first, taker = Timetable(problem, plan, holds), problem.steps.as_lists, 0, -1
    keys, lasts = [*table.starts], dict(zip(table.jobs, range(table.length), strict=True))
    while first < table.length:
        tied = slice(first, first + 1 + table.trails[first])
        earlier = (lasts[job] for job in problem.steps.predecessors.get(table.jobs[first], ()))
        awaited = [table.before[first], *table.previous[tied], *earlier]
        if any(of.buffers[option] or of.booked[option] for option in plan[tied]):
            awaited, taker = [*awaited, taker], first
        awaited = [x for x in awaited if 0 <= x < first]
        keys[tied] = [max(keys[x] for x in (first, *awaited))] * (tied.stop - first)
        first = tied.stop
    return plan[np.argsort(keys, kind="stable")]


def anneal(problem: Problem, chains: Chains, key: int, steps: range, sweep: ListSweep) -> None:
    for member, plan in enumerate(chains.current[:, : problem.length]):
        if problem.is_plant and not sweep.parts_ties:
            leads = problem.routes.step_of if sweep.whole_jobs else problem.steps.ties[:, 0]
            plan[:] = plan[gathered(problem.routes.operation_of[plan], leads)]
        with suppress(Unworkable):  # such a chain stands still
            _walk(problem, chains, member, draw(key, member), steps, sweep)
        chains.moves[member] += LANES * len(steps)


def _walk(
    problem: Problem, chains: Chains, member: int, stream: int, steps: range, sweep: ListSweep
) -> None:
    row = chains.current[member]
    plan, holds = row[: problem.length], problem.solution(row).holds
    cap = int(sweep.caps[member]) if isinstance(sweep, HoldSweep) and sweep.caps is not None else 0
    if not sweep.parts_ties:  # only to see that it books no place in vain
        list(chosen(problem, zip(problem.routes.operation_of[plan], plan, strict=True), holds))
    for step in steps:
        if not (sweep.whole_jobs or sweep.parts_ties) and step % (4 * sweep.dwell) == 0:
            plan[:] = by_start(problem, plan, holds)
        lanes = (
            HeldLanes(problem, row, sweep, cap)
            if isinstance(sweep, HoldSweep)
            else _Lanes(problem, plan, sweep)
        )
        keys = draw(stream, step // sweep.dwell * 2), draw(stream, 2 * step + 1)
        if (made := _step(lanes, sweep, *keys)) is not None:
            row[:] = made
            cost = problem.ranking.capped(cost_of(problem, problem.solution(row)), cap)
            if cost <= chains.best.costs[member]:
                chains.best.orders[member], chains.best.costs[member] = row, cost


class _Lanes:
    def __init__(self, problem: Problem, plan: np.ndarray, sweep: ListSweep) -> None:
        self._problem, self._sweep, self.table = problem, sweep, Timetable(problem, plan)

    def move(self, window: range, key: int, reach: int) -> tuple[np.ndarray, np.float32]:
        """One lane's list, and what it adds to the price. It raises Unworkable."""
        sweep = self._sweep
        edits = ListMove(self.table, sweep, window, key, reach).edits
        trial = Trial(self._problem, self.table, edits, sweep)
        return trial.plan, trial.or_a_little(trial.price(sweep.weights, sweep.change_weight))


def _step(
    lanes: _Lanes | HeldLanes, sweep: ListSweep, window_key: int, key: int
) -> np.ndarray | None:
    table, reach = lanes.table, sweep.reach << draw_below(window_key, 0, sweep.reach_levels)
    size = min(max(2 * reach, sweep.least_window), table.length)
    aim = draw_below(window_key, 1, table.length + size // 2) - size * 3 // 4
    first = min(max(aim, 0), table.length - size)
    window = range(first, first + size)
    if sweep.whole_jobs:
        window = range(first - table.steps[first], window.stop + table.rests[window[-1]])
    elif not sweep.parts_ties:
        window = range(first - table.leads[first], window.stop + table.trails[window[-1]])
    least, made = sweep.noise[draw(key, LANES + 1) % NOISE_SIZE], None
    for lane, noise in enumerate(sweep.noise[draw(key, LANES) % NOISE_SIZE :][:LANES]):
        with suppress(Unworkable):
            member, change = lanes.move(window, draw(key, lane), reach)
            if change * change > 0 and change + noise < least:
                least, made = change + noise, member
    return made

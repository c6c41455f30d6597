"""Annealing of lists, a move at a time: see kernels/shared/lists/anneal.h and trials.h."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from gpu_hgsa.backends.interface import LANES, NOISE_SIZE, Chains, ListSweep
from gpu_hgsa.backends.randomness.rng import draw, draw_below
from gpu_hgsa.backends.reference.list_moves import BEST_OPTION, ListMove, Timetable
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.placing import gathered
from gpu_hgsa.model.evaluator.plant import Floor, Unworkable
from gpu_hgsa.model.evaluator.timing import timed_plan
from gpu_hgsa.model.objectives import FLOWTIME, LATE_JOBS, MAKESPAN, OBJECTIVES, SETUPS, TARDINESS
from gpu_hgsa.model.problem import Problem


def placed(problem: Problem, order: np.ndarray) -> np.ndarray:
    operations = np.argsort(order.argsort()[problem.routes.job_of], kind="stable")
    plan = problem.routes.first_options[operations].astype(np.int32)
    chosen = list[int]()
    with suppress(Unworkable):
        for option in _chosen(problem, ((x, BEST_OPTION) for x in operations.tolist())):
            chosen.append(option)
            if not problem.steps.ties[operations[len(chosen) - 1], 1]:
                plan[: len(chosen)] = chosen
    return plan


def by_start(problem: Problem, plan: np.ndarray) -> np.ndarray:
    """Tied steps stay together, and none comes before any that it waits for."""
    table, of, first, taker = Timetable(problem, plan), problem.steps.as_lists, 0, -1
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
    for member, plan in enumerate(chains.current):
        if problem.is_plant and not sweep.parts_ties:
            leads = problem.routes.step_of if sweep.whole_jobs else problem.steps.ties[:, 0]
            plan[:] = plan[gathered(problem.routes.operation_of[plan], leads)]
        with suppress(Unworkable):  # such a chain stands still
            _walk(problem, chains, member, draw(key, member), steps, sweep)
        chains.moves[member] += LANES * len(steps)


def _walk(
    problem: Problem, chains: Chains, member: int, stream: int, steps: range, sweep: ListSweep
) -> None:
    plan = chains.current[member]
    if not sweep.parts_ties:  # only to see that it books no place in vain
        list(_chosen(problem, zip(problem.routes.operation_of[plan], plan, strict=True)))
    for step in steps:
        if not (sweep.whole_jobs or sweep.parts_ties) and step % (4 * sweep.dwell) == 0:
            plan[:] = by_start(problem, plan)
        keys = draw(stream, step // sweep.dwell * 2), draw(stream, 2 * step + 1)
        if (made := _step(problem, Timetable(problem, plan), sweep, *keys)) is not None:
            plan[:] = made
            if (cost := cost_of(problem, problem.solution(plan))) <= chains.best.costs[member]:
                chains.best.orders[member], chains.best.costs[member] = plan, cost


def _step(
    problem: Problem, table: Timetable, sweep: ListSweep, window_key: int, key: int
) -> np.ndarray | None:
    reach = sweep.reach << draw_below(window_key, 0, sweep.reach_levels)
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
        edits = ListMove(table, sweep, window, draw(key, lane), reach).edits
        moved = {edit.source for edit in edits}
        listed = [(at, 0, source, option) for at, source, option in edits]
        listed += [(i, 1, i, option) for i, option in enumerate(table.options) if i not in moved]
        _, stays, sources, options = zip(*sorted(listed), strict=True)
        chosen = _chosen(problem, zip((table.operations[i] for i in sources), options, strict=True))
        try:
            plan = np.array(options if sweep.parts_ties else [*chosen], np.int32)
            change = _change(problem, table, plan, np.array(sources), np.array(stays), sweep)
        except Unworkable:
            continue
        if sweep.parts_ties and edits and not change:
            change = np.float32(1e-9)
        if change * change > 0 and change + noise < least:
            least, made = change + noise, plan
    return made


def _chosen(problem: Problem, listed: Iterable[tuple[int, int]]) -> Iterator[int]:
    """From each operation and its option, which may be BEST_OPTION."""
    floor = Floor(problem)
    for operation, given in listed:
        option = (
            min(problem.routes.options(operation), key=floor.rank)
            if given == BEST_OPTION
            else given
        )
        floor.append(option)
        yield option


def _change(
    problem: Problem,
    table: Timetable,
    plan: np.ndarray,
    sources: np.ndarray,
    stays: np.ndarray,
    sweep: ListSweep,
) -> np.float32:
    """As `Steering` has it, with the floats added in the same order."""
    weight = dict(zip([*OBJECTIVES.values(), None], sweep.weights, strict=True))
    _, ends, setups, *_ = timed_plan(problem, plan)[:, problem.routes.operation_of[plan]]
    is_last = np.array(table.rests)[sources] == 0
    jobs, new, old = (
        np.array(table.jobs)[sources][is_last],
        ends[is_last],
        np.array(table.ends)[sources][is_last],
    )
    later = _floats(new - old)
    by_job = np.zeros_like(later)
    if problem.weights.size:
        late = np.maximum([new, old] - problem.due[jobs], 0)
        shares = np.minimum(_floats(late), 0.5) + np.minimum(
            _floats(late) * np.float32(sweep.late_slope), 0.5
        )
        by_job = later * weight[FLOWTIME] + _floats(late[0] - late[1]) * weight[TARDINESS]
        by_job = (by_job + (shares[0] - shares[1]) * weight[LATE_JOBS]) * _floats(
            problem.weights[jobs]
        )
    by_job = by_job + later * weight[None]
    parts = [(by_job * (stays[is_last] == which)).cumsum()[-1] for which in (1, 0)]
    if sweep.parts_ties:
        parts = [by_job[jobs.argsort()].cumsum()[-1]]
    parts += [np.float32(setups.sum() - sum(table.setups)) * weight[SETUPS]]
    parts += [np.float32(ends.max() - max(table.ends)) * weight[MAKESPAN]]
    changes = problem.changes(plan) - problem.changes(np.array(table.options))
    return np.cumsum([*parts, np.float32(changes) * np.float32(sweep.change_weight)])[-1]


def _floats(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)

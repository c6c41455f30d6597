"""From an order of jobs to a plan, where they can overtake."""

import heapq
from dataclasses import replace

import numpy as np

from gpu_hgsa.model.evaluator.simulation import Simulation
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.parallel import BARRED
from gpu_hgsa.model.solution import Solution


def dispatch(problem: Problem, order: np.ndarray) -> Solution:
    """The first stage serves jobs in `order`, and each later one as they arrive.

    A job takes the machine on which it ends soonest; of equals, the one that was free first.
    One that skips a stage keeps its place in the line, so that the order still has a say.
    Where routes differ, and in a plant, the order is one of priority. It may raise Unworkable.
    """
    if problem.is_plant and problem.steps.keeps_one_order:  # an operation then has one option
        plan = np.argsort(order.argsort()[problem.routes.job_of], kind="stable")
        return Solution(order, plan.astype(np.int32))
    if problem.is_plant:
        return Solution(
            order, Simulation(problem, order.argsort()[problem.routes.job_of], 0).plan()
        )
    if (parallel := problem.parallel) is None:
        return Solution(order, by_priority(problem, order.argsort()[problem.routes.job_of]))
    setups = problem.setups
    ready, times = problem.earliest.tolist(), parallel.times.tolist()
    line, sequences = order.tolist(), [list[int]() for _ in parallel.stage_of]
    for stage in range(problem.stages):
        free, arrivals, clock = dict.fromkeys(parallel.machines(stage), 0), {}, 0
        for job in line:
            choices = []
            for machine, since in free.items():
                if times[job][machine] != BARRED:
                    sequence, setup = sequences[machine], 0
                    if setups and sequence:
                        families = setups.families[sequence[-1]], setups.families[job]
                        setup = int(setups.tables[setups.table_of[machine]][families])
                    end = max(ready[job], since + setup) + times[job][machine]
                    choices.append((end, since, machine))
            if choices:
                end, _, machine = min(choices)
                sequences[machine].append(job)
                clock = free[machine] = ready[job] = end
            arrivals[job] = ready[job] if choices else max(ready[job], clock)
        if problem.tie_ranks is not None:
            line.sort(key=problem.tie_ranks[stage].tolist().__getitem__)
        line.sort(key=arrivals.__getitem__)
    options = (parallel.times != BARRED).cumsum().reshape(parallel.times.shape) - 1
    plan = np.concatenate([options[jobs, machine] for machine, jobs in enumerate(sequences)])
    return Solution(order, plan.astype(np.int32))


def with_plan(problem: Problem, solution: Solution) -> Solution:
    is_lacking = problem.can_overtake and solution.plan is None
    return (
        replace(solution, plan=dispatch(problem, solution.order).plan) if is_lacking else solution
    )


def member_of(problem: Problem, solution: Solution) -> np.ndarray:
    """The row that stands for it in a population."""
    plan = with_plan(problem, solution).plan if problem.by_operations else None
    if plan is None:
        return solution.order.astype(np.int32)
    if not problem.has_holds:
        return plan
    return np.append(plan, 0 * plan if solution.holds is None else solution.holds).astype(np.int32)


def by_priority(problem: Problem, ranks: np.ndarray) -> np.ndarray:
    """A machine that is free takes the waiting operation of least rank. Setups aren't foreseen.

    An operation waits at the machine that would end it soonest, after all that waits there.
    """
    routes = problem.routes
    machines, times, firsts = (
        x.tolist() for x in (routes.machines, routes.times, routes.first_options)
    )
    rank_of, goes_on = ranks.tolist(), [*(routes.step_of[1:] > 0).tolist(), False]
    waiting = [list[tuple[float, int, int]]() for _ in range(routes.machine_count)]
    loads, is_busy, plan = [0] * len(waiting), [False] * len(waiting), []
    # An event is a time, and an operation that arrives or else a machine that looks for work.
    events = sorted(
        (at, 0, x) for at, x in zip(problem.earliest.tolist(), routes.firsts.tolist(), strict=False)
    )
    while events:
        now, is_machine, which = heapq.heappop(events)
        if not is_machine:
            option = firsts[which]
            if firsts[which + 1] > option + 1:
                ends = [
                    max(loads[machines[x]], now) + times[x]
                    for x in range(option, firsts[which + 1])
                ]
                option += ends.index(min(ends))
            machine = machines[option]
            loads[machine] = max(loads[machine], now) + times[option]
            heapq.heappush(waiting[machine], (rank_of[which], which, option))
            if not is_busy[machine]:
                is_busy[machine] = True
                heapq.heappush(events, (now, 1, machine))
        elif waiting[which]:
            _, operation, option = heapq.heappop(waiting[which])
            plan.append(option)
            heapq.heappush(events, (now + times[option], 1, which))
            if goes_on[operation]:
                heapq.heappush(events, (now + times[option], 0, operation + 1))
        else:
            is_busy[which] = False
    return np.array(plan, np.int32)

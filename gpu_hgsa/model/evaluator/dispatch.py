"""From one order to every machine's sequence, where stages have several machines or are skipped."""

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.parallel import BARRED
from gpu_hgsa.model.solution import Solution


def dispatch(problem: Problem, order: np.ndarray) -> Solution:
    """The first stage serves jobs in `order`, and each later one as they arrive.

    A job takes the machine on which it ends soonest; of equals, the one that was free first.
    One that skips a stage keeps its place in the line, so that the order still has a say.
    """
    parallel, setups = problem.parallel, problem.setups
    assert parallel is not None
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
    return Solution(order, tuple(map(tuple, sequences)))

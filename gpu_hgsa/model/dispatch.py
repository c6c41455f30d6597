"""From one order to every machine's queue, where stages have several machines or are skipped."""

from collections.abc import Sequence

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.stages import BARRED, Queues


def dispatch(problem: Problem, order: Sequence[int]) -> Queues:
    """The first stage serves jobs in `order`, and each later one as they arrive.

    A job takes the machine on which it ends soonest; of equals, the one that was free first.
    One that skips a stage keeps its place in the line, so that the order still has a say.
    """
    stages, setups = problem.stages, problem.setups
    assert stages is not None
    ready, times = problem.earliest.tolist(), stages.times.tolist()
    line, queues = [int(job) for job in order], [list[int]() for _ in stages.of_machine]
    for stage in range(problem.machines):
        free, arrivals, clock = dict.fromkeys(stages.machines(stage), 0), {}, 0
        for job in line:
            choices = []
            for machine, since in free.items():
                if times[job][machine] != BARRED:
                    queue, setup = queues[machine], 0
                    if setups and queue:
                        families = setups.families[queue[-1]], setups.families[job]
                        setup = int(setups.tables[setups.table_of[machine]][families])
                    end = max(ready[job], since + setup) + times[job][machine]
                    choices.append((end, since, machine))
            if choices:
                end, _, machine = min(choices)
                queues[machine].append(job)
                clock = free[machine] = ready[job] = end
            arrivals[job] = ready[job] if choices else max(ready[job], clock)
        if problem.tie_ranks is not None:
            line.sort(key=problem.tie_ranks[stage].tolist().__getitem__)
        line.sort(key=arrivals.__getitem__)
    return Queues(tuple(map(int, order)), tuple(map(tuple, queues)))

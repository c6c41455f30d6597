"""Where a replan's search starts: the old sequences, with new work put in sooner or later."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from gpu_hgsa.model.conversion import exact_problem
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.evaluator.simulation import Simulation
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.relisting import relisted
from gpu_hgsa.model.replanning.rest import Rest
from gpu_hgsa.model.replanning.standing import Standing
from gpu_hgsa.model.replanning.timetable import Timetable
from gpu_hgsa.model.revision import LEAVE, START
from gpu_hgsa.model.solution import Solution

_DELAYS = 0, 2, 8  # of a new step, in its own times


def first_lists(
    previous: Previous, standing: Standing, rest: Rest, instance: Instance, kept: list[Timetable]
) -> Iterator[Solution]:
    """`instance` is that of the `rest`. `kept` are whole plans in the old sequences."""
    problem = exact_problem(instance, instance.plant.shop)[0]
    is_queued = np.isin(np.array(standing.table.options)[rest.operations], rest.options)
    if not is_queued.any():
        return
    rough = [_roughly(standing, rest, x) for x in (_DELAYS[:1] if is_queued.all() else _DELAYS)]
    for table in *kept, *rough:
        options, starts = np.array([table.options, table.starts])
        ranks = previous.ranks_with(table.leaves, standing.grid.old[LEAVE])
        if np.isin(options := options[rest.operations], rest.options).all():
            chosen = np.flatnonzero(np.isin(rest.options, options))
            plan = relisted(problem, chosen, starts[rest.operations], ranks[rest.operations])
            if len(plan) == len(chosen):
                yield Solution(problem.routes.job_order(plan), plan)
        if table is rough[0] and not standing.keeps_one_order:  # no machine waits for its old turn
            with suppress(Unworkable):
                plan = Simulation(problem, starts[rest.operations], 0).plan()
                yield Solution(problem.routes.job_order(plan), plan)


def _roughly(standing: Standing, rest: Rest, delay: int) -> Timetable:
    """Old operations as they were planned, and others as if no machine were busy."""
    table, grid, of = standing.table.copy(), standing.grid, standing.grid.of
    readies = dict(zip(rest.jobs.tolist(), rest.releases.tolist(), strict=True))
    own = np.split(
        rest.options, np.flatnonzero(np.diff(grid.routes.operation_of[rest.options])) + 1
    )
    for operation, options in zip(
        rest.operations.tolist(), map(np.ndarray.tolist, own), strict=True
    ):
        ready = readies[job := of.jobs[options[0]]]
        if (option := table.options[operation]) in options:
            start, leave = grid.old[[START, LEAVE], operation].tolist()
        else:
            ends = {x: of.end(x, of.worked(x, ready) + delay * of.times[x]) for x in options}
            option = min(ends, key=ends.__getitem__)
            start, leave = max(ready, ends[option] - of.times[option]), ends[option]
        table.options[operation] = option
        table.starts[operation], table.leaves[operation] = start, leave
        readies[job] = max(ready, leave + of.waits[option])
    return table

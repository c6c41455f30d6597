"""A bound on the time spent on setups: each family must be changed to, in each stage."""

import numpy as np

from gpu_hgsa.model.bounds.stages import relaxed_stages
from gpu_hgsa.model.problem import Problem


def least_setups(problem: Problem) -> int:
    setups, total = problem.setups, 0
    assert setups is not None
    for stage in relaxed_stages(problem):
        families, firsts = np.unique(setups.families[stage.jobs], return_index=True)
        needs = stage.setups.copy()
        if len(families) > 1:
            tables = setups.tables[np.unique(setups.table_of[stage.members])]
            table = tables.min(axis=0)[families[:, None], families]
            is_other = ~np.eye(len(families), dtype=bool)
            needs[firsts] = table.min(axis=0, where=is_other, initial=table.max())
        total += int(np.sort(needs)[: -stage.machines].sum())  # a machine's first needs none
    return total

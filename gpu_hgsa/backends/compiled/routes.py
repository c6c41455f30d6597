"""A problem over lists of operations, laid out for the kernels in kernels/shared/lists/."""

from collections.abc import Callable

import numpy as np

from gpu_hgsa.backends.compiled.constraints import PackedRanking, is_narrow
from gpu_hgsa.backends.compiled.plant import plant_sizes
from gpu_hgsa.backends.compiled.sources import pack_from, stated, structs
from gpu_hgsa.backends.interface import LANES, Array, round_up
from gpu_hgsa.model.problem import Problem

_MOST_NEAR_BYTES = 31 * 1024  # so that three chains share 96 KiB


class PackedRoutes:
    def __init__(self, problem: Problem, upload: Callable[[np.ndarray], Array]) -> None:
        routes, setups = problem.routes, problem.setups
        tables = setups.tables if setups else np.zeros((1, 1, 1))
        families, size = problem.steps.families, tables.shape[1]
        rows = np.zeros(len(tables) * size * (size + 1) + LANES, np.int32)
        rows[:-LANES].reshape(-1, size, size + 1)[..., :-1] = tables.transpose(0, 2, 1)
        table_of = setups.table_of[routes.machines] if setups else 0
        starts = (table_of * size + families[routes.operation_of]) * (size + 1)
        rests = np.diff(routes.firsts)[routes.job_of] - 1 - routes.step_of
        options = routes.first_options
        arrays = {
            "options": structs(routes.machines, routes.times, routes.operation_of, starts),
            "operations": structs(
                routes.job_of, families, options[:-1], options[1:], routes.step_of, rests
            ),
            "firsts": routes.firsts.astype(np.int32),
            "setups": rows,
            "operation_of": routes.operation_of,
        }
        self.arrays = {name: upload(array) for name, array in arrays.items()}
        self._ranking = PackedRanking(problem, upload)
        sizes = {"jobs": problem.jobs, "machines": problem.machines, "length": len(routes)}
        more = {"ranking": self._ranking.packed, "family_count": size + 1}
        self.packed = pack_from("Routes", self.arrays | sizes | more)


def list_bytes(problem: Problem, kernel: str) -> int:
    """The scratch that one member takes."""
    length, jobs, machines = problem.length, problem.jobs, problem.machines
    floor, table = stated("shop_floor_bytes", jobs, machines), _table_bytes(problem)
    moves = table + stated("proposals_bytes", length)
    rows = stated("floor_rows", machines, *plant_sizes(problem).values()) if problem.is_plant else 0
    sizes = {
        "ListCosts": floor,
        "PlaceJobs": floor,
        "ListAnneal": moves + stated("trials_bytes", jobs, machines),
        "Tabu": floor
        + stated("tabu_bytes", length, machines)
        + stated("graph_bytes", length, jobs, machines),
        "PlantCosts": table,
        "PlaceInPlant": stated("placing_bytes", jobs, rows),
        "HoldingCosts": table,
    }
    if problem.has_holds:
        moves += stated("holding_judge_bytes", length, machines)
    for name in "Anneal", "HoldingAnneal":
        sizes[f"Parting{name}"] = moves + stated("parting_trials_bytes", lane_bytes(problem))
    sizes["PlantAnneal"] = sizes["HoldingAnneal"] = moves + stated("plant_trials_bytes", jobs, rows)
    return round_up(sizes[kernel], 256)


def lane_bytes(problem: Problem) -> int:
    """Of a list, any holds, and its timetable."""
    return (1 + problem.has_holds) * round_up(4 * problem.length, 64) + round_up(
        _table_bytes(problem), 64
    )


def _table_bytes(problem: Problem) -> int:
    size = stated("timetable_bytes", problem.length, problem.machines)
    if problem.is_plant:
        size += stated("timing_bytes", problem.length, problem.steps.place_count)
    return size + stated("readings_bytes", problem.length) * problem.has_holds


def near_graph_bytes(problem: Problem) -> int:
    """The shared memory that a GPU's tabu search takes for each chain, or 0 if it would be much."""
    if not problem.by_operations or problem.method("moves") != "tabu":
        return 0
    nodes = problem.length + problem.machines + problem.jobs + 1
    size = stated("near_graph_bytes", problem.length, nodes, 2 if is_narrow(problem) else 4)
    return size if size <= _MOST_NEAR_BYTES else 0

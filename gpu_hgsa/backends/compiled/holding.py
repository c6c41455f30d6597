"""What a search with holds adds to a plant, laid out for kernels/shared/holding/."""

from collections.abc import Callable

import numpy as np

from gpu_hgsa.backends.compiled.sources import pack_from, structs
from gpu_hgsa.backends.interface import Array
from gpu_hgsa.model.energy.draws import Draws
from gpu_hgsa.model.objectives import OBJECTIVES
from gpu_hgsa.model.problem import Problem


class PackedHolding:
    def __init__(self, problem: Problem, upload: Callable[[np.ndarray], Array]) -> None:
        tables = dict.fromkeys(["draws", "powers", "price_begins", "prices", "wanted_ends"])
        tables |= _meter(problem.draws) if problem.draws else {}
        if problem.wanted_ends is not None:
            tables["wanted_ends"] = problem.wanted_ends.astype(np.int32)
        self._arrays = {name: None if x is None else upload(x) for name, x in tables.items()}
        fields = self._arrays | {
            "meter": pack_from("Meter", self._arrays),
            "rebate": problem.draws.rebate if problem.draws else 0,
            "deadline": problem.latest_end,
            "leader": [*OBJECTIVES.values()].index(problem.objective),
            "has_changeovers": bool(problem.setups),
        }
        self.packed = pack_from("Holding", fields)


def _meter(draws: Draws) -> dict[str, np.ndarray]:
    meter, tables = draws.meter, {"powers": draws.powers.astype(np.int32)}
    firsts, curves = 0 * meter.idle, [*dict.fromkeys(meter.prices)]
    if curves:
        begins = [np.concatenate([[0], x.begins[1:], [2**31 - 1]]) for x in curves]
        tables["price_begins"] = np.concatenate(begins).astype(np.int32)
        tables["prices"] = np.concatenate([np.append(x.prices, 0) for x in curves]).astype(np.int32)
        firsts = np.cumsum([0, *map(len, begins)])[[*map(curves.index, meter.prices)]]
    by_machine = meter.setup, meter.idle, meter.restart, meter.longest_idle, meter.last_ends
    return tables | {"draws": structs(*by_machine, firsts)}

"""What a search saves over the fastest plan, if that only starts its work at the best moments."""

from concurrent.futures import ProcessPoolExecutor
from typing import Annotated

from typer import Option

import gpu_hgsa
from benchmarks import trials
from benchmarks.energy.shops import Powered
from benchmarks.tables import rivals
from benchmarks.tables.powered import RIVALS_STEPS
from gpu_hgsa import Result

_SLACKS = 0, 2, 5  # percent of the makespan
_SHOPS = "ta041,ta051,ta071,ta081,ta091,ta101,50/1,120/1,120/2,1000/1"


def savings(
    shops: str = _SHOPS,
    seconds: float = 10,
    python: Annotated[str, Option(help="One with OR-Tools, to shift flow shops exactly.")] = "",
) -> None:
    """Print the percentages saved: of the energy beyond what the work needs, and of the cost."""
    names, count = shops.split(","), shops.count(",") + 1
    with ProcessPoolExecutor(2) as pool:
        rows = pool.map(_savings, names, [seconds] * count, [python] * count)
        header = [f"{what} +{slack}%" for what in ("Idle", "Cost") for slack in _SLACKS]
        trials.print_table(["Shop", *header, "Idle by shifting", "Cost by shifting"], [*rows], 1)


def _savings(name: str, seconds: float, python: str) -> list[str | float]:
    shop = Powered.named(name)
    fastest, saved, by_shifting = shop.solved(seconds), [], []
    work = gpu_hgsa.evaluate(shop.instance, fastest, objective="energy").lower_bound
    for objective, floor in ("energy", work), ("energy-cost", 0):
        for slack in _SLACKS:
            deadline = int(fastest.makespan * (100 + slack) // 100)
            base = _shifted(shop, fastest, objective, deadline, python) - floor
            own = shop.solved(seconds, objective=objective, deadline=deadline, start=fastest)
            saved.append(100 * (1 - (own.value - floor) / base))
        by_shifting.append(100 * (1 - base / (_value(fastest, objective) - floor)))
    return [name, *saved, *by_shifting]


def _value(result: Result, objective: str) -> float:
    return (result.energy_kwh if objective == "energy" else result.energy_cost) or 0


def _shifted(shop: Powered, plan: Result, objective: str, deadline: int, python: str) -> float:
    if shop.plant or not python:
        return shop.shifted(plan, objective=objective, deadline=deadline).value
    given = [shop.for_rival(plan, deadline)]
    ((value, _),) = rivals.solved_by(python, "cp_sat_energy.py", given, objective, 0)
    assert value is not None
    return value / RIVALS_STEPS[objective]


if __name__ == "__main__":
    trials.main(savings)

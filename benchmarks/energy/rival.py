"""Beside CP-SAT at equal time, under a deadline 5% after our fastest plan ends."""

from contextlib import suppress
from subprocess import CalledProcessError
from typing import Annotated

from typer import Argument

import gpu_hgsa
from benchmarks import trials
from benchmarks.energy.shops import Powered
from benchmarks.tables import rivals
from benchmarks.tables.powered import RIVALS_STEPS


def rival(
    python: Annotated[str, Argument(help="A Python that has OR-Tools.")],
    shops: str = "ta001,ta011,ta021,ta041,20/1,50/1",
    seconds: float = 10,
) -> None:
    """Print both values. In a flow shop, both start from the fastest plan. Both use every core."""
    rows = []
    for shop in map(Powered.named, shops.split(",")):
        fastest, row = shop.solved(1), []
        deadline = int(1.05 * fastest.makespan)
        script = "cp_sat_plant.py" if shop.plant else "cp_sat_energy.py"
        for objective in "energy", "energy-cost":
            start = None if shop.plant else fastest
            ours = gpu_hgsa.solve(
                shop.instance, seconds, objective=objective, deadline=deadline, start=start
            )
            given, value = [shop.for_rival(fastest, deadline)], None
            with suppress(CalledProcessError):  # it may run out of memory
                ((value, _),) = rivals.solved_by(python, script, given, objective, seconds)
            row += [shop.checked(ours).value, value / RIVALS_STEPS[objective] if value else "none"]
        rows.append([shop.name, *row])
    trials.print_table(["Shop", "kWh", "CP-SAT", "Cost", "CP-SAT"], rows, 1)


if __name__ == "__main__":
    trials.main(rival)

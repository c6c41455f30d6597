"""The product on a made-up plant, as a user runs it, and with every plan checked."""

import math
import tempfile
import warnings
from pathlib import Path
from typing import Any

import gpu_hgsa
from benchmarks.tables.checker import checked_values
from benchmarks.tables.made_up import BEGIN, MadeUpPlant


def read(plant: MadeUpPlant, progress: Any = None) -> gpu_hgsa.Instance:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        return gpu_hgsa.read(plant.saved_in(Path(folder)), begin=BEGIN, progress=progress)


def solved(plant: MadeUpPlant, *limit: float, **options: Any) -> gpu_hgsa.Result:
    return checked(plant, gpu_hgsa.solve(read(plant), *limit, **options))


def checked(plant: MadeUpPlant, result: gpu_hgsa.Result) -> gpu_hgsa.Result:
    values = checked_values(plant, rows_of(result))
    own = result.values | {"energy": result.energy_kwh, "energy-cost": result.energy_cost}
    for name, value in own.items():
        assert value is None or math.isclose(values[name], value, rel_tol=1e-11, abs_tol=1e-8), (
            values,
            result,
        )
    return result


def rows_of(result: gpu_hgsa.Result) -> list[dict[str, Any]]:
    return result.to_pandas().to_dict("records")

"""One run for a front, beside ten runs with deadlines that are each as long."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks import trials
from benchmarks.energy.shops import Powered
from gpu_hgsa import InputError, Result

_RUNS = 10

Point = tuple[float, float]


def hypervolume(points: list[Point], corner: Point) -> float:
    area, least = 0.0, corner[1]
    for first, second in sorted(points):
        area += (corner[0] - first) * max(least - second, 0)
        least = min(least, second)
    return area


def share_covered(front: list[Point], others: list[Point]) -> float:
    """Up to a corner that lies beyond the worst of either by a tenth of their range."""
    points = np.array([*front, *others])
    first, second = points.max(axis=0) + np.ptp(points, axis=0) / 10
    return hypervolume(front, (first, second)) / hypervolume(others, (first, second))


def with_front(name: str, objective: str, seconds: float) -> list[Point]:
    shop = Powered.named(name)
    longer = 1.5 if shop.plant else 1.2  # a plant's makespan jumps by nights and weekends
    latest = int(longer * shop.solved(seconds / 10).makespan)
    result = shop.solved(seconds, objective=f"makespan,{objective}", deadline=latest, front=True)
    return [(x.makespan, shop.checked(x).values[objective]) for x in result.front]


def with_deadline(
    name: str, objective: str, seconds: float, fastest: Result, deadline: int
) -> Point:
    """One that finds no plan in time runs again, from the fastest."""
    solved = partial(Powered.named(name).solved, seconds, objective=objective, deadline=deadline)
    try:
        result = solved()
    except InputError:
        result = solved(start=fastest)
    return result.makespan, result.value


def separately(
    name: str, objective: str, seconds: float, last: float, pool: ProcessPoolExecutor
) -> list[Point]:
    """The first makes the makespan least. The others' deadlines are spread from there to `last`."""
    fastest = Powered.named(name).solved(seconds, objective=f"makespan,{objective}")
    deadlines = np.linspace(fastest.value, max(last, fastest.value + _RUNS), _RUNS)[1:].astype(int)
    others = pool.map(partial(with_deadline, name, objective, seconds, fastest), deadlines.tolist())
    return [(fastest.value, fastest.values[objective]), *others]


def fronts(shops: str = "ta041,ta051,ta071,50/1,120/1", seconds: float = 5) -> None:
    """Print the hypervolume of the front, as a share of that of the separate runs."""
    rows = []
    with ProcessPoolExecutor(2) as pool:
        for name in shops.split(","):
            for objective in "energy", "energy-cost":
                front = with_front(name, objective, seconds)
                others = separately(name, objective, seconds, front[-1][0], pool)
                rows.append([name, objective, len(front), share_covered(front, others)])
    trials.print_table(["Shop", "Against the makespan", "Plans", "Share"], rows, 3)


if __name__ == "__main__":
    trials.main(fronts)

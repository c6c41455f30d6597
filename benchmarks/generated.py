"""Made-up problems of every kind. Tuning takes seeds from 100, and reports lower ones."""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

import gpu_hgsa
from gpu_hgsa.model.bounds.makespan import ordinary_bound

# Their times hang together, as real ones do: a large order is long on every machine.
REAL_KINDS = "job", "quantity", "bottleneck", "products"
BOOKS: dict[str, dict[str, Any]] = {
    "book": {},
    "families": {"setups": 100, "families": 10},
    "real_book": {"kind": "products"},
    "real_families": {"kind": "products", "setups": 100, "families": 10},
}


def generate(kind: str, jobs: int, machines: int, seed: int = 0) -> np.ndarray:
    random, shape = np.random.default_rng([seed, machines, jobs]), (jobs, machines)
    uniform = random.integers(1, 100, shape)
    kinds = {
        "uniform": uniform,
        "job_correlated": uniform // 2 + random.integers(1, 60, (jobs, 1)),
        "machine_correlated": uniform + random.integers(0, 12, (1, machines)),
        "skewed": np.ceil(random.lognormal(3, 0.9, shape)),
        "zeros": uniform * (random.random(shape) > 0.4),
        "fine": random.integers(1000, 100_000, shape),
    }
    ordered = random.lognormal(3.5, 0.8, (jobs, 1)) * random.uniform(0.7, 1.3, shape)
    by_product = random.uniform(0.3, 1.7, (8, machines))[random.integers(0, 8, jobs)]
    real = (
        random.uniform(10, 90, (jobs, 1)) + random.normal(0, 8, shape),
        ordered,
        ordered * random.uniform(0.6, 1.4, machines),
        random.lognormal(3.5, 0.6, (jobs, 1)) * by_product,
    )
    kinds |= {name: times.clip(min=1) for name, times in zip(REAL_KINDS, real, strict=True)}
    if kind not in kinds:
        raise gpu_hgsa.InputError(f"{kind} is no kind of instance. Use one of {', '.join(kinds)}.")
    return kinds[kind].astype(np.int64)


def generate_order_book(
    jobs: int, machines: int, seed: int, setups: int = 0, families: int = 0, kind: str = "uniform"
) -> gpu_hgsa.Instance:
    """Setups below `setups`, as Ruiz et al. (2005) draw them, and due dates as Vallada et al.
    (2008) do. The seed also chooses how tight those are, and how far apart."""
    times, random = generate(kind, jobs, machines, seed), np.random.default_rng(seed)
    tightness, spread = (0.2, 0.4, 0.6)[seed % 3], (0.2, 0.6, 1)[seed // 3 % 3]
    shares = 1 - tightness + spread * random.uniform(-0.5, 0.5, jobs)
    changes = jobs / 4 if families else jobs
    due = np.rint(shares * (ordinary_bound(times) + (changes + machines) * setups / 3)).clip(0)
    size = families or jobs
    tables = random.integers(1, setups, (machines, size, size)) if setups else None
    if tables is None or not families:
        return gpu_hgsa.Instance(times, due=due, setups=tables)
    return gpu_hgsa.Instance(
        times,
        due=due,
        weights=random.choice([1, 1, 1, 2, 3], jobs),
        families=random.integers(0, families, jobs),
        setups=tables * (1 - np.eye(families, dtype=int)),
    )


def generate_plant(
    seed: int, jobs: int, counts: Sequence[int], tightness: float, families: int = 8
) -> gpu_hgsa.Instance:
    draw, stages, kinds = Random(seed), range(len(counts)), range(families)
    stage_of = [stage for stage in stages for _ in range(counts[stage])]
    speeds = [draw.uniform(0.8, 1.3) for _ in stage_of]
    family = [min(draw.randrange(families), draw.randrange(families + 3)) for _ in range(jobs)]
    unit = [[draw.uniform(0.5, 1.5) * count for count in counts] for _ in kinds]
    barred = {
        (f, stage_of.index(s) + draw.randrange(counts[s]))
        for f in kinds
        for s in stages
        if counts[s] > 1 and draw.random() < 0.25
    }
    skipped = {(f, s) for f in kinds for s in stages[1:-1] if draw.random() < 0.15}
    times = np.full((jobs, len(stage_of)), np.inf)
    for row, f in zip(times, family, strict=True):
        size = draw.lognormvariate(3, 0.6)
        for k, s in enumerate(stage_of):
            if (f, k) not in barred and (f, s) not in skipped:
                row[k] = 1 + int(size * unit[f][s] * speeds[k] * draw.uniform(0.85, 1.15))
    levels = [draw.choice((0, 15, 30, 45)) * count for count in counts]
    setups = [
        [[0 if a == b else int(level * draw.uniform(0.4, 1.6)) for b in kinds] for a in kinds]
        for level in levels
    ]
    least = np.minimum.reduceat(times, np.searchsorted(stage_of, stages), axis=1)
    least[np.isinf(least)] = 0
    load = max(least.sum(axis=0) / counts)
    return gpu_hgsa.Instance(
        least,
        due=[int(300 + draw.random() * tightness * 1.25 * load) for _ in range(jobs)],
        weights=[draw.choice((1, 1, 1, 2, 3)) for _ in range(jobs)],
        families=family,
        setups=np.array(setups),
        parallel=counts,
        parallel_times=times,
    )


def generate_job_shop(jobs: int, machines: int, seed: int) -> gpu_hgsa.Instance:
    """Of Taillard's kind."""
    times, random = generate("uniform", jobs, machines, seed), np.random.default_rng(seed)
    return gpu_hgsa.Instance.from_operations(
        [(job, k, times[job, k]) for job in range(jobs) for k in random.permutation(machines)]
    )

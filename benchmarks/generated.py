"""Made-up flow shops and order books. Tuning takes seeds from 100, and reports lower ones."""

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

"""Random order books, with every feature that a shop may have."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from gpu_hgsa import Instance

FEATURES = ("release", "weights", "setups", "shared setups", "families", "zeros")
STAGE_FEATURES = ("parallel", "skips", "unlike")


def order_book(jobs, machines, *features, seed=0, scale=1):
    """It always has due dates. Times are whole numbers below 100, times `scale`."""
    random = np.random.default_rng([jobs, machines, seed])
    times = random.integers(1, 100, (jobs, machines))
    times *= random.random(times.shape) > 0.3 * ("zeros" in features)
    counts = random.integers(1, 4, machines) if {"parallel", "unlike"} & {*features} else None
    singles = machines if counts is None else counts.sum()
    given = {"parallel": counts, "due": random.integers(0, 50 * (jobs + machines), jobs) * scale}
    if "skips" in features:
        given["skips"] = random.random(times.shape) < 0.3
        given["skips"][np.arange(jobs), random.integers(0, machines, jobs)] = False
        times *= ~given["skips"]
    if "unlike" in features:
        firsts, own = counts.cumsum() - counts, random.integers(1, 100, (jobs, singles)) * 1.0
        barred = random.random(own.shape) < 0.4
        barred[:, firsts] = False
        own[barred | given.get("skips", times < 0).repeat(counts, axis=1)] = np.inf
        times = np.nan_to_num(np.minimum.reduceat(own, firsts, axis=1), posinf=0)
        given["parallel_times"] = own * scale
    if "release" in features:
        given["release"] = random.integers(0, 40 * jobs, jobs) * scale
    if "weights" in features:
        given["weights"] = random.integers(0, 9, jobs)
    if {"setups", "shared setups", "families"} & {*features}:
        size = 3 if "families" in features else jobs
        tables = () if "shared setups" in features else (random.choice([machines, singles]),)
        given["setups"] = random.integers(0, 60, (*tables, size, size)) * scale
        given["families"] = random.integers(0, size, jobs) if "families" in features else None
    return Instance(times * scale, **given)


def job_shop(jobs, machines, *features, seed=0, steps=None):
    """Routes at random, which may return to a machine. With "choices", up to three at a step."""
    random, rows = np.random.default_rng([jobs, machines, seed]), []
    for job in range(jobs):
        for step in range(random.integers(1, 1 + (steps or machines + 1))):
            count = random.integers(1, 4) if "choices" in features else 1
            for machine in random.permutation(machines)[:count]:
                is_zero = "zeros" in features and random.random() < 0.3
                rows.append(
                    (job + 1, step, f"m{machine}", int(random.integers(1, 100)) * (not is_zero))
                )
    shop = Instance.from_operations(rows)
    book = order_book(jobs, shop.machines, *set(features) - {"choices"}, seed=seed)
    job_data = {name: getattr(book, name) for name in ("release", "weights", "setups", "families")}
    return replace(shop, due=book.due * 2 // 3, **job_data)


@st.composite
def job_shops(draw, most_jobs, most_machines, steps=None):
    features = draw(st.sets(st.sampled_from([*FEATURES, "choices"])))
    size = draw(st.integers(1, most_jobs)), draw(st.integers(1, most_machines))
    return job_shop(*size, *features, seed=draw(st.integers(0, 10**6)), steps=steps)


@st.composite
def order_books(draw, most_jobs, most_machines=4, *, staged=False):
    features = draw(st.sets(st.sampled_from(FEATURES)))
    features |= draw(st.sets(st.sampled_from(STAGE_FEATURES), min_size=1)) if staged else set()
    size = draw(st.integers(1, most_jobs)), draw(st.integers(1, most_machines))
    return order_book(*size, *features, seed=draw(st.integers(0, 10**6)))

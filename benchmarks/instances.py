"""The instances that benchmarks run on, by name, and the values published for them."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import gpu_hgsa
from benchmarks.generated import (
    BOOKS,
    REAL_KINDS,
    generate,
    generate_job_shop,
    generate_order_book,
    generate_plant,
)
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.readers import taillard

_PUBLISHED = Path(__file__).with_name("published")
_SIZES = "20x5 20x10 20x20 50x5 50x10 50x20 100x5 100x10 100x20 200x10 200x20 500x20"
TAILLARD = {size: taillard.NAMES[10 * i : 10 * i + 10] for i, size in enumerate(_SIZES.split())}
_HARD = ["50x20", "100x20", "200x20", "500x20"]
_REAL_SIZES, _BOOK_SIZES = ("50x25", "100x8", "150x15", "300x10"), ("100x10", "200x10", "400x10")
_MIXED_SIZES = "150x15", "300x10", "50x25", "100x8"
SETS = TAILLARD | {
    **{kind: tuple(f"{kind}-{size}" for size in _REAL_SIZES) for kind in REAL_KINDS},
    **{kind: tuple(f"{kind}-{size}-4" for size in _BOOK_SIZES) for kind in BOOKS},
    "real-times": tuple(
        f"{kind}-{size}" for kind, size in zip(REAL_KINDS, _MIXED_SIZES, strict=True)
    ),
    "long-routes": tuple(
        f"uniform-{jobs}x{machines}" for jobs in (100, 200) for machines in (40, 60)
    ),
    "vrf": tuple(f"VFR{size}_1" for size in ("100_40", "100_60", "200_40", "200_60", "400_40")),
    "vrf-large": tuple(f"VFR{n}_{m}_1" for n in range(100, 900, 100) for m in (20, 40, 60)),
    "generated": (
        *("uniform-30x50", "uniform-150x30", "job_correlated-120x15", "job_correlated-300x25"),
        *("machine_correlated-80x25", "skewed-70x12", "skewed-250x20", "zeros-60x30"),
        *("zeros-200x15", "fine-90x20"),
    ),
}
_GROUPS = {
    "taillard": list(TAILLARD),
    "hard": _HARD,
    "real": list(REAL_KINDS),
    "books": list(BOOKS),
    "easy": [size for size in TAILLARD if size not in _HARD],
}


def expand(sets: str) -> dict[str, tuple[str, ...]]:
    """Each column of a table with its instances. "hard:3" takes the first three of each column."""
    columns = {}
    for part in sets.split(","):
        group, _, first = part.partition(":")
        for name in _GROUPS.get(group, [group]):  # any other name is one instance
            columns[name] = SETS.get(name, (name,))[: int(first) if first.isdecimal() else None]
    return columns


@cache
def load(name: str, vrf_folder: Path | None = None) -> gpu_hgsa.Instance:
    if match := re.fullmatch(r"([a-z_]+)-(\d+)x(\d+)(?:-(\d+))?", name):
        kind, numbers = match[1], (int(match[2]), int(match[3]), int(match[4] or 0))
        if kind in BOOKS:
            return generate_order_book(*numbers, **BOOKS[kind])
        if kind == "job_shop":
            return generate_job_shop(*numbers)
        if kind == "plant":  # with two machines in each stage
            return generate_plant(numbers[2], numbers[0], [2] * numbers[1], tightness=1)
        return gpu_hgsa.Instance(generate(kind, *numbers))
    if name.startswith("VFR"):
        if vrf_folder is None:
            raise gpu_hgsa.InputError(f"{name} needs --vrf, the folder that holds {name}_Gap.txt.")
        return gpu_hgsa.read(vrf_folder / f"{name}_Gap.txt")
    return gpu_hgsa.read(name)


def _rows(file: str) -> Iterable[list[str]]:
    lines = (_PUBLISHED / file).read_text().splitlines()
    return (line.split() for line in lines if not line.startswith("#"))


@cache
def best_known(name: str, shop: str = "ordinary") -> int | None:
    if name in taillard.NAMES:
        return taillard.best_known(load(name), Shop(shop))
    records = {
        f"{size}_{number}": int(makespan)
        for size, *makespans in _rows("vrf.txt")
        for number, makespan in enumerate(makespans, 1)
    }
    return records.get(name) if shop == "ordinary" else None


@cache
def table_4() -> dict[str, dict[str, int]]:
    """The paper's makespans, by algorithm and instance."""
    (_, *algorithms), *rows = _rows("wei2018.txt")
    return {
        algorithm: {row[0]: int(row[column]) for row in rows if row[column] != "-"}
        for column, algorithm in enumerate(algorithms, 1)
    }

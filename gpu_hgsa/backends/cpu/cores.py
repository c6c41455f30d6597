"""How many cores this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

# By file system: the files that give a control group's quota, and then its period.
_QUOTA_FILES = {"cgroup2": ["cpu.max"], "cgroup": ["cpu.cfs_quota_us", "cpu.cfs_period_us"]}


@cache
def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *quotas(Path("/"))])


def quotas(root: Path) -> Iterator[int]:
    """In whole cores, of each control group that holds this process, however deep it lies."""
    with suppress(OSError, ValueError):  # only Linux has them
        for folder, names in _groups(root):
            with suppress(OSError, ValueError):  # no such file, or the quota "max"
                quota, period = map(int, " ".join((folder / x).read_text() for x in names).split())
                if quota > 0:
                    yield -(-quota // period)


def _groups(root: Path) -> Iterator[tuple[Path, list[str]]]:
    paths = {}
    for line in (root / "proc/self/cgroup").read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            paths["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    for line in (root / "proc/self/mountinfo").read_text().splitlines():
        mount, _, source = line.partition(" - ")
        if (system := source.partition(" ")[0]) in paths:
            # A container mounts only its own part of the tree.
            own, (top, mounted_at) = paths[system], mount.split()[3:5]
            own = own.relative_to(top) if own.is_relative_to(top) else PurePosixPath()
            for group in own, *own.parents:
                yield root / mounted_at.lstrip("/") / group, _QUOTA_FILES[system]

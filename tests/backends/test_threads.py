"""The CPU's resident threads."""

import sys
import threading

import pytest

import gpu_hgsa
from gpu_hgsa.backends.cpu import cores, library


@pytest.fixture
def started(monkeypatch):
    """The threads that start. Only `room` of them can."""

    class Started(list):
        room = 1000

    def start_if_room(thread):
        if len(threads) >= threads.room:
            raise RuntimeError("can't start new thread")
        threads.append(thread)
        start(thread)

    threads, start = Started(), threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", start_if_room)
    return threads


def order_on(threads):
    return gpu_hgsa.solve("ta051", generations=12, backend="cpu", threads=threads).order


def test_threads_start_once_and_end_with_the_search(started):
    order_on(4)
    assert len(started) == 3 and not any(thread.is_alive() for thread in started)


@pytest.mark.parametrize("room", [0, 1])
def test_a_search_goes_on_with_the_threads_that_can_start(started, room):
    started.room = room
    assert order_on(4) == order_on(1) and len(started) == room


@pytest.mark.skipif(sys.platform != "linux", reason="looks for Linux's library names")
def test_the_kernels_need_no_cpp_runtime():
    built = [path.read_bytes() for path in library._LIBRARIES.glob("*.so")]
    assert built and not any(b"libstdc++" in data or b"libc++" in data for data in built)


V1 = "37 36 0:33 {} /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct"
V2 = "46 36 0:42 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw"
QUOTAS = {
    "v2 at the top": ("0::/", V2, {"cpu.max": "250000 100000"}, [3]),
    "v2 with none": ("0::/", V2, {"cpu.max": "max 100000"}, []),
    "v2 above the process": (
        "0::/pods/pod7/app",
        V2,
        {"pods/pod7/app/cpu.max": "max 100000", "pods/pod7/cpu.max": "200000 100000"},
        [2],
    ),
    "v1 in a container": (
        "5:memory:/elsewhere\n4:cpu,cpuacct:/docker/abc",
        V1.format("/docker/abc"),
        {"cpu,cpuacct/cpu.cfs_quota_us": "50000", "cpu,cpuacct/cpu.cfs_period_us": "100000"},
        [1],
    ),
    "v1 on a host": (
        "4:cpu,cpuacct:/jobs",
        V1.format("/"),
        {
            "cpu,cpuacct/cpu.cfs_quota_us": "-1",
            "cpu,cpuacct/cpu.cfs_period_us": "100000",
            "cpu,cpuacct/jobs/cpu.cfs_quota_us": "400000",
            "cpu,cpuacct/jobs/cpu.cfs_period_us": "100000",
        },
        [4],
    ),
}


@pytest.mark.parametrize(("groups", "mount", "files", "expected"), QUOTAS.values(), ids=QUOTAS)
def test_every_kind_of_quota_is_found(tmp_path, groups, mount, files, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups, "proc/self/mountinfo": mount}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(cores.quotas(tmp_path)) == expected

"""The CPU's resident threads."""

import sys
import threading

import pytest

import gpu_hgsa
from gpu_hgsa.backends.cpu import library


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
    built = [path.read_bytes() for path in library._LIBRARIES.glob("kernels-*")]
    assert built and not any(b"libstdc++" in data or b"libc++" in data for data in built)

"""Emulated GPUs, driven by the `cuda` back end's own Python.

Real CuPy drives them wherever it is installed. A stand-in takes its place beside a real driver,
which the mock would hide, and under the sanitizers, which can't see into CuPy's memory pool.
"""

import pytest

from gpu_hgsa.backends.cuda.gpu import Gpu, find_gpu
from gpu_hgsa.backends.cuda.install import cupy_installed, has_driver
from tests.emulator.card import COMPILER, LANE_ORDERS, SANITIZED, Card
from tests.emulator.stand_in import StandIn

__all__ = ["COMPILER", "LANE_ORDERS", "Card"]

_REAL_CUPY = cupy_installed() and not has_driver() and not SANITIZED
if _REAL_CUPY:
    from tests.emulator import mock_driver

needs_emulator = pytest.mark.skipif(not COMPILER, reason="the CUDA emulator needs g++")
needs_cupy = pytest.mark.skipif(not _REAL_CUPY, reason="needs a cuda extra, and no NVIDIA driver")


def emulated_gpu(card=None):
    """A GPU with one multiprocessor."""
    card = card or Card()
    if _REAL_CUPY:
        mock_driver.cards.append(card)
        return find_gpu(len(mock_driver.cards) - 1)
    shared = card.shared_bytes
    return Gpu(StandIn(card), 0, "emulator", 1, shared, shared, {"architecture": card.architecture})


def without_a_barrier(code):
    """An `edit` for a card."""
    barrier = "                sync_lanes();\n                moved.store("
    assert code.count(barrier) == 1
    return code.replace(barrier, "moved.store(")

"""Temperatures as tables of whole numbers, so that no kernel takes a logarithm."""

import math

import numpy as np

from gpu_hgsa.backends.interface import LANES, NOISE_SIZE
from gpu_hgsa.backends.randomness.rng import draw

_RANKS = np.argsort(draw(0, np.arange(NOISE_SIZE)), kind="stable")
_EXPONENTIAL = -np.log((_RANKS + 0.5) / NOISE_SIZE)  # its quantiles, in a fixed random order
_GUMBEL = np.resize(np.log(_EXPONENTIAL / _EXPONENTIAL.min()), NOISE_SIZE + LANES)


def gumbel_noise(temperature: float) -> tuple[np.ndarray, int, int]:
    """Noise for a sweep, and the shifts up and down that put ticks on its scale.

    On that scale the temperature lies between 32 and 64, so 16 bits hold any price that matters.
    """
    shift = min(max(6 - math.frexp(temperature)[1], -15), 13)
    noise = np.rint(_GUMBEL * min(temperature * 2.0**shift, 1024)).astype(np.uint16)
    return noise, max(shift, 0), max(-shift, 0)


def float_gumbel_noise(temperature: float) -> np.ndarray:
    return (_GUMBEL * temperature).astype(np.float32)


def metropolis_allowances(temperature: float) -> np.ndarray:
    """A move passes if it costs no more than one of these, picked at random."""
    return np.minimum(_EXPONENTIAL * temperature, 2**61).astype(np.int64)

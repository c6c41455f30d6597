"""What each colour in a Gantt chart stands for."""

import numpy as np

BLOCKED, SETUP, BREAK = "#3d3d3d", "#8c8c8c", "#e9e7e1"
DOWN, WAIT = "#d9a5a5", "#2f5d8a"
NOW, FROZEN = "#0b7a3b", "#3b9fe0"
POWER, PRICE, LINE = "#f0c05a", "#5b2c83", "#2f6fb0"
DUE, LATE = "#222222", "#c80000"

# All light enough to carry black text, and none grey, which is for time not worked.
PALETTE = (
    "#6fa8dc", "#f6a04d", "#7cc576", "#ee7f7f", "#b497d6", "#f2d450", "#5cc8c8",
    "#f2a2ce", "#c49a6c", "#bcd25f", "#b3d4f5", "#fbd0a0", "#b9e6c3", "#d884c4",
    "#8f95e8", "#f8c1bb", "#4db899", "#dccbf0", "#cdb53c", "#a5e8f0",
)  # fmt: skip
RGB = np.array([[*bytes.fromhex(colour[1:])] for colour in PALETTE]) / 255
_MOST_JOBS_WITH_OWN_COLOUR = 120
MOST_JOBS_AS_BARS = 1000


def jobs_per_colour(jobs: int) -> int:
    """Thin bars in many colours blur to grey, so a long order is coloured in about 20 bands."""
    if jobs <= _MOST_JOBS_WITH_OWN_COLOUR:
        return 1
    return next(size for size in (10, 20, 25, 50, 100, 200, 250, 500, 1000) if jobs <= 20 * size)


def job_colours(jobs: int) -> np.ndarray:
    """(jobs, 3) RGB, by position in the order."""
    band, positions = jobs_per_colour(jobs), np.arange(jobs)
    colours = RGB[positions // band % len(RGB)]
    if band > 1 and jobs <= MOST_JOBS_AS_BARS:
        colours[1::2] *= 0.84  # tells neighbours apart where there is no room for an outline
    return colours

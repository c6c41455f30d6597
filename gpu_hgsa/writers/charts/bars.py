"""The operations of a Gantt chart: as bars, or as pixels once they are too many to tell apart."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from gpu_hgsa.model.schedule import Schedule

BLOCKED_COLOUR = "#3d3d3d"

# All light enough to carry black text, and none grey, which means blocked.
_PALETTE = np.array([
    to_rgb(colour)
    for colour in (
        "#6fa8dc", "#f6a04d", "#7cc576", "#ee7f7f", "#b497d6", "#f2d450", "#5cc8c8",
        "#f2a2ce", "#c49a6c", "#bcd25f", "#b3d4f5", "#fbd0a0", "#b9e6c3", "#d884c4",
        "#8f95e8", "#f8c1bb", "#4db899", "#dccbf0", "#cdb53c", "#a5e8f0",
    )
])  # fmt: skip
_MOST_JOBS_WITH_OWN_COLOUR = 120
_MOST_JOBS_AS_BARS, _MOST_BARS = 1000, 50_000
_BAR_HEIGHT, _BLOCKED_HEIGHT = 0.8, 0.3  # of a machine's row


def jobs_per_colour(jobs: int) -> int:
    """Thin bars in many colours blur to grey, so a long order is coloured in about 20 bands."""
    if jobs <= _MOST_JOBS_WITH_OWN_COLOUR:
        return 1
    return next(size for size in (10, 20, 25, 50, 100, 200, 250, 500, 1000) if jobs <= 20 * size)


def job_colours(jobs: int) -> np.ndarray:
    """(jobs, 3) RGB, by position in the order."""
    band, positions = jobs_per_colour(jobs), np.arange(jobs)
    colours = _PALETTE[positions // band % len(_PALETTE)]
    if band > 1 and jobs <= _MOST_JOBS_AS_BARS:
        colours[1::2] *= 0.84  # tells neighbours apart where there is no room for an outline
    return colours


def draw_operations(axes: Axes, schedule: Schedule) -> None:
    jobs, machines = schedule.starts.shape
    if jobs <= _MOST_JOBS_AS_BARS and jobs * machines <= _MOST_BARS:
        _draw_bars(axes, schedule)
    else:
        _draw_pixels(axes, schedule)


def _draw_bars(axes: Axes, schedule: Schedule) -> None:
    """One path a colour keeps vector files small and quick."""
    jobs, machines = schedule.starts.shape
    colours = job_colours(jobs)
    outline = 0.6 if jobs + machines <= 60 else 0
    for colour in np.unique(colours, axis=0):
        chosen = (colours == colour).all(axis=1)
        bars = _rectangles(schedule.starts[chosen], schedule.ends[chosen], _BAR_HEIGHT)
        axes.add_artist(PathPatch(bars, facecolor=colour, edgecolor="white", linewidth=outline))
    blocked = _rectangles(schedule.ends, schedule.leaves, _BLOCKED_HEIGHT)
    axes.add_artist(PathPatch(blocked, facecolor=BLOCKED_COLOUR, linewidth=0))


def _rectangles(starts: np.ndarray, ends: np.ndarray, height: float) -> Path:
    jobs, machines = np.nonzero(ends > starts)
    left, right = starts[jobs, machines], ends[jobs, machines]
    top, bottom = machines - height / 2, machines + height / 2
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    return Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))


def _draw_pixels(axes: Axes, schedule: Schedule) -> None:
    """Each pixel mixes work, blocking and idle white in their true shares."""
    jobs, machines = schedule.starts.shape
    colours, span = job_colours(jobs), float(schedule.makespan) or 1.0
    edges = np.linspace(0, span, math.ceil(axes.bbox.width) + 1)
    image = np.empty((machines, len(edges) - 1, 3))
    columns = zip(schedule.starts.T, schedule.ends.T, schedule.leaves.T, strict=True)
    for machine, (starts, ends, leaves) in enumerate(columns):
        working, blocked = _coverage(starts, ends, edges), _coverage(ends, leaves, edges)
        colour = colours[np.searchsorted(leaves, edges[:-1]).clip(max=jobs - 1)]
        mixed = working * colour + blocked * to_rgb(BLOCKED_COLOUR) + (1 - working - blocked)
        image[machine] = mixed.clip(0, 1)
    borders = np.arange(machines + 1) - 0.5
    axes.pcolormesh(edges, borders, image, rasterized=True)  # imshow takes far more memory
    gap = (1 - _BAR_HEIGHT) * axes.bbox.height / machines * 72 / axes.figure.dpi  # in points
    axes.hlines(borders, 0, span, color="white", linewidth=gap)


def _coverage(starts: np.ndarray, ends: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """(pixels, 1): the share of each pixel that these successive intervals cover."""
    totals = np.cumsum(ends - starts)
    moments = np.column_stack([starts, ends]).ravel()
    covered = np.column_stack([totals - (ends - starts), totals]).ravel()
    return (np.diff(np.interp(edges, moments, covered)) / (edges[1] or 1))[:, None]

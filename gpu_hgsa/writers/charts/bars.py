"""The operations of a Gantt chart: as bars, or as pixels once they are too many to tell apart."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from gpu_hgsa.writers.charts.scene import Scene
from gpu_hgsa.writers.colours import BLOCKED, MOST_JOBS_AS_BARS, SETUP, WAIT

_MOST_BARS = 50_000
# Shares of a machine's row.
_BAR_HEIGHT, _SETUP_HEIGHT, _BLOCKED_HEIGHT, _WAIT_HEIGHT = 0.8, 0.55, 0.3, 0.035


def draw_operations(axes: Axes, scene: Scene) -> None:
    count = len(scene.colours) * len(scene.jobs) / scene.schedule.instance.jobs
    are_few = len(scene.jobs) <= MOST_JOBS_AS_BARS and count <= _MOST_BARS
    (_draw_bars if are_few else _draw_pixels)(axes, scene)


def add_bars(
    axes: Axes, left: np.ndarray, right: np.ndarray, rows: np.ndarray, height: float, **look: Any
) -> None:
    """One path for many bars keeps vector files small and quick."""
    top, bottom = rows - height / 2, rows + height / 2
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)])
    path = Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))
    axes.add_artist(PathPatch(path, **{"linewidth": 0, **look}))


def _draw_bars(axes: Axes, scene: Scene) -> None:
    def add(begins: np.ndarray, ends: np.ndarray, which: Any, height: float, **look: Any) -> None:
        spans, left, right = timeline.pieces(begins[which], ends[which])
        add_bars(axes, left, right, each.machine[which][spans], height, **look)

    schedule, timeline, each = scene.schedule, scene.timeline, scene.schedule.operations
    is_roomy = len(scene.jobs) + schedule.instance.machines <= 60
    outline = {"edgecolor": "white", "linewidth": 0.6 if is_roomy else 0.3 * bool(scene.groups)}
    for colour in np.unique(scene.colours, axis=0):
        which = (scene.colours == colour).all(axis=1)
        add(each.start, each.end, which, _BAR_HEIGHT, facecolor=colour, **outline)
    if each.setup_start is not None:
        add(each.setup_start, each.start, ..., _SETUP_HEIGHT, facecolor=SETUP)
    add(each.end, each.leave, ..., _BLOCKED_HEIGHT, facecolor=BLOCKED)
    if (waits := schedule.instance.plant.waits) is not None:
        spans, left, right = timeline.pieces(each.end, each.end + waits[each.options])
        # Several may wait at once, so neighbours take turns at three heights below their bars.
        turns = np.lexsort((each.start, each.machine)).argsort() % 3
        rows = (each.machine + _BAR_HEIGHT / 2 + _WAIT_HEIGHT * 1.6 * (turns + 0.8))[spans]
        add_bars(axes, left, right, rows, _WAIT_HEIGHT, facecolor=WAIT, zorder=2.3)


def _draw_pixels(axes: Axes, scene: Scene) -> None:
    """Each pixel mixes work, setups, blocking and idle white in their true shares."""
    timeline, each, machines = scene.timeline, scene.schedule.operations, scene.schedule.turns
    edges = np.linspace(0, timeline.width, math.ceil(axes.bbox.width) + 1)
    darkness = np.zeros((len(machines), len(edges) - 1, 3))
    for row, own in zip(darkness, machines, strict=True):
        if not len(own):
            continue
        starts, ends, leaves = each.start[own], each.end[own], each.leave[own]
        turn = np.searchsorted(timeline.places(leaves), edges[:-1]).clip(max=len(own) - 1)
        layers = [
            (starts, ends, scene.colours[own[turn]]),
            (ends, leaves, to_rgb(BLOCKED)),
        ]
        if each.setup_start is not None:
            layers.append((each.setup_start[own], starts, to_rgb(SETUP)))
        for since, until, colour in layers:
            _, left, right = timeline.pieces(since, until)
            row += _coverage(left, right, edges) * np.subtract(1, colour)
    borders = np.arange(len(machines) + 1) - 0.5
    # imshow takes far more memory
    axes.pcolormesh(edges, borders, (1 - darkness).clip(0, 1), rasterized=True)
    row_height = axes.bbox.height / abs(np.subtract(*axes.get_ylim())) * 72 / axes.figure.dpi
    axes.hlines(borders, 0, timeline.width, color="white", linewidth=(1 - _BAR_HEIGHT) * row_height)


def _coverage(starts: np.ndarray, ends: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """(pixels, 1): the share of each pixel that these successive intervals cover."""
    if not len(starts):
        return np.zeros((len(edges) - 1, 1))
    totals = np.cumsum(ends - starts)
    moments = np.column_stack([starts, ends]).ravel()
    covered = np.column_stack([totals - (ends - starts), totals]).ravel()
    return (np.diff(np.interp(edges, moments, covered)) / (edges[1] or 1))[:, None]

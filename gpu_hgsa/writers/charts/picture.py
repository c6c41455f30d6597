"""What the charts share: a look, units, and something to draw on."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import ENERGY, Objective
from gpu_hgsa.model.wording import wrong_argument
from gpu_hgsa.writers.dates import length_unit
from gpu_hgsa.writers.names import label

DPI = 150
CURVE_INCHES = 9, 4.8
NAME_SIZE = 8  # points
LINE = 0.15  # inches that a line of such text needs

# Used where installed, for the scripts that Matplotlib's own font lacks.
_FALLBACK_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "Noto Sans Devanagari",
    "Noto Sans Thai",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Arial Unicode MS",
    "Hiragino Sans",
    "Microsoft YaHei",
    "Malgun Gothic",
)
_STYLE: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#999999",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlepad": 10,
    "axes.titlesize": 12,
    "font.size": 9,
    "grid.color": "#e6e6e6",
    "legend.frameon": False,
    "svg.fonttype": "none",  # names stay searchable, and the viewer's fonts can show any script
    "text.parse_math": False,  # a $ in a name is a $
}


@contextmanager
def picture(path: Path, suffix: str) -> Iterator[Figure]:
    """Yields a blank figure, then saves it. The user's Matplotlib settings are left out of it."""
    with _styled(_STYLE, afresh=True):
        figure, image = Figure(dpi=DPI), io.BytesIO()
        FigureCanvasAgg(figure)
        yield figure
        # Through memory, since Matplotlib can't tidy up after a write that fails midway.
        figure.savefig(image, format=suffix[1:], dpi=DPI, bbox_inches="tight", pad_inches=0.2)
    path.write_bytes(image.getbuffer())


@contextmanager
def users_axes(ax: Any, size: tuple[float, float]) -> Iterator[Axes]:
    """Yields `ax`, or those of a new pyplot figure, which a notebook then shows."""
    if ax is not None and not isinstance(ax, Axes):
        raise wrong_argument("ax", "a Matplotlib Axes", ax)
    if ax is None:
        from matplotlib import pyplot

        # Outside the style, whose end would undo what a notebook sets as pyplot starts.
        figure = pyplot.figure(figsize=size, layout="constrained")
    with _styled(_STYLE if ax is None else {"text.parse_math": False}, afresh=False):
        yield figure.add_subplot() if ax is None else ax


@contextmanager
def _styled(style: dict[str, Any], afresh: bool) -> Iterator[None]:
    installed = set(fontManager.get_font_names())
    fonts = ["DejaVu Sans"] if afresh else matplotlib.rcParams["font.family"]
    fonts = [*fonts, *(font for font in _FALLBACK_FONTS if font in installed), "sans-serif"]
    with (
        matplotlib.style.context(style | {"font.family": fonts}, after_reset=afresh),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        log = logging.getLogger("matplotlib.font_manager")
        log.addFilter(_is_news)
        try:
            yield
        finally:
            log.removeFilter(_is_news)


def _is_news(record: logging.LogRecord) -> bool:
    """That a fallback font has no bold is not."""
    return "Failed to find font weight" not in record.getMessage()


def with_unit(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity


def quantity_of(objective: Objective, instance: Instance) -> str:
    if not objective.is_weighted or instance.weights is None:
        return objective.label.capitalize()
    return f"Weighted {objective.label}"


def unit_of(objective: Objective, instance: Instance) -> str:
    if objective.counts_time:
        return length_unit(instance) or label(instance.unit)
    return "kWh" * (objective is ENERGY)


def inches(axes: Axes) -> np.ndarray:
    return np.array(axes.bbox.size) / axes.figure.dpi


def text_width(axes: Axes, name: str) -> float:
    """In inches."""
    text = axes.text(0, 0, name, size=NAME_SIZE)
    width = text.get_window_extent().width / axes.figure.dpi
    text.remove()
    return width

"""What the charts share: a look, a way to write numbers, and saving."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

DPI = 150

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
    installed = set(fontManager.get_font_names())
    fonts = ["DejaVu Sans", *(font for font in _FALLBACK_FONTS if font in installed), "sans-serif"]
    style = _STYLE | {"font.family": fonts}
    with matplotlib.style.context(style, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure = Figure(dpi=DPI)
        FigureCanvasAgg(figure)
        yield figure
        figure.savefig(path, format=suffix[1:], dpi=DPI, bbox_inches="tight", pad_inches=0.2)


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e7 <= abs(value) < 1e15 else f"{value:,.8g}"


def with_unit(quantity: str, unit: str) -> str:
    return f"{quantity} ({unit})" if unit else quantity

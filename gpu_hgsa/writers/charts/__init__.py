"""Charts. Only this folder imports Matplotlib."""

import os
import sys
from contextlib import suppress
from pathlib import Path


def _load_matplotlib() -> None:
    """A notebook hands its backend down to every command. Matplotlib refuses to load where that
    one isn't installed, though no file is drawn with it."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", "")):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


_load_matplotlib()


def font_path(name: str) -> str:
    """Of one that Matplotlib brings along."""
    from matplotlib import get_data_path

    return str(Path(get_data_path(), "fonts", "ttf", f"{name}.ttf"))

"""The best makespan so far and the lower bound, against the time spent searching."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.bounds import closeness
from gpu_hgsa.writers.charts.picture import number, with_unit
from gpu_hgsa.writers.names import label

_BLUE, _GREY = "#2f6fb0", "#666666"


def draw_convergence(
    figure: Figure,
    history: Sequence[tuple[float, float]],
    bound_history: Sequence[tuple[float, float]],
    seconds: float,
    unit: str,
) -> None:
    if not history:
        raise InputError("A convergence plot needs at least one (seconds, makespan) point.")
    moments, makespans = zip(*history, strict=True)
    best, end = makespans[-1], max(seconds, moments[-1], 0.001)

    figure.set_size_inches(9, 4.8)
    axes = figure.add_subplot()
    _scale_time(axes, moments, end)
    axes.step([*moments, end], [*makespans, best], where="post", color=_BLUE, label="Best so far")
    axes.plot(moments, makespans, "o", color=_BLUE, markersize=3.5, clip_on=False)
    raised, bounds = zip(*bound_history, strict=True)
    lower_bound = min(bounds[-1], best)
    style: dict[str, Any] = {"color": _GREY, "linestyle": "--", "linewidth": 1.2, "zorder": 1}
    bound = f"Lower bound, {number(lower_bound)} at the end"
    axes.step([*raised, end], [*bounds, lower_bound], where="post", label=bound, **style)

    axes.set_title(_title(best, moments[-1], lower_bound))
    axes.set_ylabel(with_unit("Makespan", label(unit)))
    axes.locator_params(axis="y", integer=all(value % 1 == 0 for value in makespans))
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.grid()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)


def _scale_time(axes: Axes, moments: Sequence[float], end: float) -> None:
    """Logarithmic if most improvements would otherwise be crowded against the left edge."""
    if len(moments) > 2 and moments[0] > 0 and median(moments) < end / 10:
        axes.set(xscale="log", xlim=(moments[0] / 1.3, end), xlabel="Seconds (log scale)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if end < 1e4 * moments[0] else (1,)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set(xlim=(0, end), xlabel="Seconds")


def _title(best: float, found: float, lower_bound: float) -> str:
    moment = f"{found:.2g}" if found < 10 else f"{found:,.0f}"
    title = f"Makespan {number(best)} after {moment} s"
    if best <= lower_bound:
        return f"{title}, proved optimal"
    return f"{title}, {closeness(best, lower_bound)}"

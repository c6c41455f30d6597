"""The objective's best value so far and the lower bound, against the time spent searching."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.closeness import verdict
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.writers.charts.picture import quantity_of, unit_of, with_unit
from gpu_hgsa.writers.colours import LINE
from gpu_hgsa.writers.names import number

_GREY = "#666666"


def draw_convergence(axes: Axes, answer: Answer) -> None:
    # The first point is the input's own order, which would flatten all the others.
    moments, values = zip(*answer.history[len(answer.history) > 2 :], strict=True)
    best, end = values[-1], max(answer.seconds, moments[-1], 0.001)
    _scale_time(axes, moments, end)
    axes.step([*moments, end], [*values, best], where="post", color=LINE, label="Best so far")
    axes.plot(moments, values, "o", color=LINE, markersize=3.5, clip_on=False)
    raised, bounds = zip(*answer.bound_history, strict=True)
    lower_bound = answer.lower_bound
    style: dict[str, Any] = {"color": _GREY, "linestyle": "--", "linewidth": 1.2, "zorder": 1}
    bound = f"Lower bound, {number(lower_bound)} at the end"
    axes.step([*raised, end], [*bounds, lower_bound], where="post", label=bound, **style)

    axes.set_title(_title(answer))
    objective, instance = ranked(answer.objective)[0], answer.schedule.instance
    axes.set_ylabel(with_unit(quantity_of(objective, instance), unit_of(objective, instance)))
    axes.locator_params(axis="y", integer=all(value % 1 == 0 for value in values))
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.xaxis.set_major_formatter(lambda value, _: number(value))
    axes.grid()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)


def _scale_time(axes: Axes, moments: Sequence[float], end: float) -> None:
    """Logarithmic if most improvements would otherwise be crowded against the left edge."""
    moments = [moment for moment in moments if moment > 0]
    if len(moments) > 2 and median(moments) < end / 10:
        axes.set(xscale="log", xlim=(moments[0] / 1.3, end), xlabel="Seconds (log scale)")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if end < 1e4 * moments[0] else (1,)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set(xlim=(0, end), xlabel="Seconds")


def _title(answer: Answer) -> str:
    found = answer.history[-1][0]
    moment = f"{found:.2g}" if found < 10 else f"{found:,.0f}"
    has_doubts = bool(answer.schedule.instance.warnings)
    proved = verdict(
        answer.value, answer.lower_bound, optimal=answer.optimal, has_doubts=has_doubts
    )
    quantity = quantity_of(ranked(answer.objective)[0], answer.schedule.instance)
    return f"{quantity} {number(answer.value)} after {moment} s, {proved}"

"""The plans of a front, by their numbers."""

from matplotlib.axes import Axes

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.wording import counted
from gpu_hgsa.writers.charts.picture import NAME_SIZE, quantity_of, unit_of, with_unit
from gpu_hgsa.writers.colours import LINE
from gpu_hgsa.writers.names import number

_LEAST_APART = 0.03  # of the axes, between two numbers


def draw_front(axes: Axes, answer: Answer) -> None:
    objectives, instance = ranked(answer.objective), answer.schedule.instance
    xs, ys = ([point.values[each.name] for point in answer.front] for each in objectives)
    axes.step(xs, ys, "o-", where="post", color=LINE, linewidth=1, markersize=4)
    width, height, last = xs[-1] - xs[0] or 1, ys[0] - ys[-1] or 1, -1.0
    for plan, (x, y) in enumerate(zip(xs, ys, strict=True), 1):
        if (along := (x - xs[0]) / width + (ys[0] - y) / height) - last >= _LEAST_APART:
            axes.annotate(str(plan), (x, y), (3, 3), textcoords="offset points", size=NAME_SIZE)
            last = along
    for axis, each in zip((axes.xaxis, axes.yaxis), objectives, strict=True):
        axis.set_label_text(with_unit(quantity_of(each, instance), unit_of(each, instance)))
        axis.set_major_formatter(lambda value, _: number(value))
    axes.set_title(f"{counted(len(xs), 'plan')} that no other found beats in both")
    axes.grid()

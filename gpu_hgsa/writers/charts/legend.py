"""A Gantt chart's legend, in as many columns as fit below it."""

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from gpu_hgsa.writers.charts.picture import NAME_SIZE, inches, text_width


def draw_legend(axes: Axes, entries: Sequence[tuple[str, Artist]], inches_below: float) -> None:
    if not entries:
        return
    width, height = inches(axes)
    entry_width = max(text_width(axes, name) for name, _ in entries) + 0.33
    columns = max(1, int(width / entry_width))
    # A legend is filled column by column, but an order is read across.
    entries = [entry for column in range(columns) for entry in entries[column::columns]]
    legend = axes.legend(
        [sample for _, sample in entries],
        [""] * len(entries),
        loc="upper left",
        bbox_to_anchor=(0, -inches_below / height),
        ncols=columns,
        fontsize=NAME_SIZE,
        handlelength=1.2,
        handletextpad=0.5,
        columnspacing=1.2,
        borderaxespad=0,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(name)  # given earlier, a name that starts with _ could be dropped

"""The chart of `gpu-hgsa bench`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter


def draw_throughput(
    figure: Figure, rows: Sequence[Mapping[str, Any]], measures: Mapping[str, str]
) -> None:
    """`measures` gives the title of each key of a row that gets a panel."""

    def case(row: Mapping[str, Any]) -> str:
        return f"{row['jobs']}×{row['machines']}, {row['population']} members"

    cases = list(dict.fromkeys(map(case, rows)))
    backends = list(dict.fromkeys(row["backend"] for row in rows))
    figure.set_size_inches(12, 1.5 + 0.5 * len(cases))
    figure.set_layout_engine("constrained")
    panels, height = figure.subplots(1, len(measures), sharey=True), 0.8 / len(backends)
    for axes, (measure, title) in zip(panels, measures.items(), strict=True):
        for index, backend in enumerate(backends):
            own = [row for row in rows if row["backend"] == backend]
            median, low, high = (
                np.array([row[measure][k] for row in own]) for k in ("median", "low", "high")
            )
            places = [cases.index(case(row)) - 0.4 + (index + 0.5) * height for row in own]
            axes.barh(
                places, median, height, xerr=[median - low, high - median], label=backend, log=True
            )
        axes.set_title(title)
        axes.xaxis.set(major_formatter=EngFormatter(sep=""), minor_formatter=NullFormatter())
    panels[0].set_yticks(range(len(cases)), cases)
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)

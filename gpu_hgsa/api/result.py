"""An answer, with the ways to look at it and to keep it."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gpu_hgsa import writers
from gpu_hgsa.api.arguments import checked_path
from gpu_hgsa.api.summary import summarise
from gpu_hgsa.errors import Error
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.bounds import closeness
from gpu_hgsa.model.wording import listing
from gpu_hgsa.writers.schedules.operations import as_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answer):
    """An order, its schedule, and how close to the optimum it is proved to be."""

    _search: dict[str, Any] = field(default_factory=dict, kw_only=True)  # more, for `summarise`

    @property
    def order_names(self) -> list[str]:
        return self.schedule.job_names

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each operation, and the columns of a schedule file."""
        try:
            import pandas
        except ImportError:
            raise Error("to_pandas needs pandas. Run: pip install pandas") from None
        return pandas.DataFrame(as_columns(self.schedule))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the schedule as .csv, .xlsx or .json, or its Gantt chart as .png, .svg or .pdf."""
        target = checked_path("path", path)
        suffixes = writers.SCHEDULE_SUFFIXES + writers.PICTURE_SUFFIXES
        writers.check_paths([("path", target, suffixes)], [])
        if target.suffix.lower() in writers.PICTURE_SUFFIXES:
            writers.write_gantt(target, self.schedule)
        else:
            writers.write_schedule(target, self.schedule, summarise(self, self._search))

    def plot_gantt(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the schedule on `ax`, or on a new pyplot figure."""
        from gpu_hgsa.writers.charts.gantt import draw_gantt, gantt_inches
        from gpu_hgsa.writers.charts.picture import users_axes

        width, height = gantt_inches(self.schedule)
        with users_axes(ax, (width + 1, height + 2)) as axes:
            draw_gantt(axes, self.schedule)
        return axes

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the best makespan and the lower bound over time, on `ax` or a new figure."""
        from gpu_hgsa.writers.charts.convergence import CONVERGENCE_INCHES, draw_convergence
        from gpu_hgsa.writers.charts.picture import users_axes

        with users_axes(ax, CONVERGENCE_INCHES) as axes:
            draw_convergence(axes, self)
        return axes

    def __repr__(self) -> str:
        proved = "proved optimal" if self.optimal else closeness(self.makespan, self.lower_bound)
        text = f"Result: makespan {self.makespan} ({proved})\n"
        text += f"  order: {listing(self.order_names, 10)}"
        if self._search:
            text += f"\n  search: {self.seconds:.2f} s on {self.backend}; stopped: {self.stopped}"
        return text

"""A live progress bar on standard error, for terminals."""

import time

import numpy as np
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from gpu_hgsa.model.bounds import closeness
from gpu_hgsa.model.ticks import Ticks
from gpu_hgsa.runtime.watcher import Ending, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent


class ProgressBar(Watcher):
    def __init__(self, ticks: Ticks, budget: Budget, incumbent: Incumbent) -> None:
        self._ticks, self._budget, self._incumbent, self._due = ticks, budget, incumbent, 0.0
        self._bar = Progress(
            BarColumn(bar_width=None),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,  # a thread of its own would take time from the search
            transient=True,
            expand=True,
        )
        self._task = self._bar.add_task("", total=1)

    def on_launch(self) -> None:
        if time.perf_counter() < self._due:
            return
        self._due = time.perf_counter() + 0.1
        text = f"generation {self._budget.generation:,}"
        makespan, error = self._incumbent.answer()[0], self._budget.rounding_error
        if self._ticks.exact:  # a rounded makespan is not the user's
            text += f", makespan {self._ticks.to_time(np.array(makespan)).item()}"
        if (bound := self._incumbent.best_bound - error) > 0:
            text += f", {closeness(makespan + error, bound)}"
        self._bar.start()
        self._bar.update(
            self._task, completed=self._budget.progress, description=text, refresh=True
        )

    def on_finish(self, ending: Ending) -> None:
        self._bar.stop()

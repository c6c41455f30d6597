"""A live progress bar, for a terminal or a notebook."""

import sys
import time
from abc import ABC, abstractmethod
from typing import Any

from gpu_hgsa.model.closeness import closeness
from gpu_hgsa.model.conversion import Conversion
from gpu_hgsa.runtime.watchers import Ending, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent


def progress_bar(conversion: Conversion, budget: Budget, incumbent: Incumbent) -> Watcher:
    ipython = sys.modules.get("IPython")
    if hasattr(ipython and ipython.get_ipython(), "kernel"):
        return _NotebookBar(conversion, budget, incumbent)
    is_terminal = sys.stderr and sys.stderr.isatty()
    return (_TerminalBar if is_terminal else _LoggedLines)(conversion, budget, incumbent)


class _Bar(Watcher, ABC):
    interval = 0.1  # seconds

    def __init__(self, conversion: Conversion, budget: Budget, incumbent: Incumbent) -> None:
        self._conversion, self._budget, self._incumbent = conversion, budget, incumbent
        self._due = 0.0

    @abstractmethod
    def show(self, share: float, text: str) -> None: ...

    def on_launch(self) -> None:
        if time.perf_counter() >= self._due:
            self._due = time.perf_counter() + self.interval
            self.show(self._budget.progress, self._text())

    def on_finish(self, ending: Ending) -> None:
        was_cut_short = ending.reason in ("interrupted", "terminated", "callback", "fault")
        self.show(self._budget.progress if was_cut_short else 1, self._text())

    def _text(self) -> str:
        text, conversion = f"{self._budget.seconds:.1f} s", self._conversion
        cost, bound = self._incumbent.answer()[0], self._incumbent.best_bound
        is_only_a_part = conversion.instance.plant.state is not None  # of a replan
        if is_only_a_part or not conversion.is_true(cost):
            return text
        if conversion.exact:  # a rounded value is not the user's
            text += f", {conversion.objective.label} {conversion.value(cost)}"
        most, least = conversion.value(cost + conversion.error), conversion.bound(bound)
        if least >= most:
            return f"{text}, proved optimal"
        return f"{text}, {closeness(most, least)}" if least > 0 else text


class _TerminalBar(_Bar):
    """It goes when the search ends."""

    def __init__(self, *watched: Any) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

        super().__init__(*watched)
        self._bar = Progress(
            BarColumn(bar_width=None),
            TaskProgressColumn(),
            TextColumn("{task.description}", markup=False),
            console=Console(stderr=True),
            auto_refresh=False,  # a thread of its own would take time from the search
            redirect_stdout=sys.stdout is not None and sys.stdout.isatty(),
            transient=True,
            expand=True,
        )
        self._task = self._bar.add_task("", total=1)

    def show(self, share: float, text: str) -> None:
        self._bar.start()
        self._bar.update(self._task, completed=share, description=text, refresh=True)

    def on_finish(self, ending: Ending) -> None:
        self._bar.stop()


class _LoggedLines(_Bar):
    interval = 5

    def show(self, share: float, text: str) -> None:
        print(f"{share:4.0%} {text}", file=sys.stderr, flush=True)


class _NotebookBar(_Bar):
    """Plain HTML, so that no widget extension is needed."""

    interval = 0.2
    _handle: Any = None

    def show(self, share: float, text: str) -> None:
        from IPython.display import display

        html = f'<progress value="{share:.3f}" style="vertical-align: middle"></progress> {text}'
        forms = {"text/html": html, "text/plain": f"{share:.0%} {text}"}
        if self._handle:
            self._handle.update(forms, raw=True)
        else:
            self._handle = display(forms, raw=True, display_id=True)

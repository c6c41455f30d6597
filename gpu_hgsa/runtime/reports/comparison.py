"""The back ends side by side, for `gpu-hgsa bench`. Each figure is ready for JSON."""

from contextlib import closing
from dataclasses import asdict, replace
from typing import Any

from gpu_hgsa.backends.checks.samples import sample_problem
from gpu_hgsa.backends.checks.selfcheck import task_difference
from gpu_hgsa.backends.checks.throughput import Rate, measure, rate_of
from gpu_hgsa.backends.cuda.gpu import find_gpu
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.runtime.hardware.devices import BACKENDS, Share, open_backend
from gpu_hgsa.runtime.reports.workloads import Workload, settled
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search

WORTHS = {"scoring": "schedules", "annealing": "moves", "beams": "nodes"}  # and their measures
_MOST_FOR_NUMPY = 1024  # members: more would take minutes


class Comparison:
    def __init__(self, share: Share, repeats: int) -> None:
        self._share, self._repeats = share, repeats
        self.devices: dict[str, str] = {}
        self.left_out: dict[str, str] = {}
        self.rows: list[dict[str, Any]] = []
        self.searches: list[dict[str, Any]] = []
        self.gpu_in_cores: list[dict[str, Any]] = []
        self.workloads: list[dict[str, Any]] = []
        for name in BACKENDS:
            try:
                with closing(open_backend(name, sample_problem(2, 2), share)) as backend:
                    self.devices[name] = backend.detail
            except BackendError as error:
                self.left_out[name] = str(error)
        self.gpu = find_gpu(share.device).report if "cuda" in self.devices else None

    @property
    def agree(self) -> bool:
        return all(row["agrees"] for row in self.rows + self.workloads)

    def report(self) -> dict[str, Any]:
        shown = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return shown | {"agree": self.agree}

    def add_throughput(self, problem: Problem, populations: list[int]) -> None:
        rows = [row for members in populations for row in self._rows(problem, members)]
        self.rows += rows
        if not {"cuda", "cpu"} <= self.devices.keys():
            return
        one_thread = replace(self._share, threads=1)
        core = [self._measure("cpu", problem, members, one_thread)[0] for members in populations]
        worth = {  # each side at the population that suits it best
            kind: max(row[name]["median"] for row in rows if row["backend"] == "cuda")
            / max(rates[name].median for rates in core)
            for kind, name in WORTHS.items()
        }
        self.gpu_in_cores.append(_size(problem) | worth)

    def add_workload(self, workload: Workload) -> None:
        """NumPy is left out, since it takes these one move at a time."""
        if "cpu" not in self.devices:
            return
        problem, best = workload.problem, settled(workload.problem)
        row: dict[str, Any] = {"kind": workload.kind, "unit": workload.unit, "agrees": True}
        sides = {"core": ("cpu", replace(self._share, threads=1))}
        sides |= {name: (name, self._share) for name in self.devices if name != "numpy"}
        for side, (name, share) in sides.items():
            with closing(open_backend(name, problem, share)) as backend, backend.active():
                row[side] = asdict(rate_of(backend, workload.work(backend, best), self._repeats))
                if name == "cuda":
                    row["agrees"] = not task_difference(backend, backend.host, workload.task)
                    row["gpu_in_cores"] = row["cuda"]["median"] / (row["core"]["median"] or 1)
        self.workloads.append(_size(problem) | row)

    def add_searches(self, problem: Problem, seconds: float) -> None:
        for name in ["auto"] * ("cuda" in self.devices) + list(self.devices):
            device = self._share.device if name in ("auto", "cuda") else None
            settings = Settings(seconds, backend=name, threads=self._share.threads, device=device)
            outcome = search(Instance(problem.times), settings)
            facts = "makespan", "seconds", "generations", "stopped", "warnings"
            self.searches.append(
                _size(problem)
                | {"backend": name, "device": outcome.device}
                | {fact: getattr(outcome.result, fact) for fact in facts}
                | {"moves": outcome.ending.moves, "nodes": outcome.ending.nodes}
            )

    def _rows(self, problem: Problem, members: int) -> list[dict[str, Any]]:
        names = [name for name in self.devices if name != "numpy" or members <= _MOST_FOR_NUMPY]
        if "numpy" not in names:
            self.left_out["numpy"] = f"Populations above {_MOST_FOR_NUMPY:,} would take it minutes."
        measured = {name: self._measure(name, problem, members, self._share) for name in names}
        rows = []
        for backend, (rates, digest) in measured.items():
            row = _size(problem) | {"population": members, "backend": backend}
            row["agrees"] = digest == measured[names[-1]][1]
            for name, rate in rates.items():
                row[name] = asdict(rate) | {
                    f"over_{rival}": rate.median / measured[rival][0][name].median
                    if rival in measured
                    else None
                    for rival in ("numpy", "cpu")
                }
            rows.append(row)
        return rows

    def _measure(
        self, name: str, problem: Problem, members: int, share: Share
    ) -> tuple[dict[str, Rate], str]:
        with closing(open_backend(name, problem, share)) as backend:
            return measure(backend, members, self._repeats)


def _size(problem: Problem) -> dict[str, Any]:
    return {"jobs": problem.jobs, "machines": problem.machines}

"""Whether a back end works here, for `gpu-hgsa doctor`."""

import time
from contextlib import closing
from dataclasses import replace
from timeit import timeit
from typing import Any

import numpy as np

from gpu_hgsa.backends.checks.samples import sample_job_shop, sample_order_book, sample_problem
from gpu_hgsa.backends.checks.selfcheck import first_difference
from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.objectives import LATE_JOBS, SETUPS
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.runtime.hardware.devices import Share, open_backend

_TRIALS = (
    *(sample_problem(34, 5, shop) for shop in Shop),
    sample_problem(70, 60),  # with more machines than a warp has lanes
    sample_order_book(34, 5, Shop.ORDINARY),
    sample_order_book(9, 5, Shop.ORDINARY, parallel=2),
    replace(sample_order_book(9, 5, Shop.BLOCKING), objectives=(LATE_JOBS, SETUPS)),
    replace(sample_order_book(6, 3, Shop.ORDINARY, parallel=2), by_operations=True),
    sample_job_shop(5, 4),
)


def examine(name: str, device: int | None) -> dict[str, Any]:
    report: dict[str, Any] = {"backend": name}
    try:
        status, detail = _verdict(name, Share(device=device), report)
    except BackendError as error:
        status, detail = "broken" if "status" in report else "unavailable", str(error)
    return report | {"status": status, "detail": detail}


def _verdict(name: str, share: Share, report: dict[str, Any]) -> tuple[str, str]:
    """Adds to the report as it goes, so that a fault loses none of the facts before it."""
    for problem in _TRIALS:
        with closing(open_backend(name, problem, share)) as backend:
            report["status"], detail = "started", backend.detail
            if name == "numpy":
                return "works", f"{detail}: the reference"
            if isinstance(backend, CudaBackend):
                facts = report["gpu"] = backend.gpu.report
                detail += " (CuPy {cupy}, NVRTC {nvrtc}, driver for CUDA {driver_cuda})".format(
                    **facts
                )
                report.setdefault("builds", []).append(_build_report(backend))
            if kernel := first_difference(backend):
                return "broken", (
                    f"{detail}: {kernel} differs from NumPy on "
                    f"{problem.jobs} × {problem.stages}, {problem.shop}, {problem.kernels}. "
                    "Use another --backend, and report this output as a bug."
                )
    return "works", f"{detail}: every kernel agrees with NumPy, in all three shops"


def _build_report(backend: CudaBackend) -> dict[str, Any]:
    problem, began = backend.problem, time.perf_counter()
    kernels = backend.compile_kernels()
    seconds = time.perf_counter() - began
    with backend.active():
        order = backend.upload(np.arange(problem.jobs, dtype=np.int32)[None])
        one = backend.scored(backend.placed(order) if problem.by_operations else order)
        return {
            "machines": problem.stages,
            "shop": problem.shop,
            "kind": "plain"
            if problem.is_plain
            else "staged"
            if problem.can_overtake
            else "general",
            "compile_seconds": seconds,
            "round_trip_seconds": timeit(lambda: backend.fittest(one), number=20) / 20,
            "kernels": {
                name: {"registers": kernel.num_regs, "local_bytes": kernel.local_size_bytes}
                for name, kernel in kernels.items()
            },
        }

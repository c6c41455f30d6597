"""gpu-hgsa doctor"""

import json
import platform
from typing import Any

from typer import Exit

from gpu_hgsa import __version__
from gpu_hgsa.cli import options
from gpu_hgsa.errors import BackendError

# The second size is too large for a GPU's shared memory, so both homes of a chain are tried.
_SIZES = (34, 5), (70, 60)


def doctor(device: options.Device = None, as_json: options.AsJson = False) -> None:
    """Check each back end against NumPy, and say how to mend what is broken."""
    import numpy as np

    from gpu_hgsa.runtime.devices import BACKENDS

    reports = [_examine(name, device) for name in BACKENDS]
    versions = {
        "gpu-hgsa": __version__,
        "Python": platform.python_version(),
        "NumPy": np.__version__,
    }
    if as_json:
        print(json.dumps({"versions": versions, "backends": reports}))
    else:
        print(", ".join(map(" ".join, versions.items())), "on", platform.platform())
        for report in reports:
            print(f"{report['backend']:<6} {report['status']:<12} {report['detail']}")
    raise Exit(any(report["status"] == "broken" for report in reports))


def _examine(name: str, device: int | None) -> dict[str, Any]:
    from gpu_hgsa.backends.cuda.backend import CudaBackend
    from gpu_hgsa.backends.selfcheck import first_difference, sample_problem
    from gpu_hgsa.model.shop import Shop
    from gpu_hgsa.runtime.devices import Share, open_backend

    def report(status: str, detail: str) -> dict[str, Any]:
        return {"backend": name, "status": status, "detail": detail}

    share, opened = Share(device=device), False
    try:
        backend = open_backend(name, sample_problem(*_SIZES[0]), share)
        opened, detail = True, backend.detail
        if name == "numpy":
            return report("works", f"{detail}: the reference")
        if isinstance(backend, CudaBackend):
            detail += f" ({backend.gpu.versions})"
        trials = [(*_SIZES[0], shop) for shop in Shop] + [(*_SIZES[1], Shop.ORDINARY)]
        for jobs, machines, shop in trials:
            backend = open_backend(name, sample_problem(jobs, machines, shop), share)
            if kernel := first_difference(backend):
                return report(
                    "broken",
                    f"{detail}: {kernel} differs from NumPy on {jobs} × {machines}, {shop}. "
                    "Use another --backend, and report this output as a bug.",
                )
    except BackendError as error:
        return report("broken" if opened else "unavailable", str(error))
    return report("works", f"{detail}: every kernel agrees with NumPy, in all three shops")

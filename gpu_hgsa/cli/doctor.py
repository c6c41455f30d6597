"""gpu-hgsa doctor"""

import json

from typer import Exit

from gpu_hgsa import __version__
from gpu_hgsa.cli import options


def doctor(device: options.Device = None, as_json: options.AsJson = False) -> None:
    """Check each back end against NumPy, and say how to mend what is broken."""
    from gpu_hgsa.runtime.hardware.devices import BACKENDS
    from gpu_hgsa.runtime.reports.checkup import examine
    from gpu_hgsa.runtime.reports.machine import library_versions, machine_facts

    reports = [examine(name, device) for name in BACKENDS]
    versions, machine = {"gpu-hgsa": __version__} | library_versions(), machine_facts()
    if as_json:
        print(json.dumps({"versions": versions, "machine": machine, "backends": reports}))
    else:
        print(", ".join(map(" ".join, versions.items())), "on", machine["system"])
        for report in reports:
            print(f"{report['backend']:<6} {report['status']:<12} {report['detail']}")
    raise Exit(any(report["status"] == "broken" for report in reports))

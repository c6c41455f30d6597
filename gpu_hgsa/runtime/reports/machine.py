"""What a report says of the machine that it comes from."""

import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.backends.cpu.cores import available_cores


def library_versions() -> dict[str, str]:
    return {"Python": platform.python_version(), "NumPy": np.__version__}


def machine_facts() -> dict[str, Any]:
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return {"system": platform.platform(), "processor": processor, "cores": available_cores()}

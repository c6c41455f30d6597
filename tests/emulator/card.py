"""An emulated GPU, which runs the kernels' CUDA form on the CPU and is strict about launches."""

import ctypes
import hashlib
import os
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from gpu_hgsa.backends.compiled.sources import layout
from gpu_hgsa.backends.cuda.compiler import entries

LANE_ORDERS = ("forward", "reversed", "shuffled")
COMPILER = shutil.which("g++")
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")
FREE_SHARED = 48 * 1024

_HEADER = Path(__file__).with_name("cuda_on_cpu.h")
_CACHE = Path(__file__).parents[2] / ".pytest_cache" / "emulator"
_FLAGS = ["-O1", "-fno-strict-aliasing", "-shared", "-fPIC", "-Wl,-Bsymbolic", "-fno-gnu-unique"]
_FAULTS = {
    -1: "the arguments are not those that the kernel declares",
    1: "the lanes of a warp wait for different things",
    2: "a block wrote past the end of its shared memory",
}
_ONE_AT_A_TIME = threading.Lock()  # the fibers are global


@dataclass
class Kernel:
    source: str
    options: tuple[str, ...]
    name: str
    max_dynamic_shared_size_bytes: int = FREE_SHARED


@dataclass
class Card:
    lane_order: str = "forward"
    shared_bytes: int = 228 * 1024
    free_bytes: int = 2**30
    edit: Callable[[str], str] = str  # may tamper with the kernels' source
    fails_after: int | None = None  # launches
    runs: bool = True  # if not, launches are only noted
    architecture: int = 80
    bus: str = "0000:01:00.0"
    launches: list[tuple[str, int, int, int]] = field(default_factory=list)
    waits: int = 0
    downloaded: int = 0  # bytes
    fault: str = ""  # as in CUDA, it shows at the next wait, and never clears

    def launch(self, kernel, blocks, threads, shared, arguments):
        """`arguments` points to the addresses of the kernel's two."""
        if self.fails_after is not None and len(self.launches) >= self.fails_after:
            self.fault = "CUDA_ERROR_ILLEGAL_ADDRESS: an illegal memory access"
        if blocks < 1 or threads % 32 or not 0 < threads <= _most_threads(kernel.name):
            self.fault = f"{kernel.name}: no such grid as {blocks} × {threads}"
        if shared > min(kernel.max_dynamic_shared_size_bytes, max(self.shared_bytes, FREE_SHARED)):
            self.fault = "CUDA_ERROR_INVALID_VALUE: invalid argument"
        if not self.fault:
            self.launches.append((kernel.name, blocks, threads, shared))
            if self.runs:
                self._run(kernel, blocks, threads, shared, arguments)

    def wait(self):
        self.waits += 1
        if self.fault:
            raise RuntimeError(self.fault)

    def _run(self, kernel, blocks, threads, shared, arguments):
        struct = kernel.name.removeprefix("run_").removesuffix("_shared")
        sizes = (ctypes.c_int * 2)(layout(struct).itemsize, layout("Launch").itemsize)
        module = kernel.source.rpartition("\n")[0]  # the last line is the one entry point
        with _ONE_AT_A_TIME:
            is_plain = kernel.name.removeprefix("run_") in entries("chain")
            library = _library(module, kernel.options, self.edit, is_plain)
            call = getattr(library, f"emulate_{kernel.name}")
            order = LANE_ORDERS.index(self.lane_order)
            if fault := call(arguments, sizes, blocks, threads, shared, order):
                self.fault = f"{kernel.name}: {_FAULTS[fault]}"


def _most_threads(name):
    return 512 if entries()[name.removeprefix("run_")].startswith("ON_BLOCKS") else 128


@cache
def _library(module, options, edit, plain):
    """All the plain entry points or all the others, which g++ builds sooner than one by one."""
    names = [name for name in entries() if (name in entries("chain")) == plain]
    lines = [f"{entries()[name]}\nEMULATE(run_{name})" for name in names]
    source = "\n".join([_HEADER.read_text().replace("#pragma once", ""), edit(module), *lines])
    flags = [*(option.replace("--fmad=false", "-ffp-contract=off") for option in options), *_FLAGS]
    if SANITIZED:
        flags += ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    path = _CACHE / f"{hashlib.sha256(f'{flags}{source}'.encode()).hexdigest()[:20]}.so"
    if not path.exists():
        _CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=_CACHE) as folder:
            command = [COMPILER, *flags, "-x", "c++", "-", "-o", f"{folder}/built"]
            environment = os.environ | {"LD_PRELOAD": ""}
            subprocess.run(command, input=source, text=True, check=True, env=environment)
            Path(folder, "built").replace(path)
    return ctypes.CDLL(str(path))

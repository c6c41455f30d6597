"""The build hook that compiles the CPU kernels. Run it by hand after editing one of them."""

import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

KERNELS = Path(__file__).resolve().parent
LIBRARIES = "gpu_hgsa/backends/cpu/lib"
SUFFIX = ".dll" if sys.platform == "win32" else ".so"
# Floats must round as NumPy's do, so nothing is fused. Scratch memory changes type between uses.
FLAGS = [
    *["-std=c++17", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-Wno-psabi"],
    *["-x", "c++", "-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics"],
    *["-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", f"-I{KERNELS}"],
]
# The kernels call no C++ runtime, and compilers differ in how they are told to link none.
_WITHOUT_RUNTIME = ["-nostdlib++"], ["-Wl,--as-needed"], list[str]()
_AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
_AVX512 = [*_AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"]
_AVX512 += ["-mprefer-vector-width=256"]  # for plain loops, which run over only a few machines
INSTRUCTION_SETS: dict[str, list[str]] = {"portable": []}
if platform.machine().lower() in ("x86_64", "amd64"):
    INSTRUCTION_SETS |= {"avx2": _AVX2, "avx512": _AVX512}


def system_compiler() -> list[str] | None:
    """The first C++ compiler here that can link a library. CXX names the only choice."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["c++", "g++", "clang++"]
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe.cpp")
        probe.write_text("template <auto value> int probe() { return value; }\n")
        commands = [[name] if shutil.which(name) else shlex.split(name) for name in names]
        commands = [[*command, *flag] for command in commands for flag in _WITHOUT_RUNTIME]
        works = (c for c in commands if not _compile([*c, *FLAGS], probe, Path(folder, "probe")))
        return next(works, None)


def zig_compiler() -> list[str] | None:
    if importlib.util.find_spec("ziglang") is None:
        return None
    # Zig would otherwise tune even the portable library to the machine that builds it.
    return [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s", "-w"]


def build_libraries(folder: Path) -> list[Path]:
    """Compiles one library for each instruction set. Returns none if no compiler works."""
    folder.mkdir(parents=True, exist_ok=True)
    targets = [folder / f"kernels-{name}{SUFFIX}" for name in INSTRUCTION_SETS]
    for find_compiler in system_compiler, zig_compiler:
        if compiler := find_compiler():
            commands = [[*compiler, *FLAGS, *flags] for flags in INSTRUCTION_SETS.values()]
            with ThreadPoolExecutor() as pool:
                sources = [KERNELS / "cpu/library.cpp"] * len(targets)
                faults = list(pool.map(_compile, commands, sources, targets))
            print(*filter(None, faults), sep="\n", end="", file=sys.stderr)
            if not faults[0]:
                return [path for path, fault in zip(targets, faults, strict=True) if not fault]
    print("gpu-hgsa: no C++ compiler worked, so it will run on NumPy, slowly.", file=sys.stderr)
    return []


def _compile(command: list[str], source: Path, target: Path) -> str:
    """Returns what went wrong, if anything."""
    try:
        done = subprocess.run([*command, source, "-o", target], capture_output=True, text=True)
    except OSError as error:
        return str(error)
    return (done.stderr or f"{command[0]} failed") if done.returncode else ""


class KernelBuildHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        has_zig_wheel = platform.machine().lower() in ("x86_64", "amd64", "aarch64", "arm64")
        return ["ziglang>=0.13"] if has_zig_wheel and not system_compiler() else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            build_libraries(KERNELS.parent / LIBRARIES)
            return
        self._folder = tempfile.TemporaryDirectory()
        files = build_data["force_include"]
        files |= {
            str(path): f"gpu_hgsa/{path.relative_to(KERNELS.parent).as_posix()}"
            for path in KERNELS.rglob("*.h")
        }
        if libraries := build_libraries(Path(self._folder.name)):
            files |= {str(path): f"{LIBRARIES}/{path.name}" for path in libraries}
            system = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(pure_python=False, tag=f"py3-none-{system}")


if __name__ == "__main__":
    sys.exit(not build_libraries(KERNELS.parent / LIBRARIES))

"""The build hook that puts the CPU kernels into the package.

python kernels/build.py           compiles them in place, after an edit
python kernels/build.py --wheels  writes a wheel for each system into dist/, with Zig
"""

import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

sys.path.insert(0, str(Path(__file__).parent))  # Hatch loads this file from outside any package
import compilers

ROOT = compilers.KERNELS.parent
LIBRARIES = "gpu_hgsa/backends/cpu/lib"
_TARGET = "GPU_HGSA_TARGET"  # a variable that names one of compilers.TARGETS


class KernelBuildHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        has_zig_wheel = platform.machine().lower() in ("x86_64", "amd64", "aarch64", "arm64")
        needs_zig = _TARGET in os.environ or not compilers.system_commands()
        return ["ziglang>=0.15"] if has_zig_wheel and needs_zig else []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            compilers.build_in_place(ROOT / LIBRARIES)
            return
        self._folder = tempfile.TemporaryDirectory()
        if name := os.environ.get(_TARGET):
            target = compilers.TARGETS[name]
            libraries, tag = compilers.build_for(target, Path(self._folder.name)), target.wheel_tag
        else:
            libraries = compilers.build_for_this_machine(Path(self._folder.name))
            tag = compilers.wheel_tag(sysconfig.get_platform())
        files = build_data["force_include"]
        for header in compilers.KERNELS.rglob("*.h"):
            files[str(header)] = f"gpu_hgsa/{header.relative_to(ROOT).as_posix()}"
        files |= {str(path): f"{LIBRARIES}/{path.name}" for path in libraries}
        if libraries:
            build_data.update(pure_python=False, tag=f"py3-none-{tag}")


def build_wheels(names: list[str]) -> None:
    for name in names or compilers.TARGETS:
        if name not in compilers.TARGETS:
            sys.exit(f"error: there is no {name}. Choose from: {', '.join(compilers.TARGETS)}.")
        command = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
        if subprocess.call(command, cwd=ROOT, env=os.environ | {_TARGET: name}):
            sys.exit(f"error: the wheel for {name} wasn't built. Is ziglang installed?")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--wheels"]:
        build_wheels(sys.argv[2:])
    else:
        sys.exit(not compilers.build_in_place(ROOT / LIBRARIES))

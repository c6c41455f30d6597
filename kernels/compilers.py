"""Compiling the CPU kernels: for this machine, or with Zig for another."""

import hashlib
import importlib.util
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path

KERNELS = Path(__file__).resolve().parent
# Floats must round as NumPy's do, so nothing is fused. Scratch memory changes type between uses.
_FLAGS = [
    *["-std=c++17", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-Wno-psabi"],
    *["-x", "c++", "-fno-exceptions", "-fno-rtti", "-fno-threadsafe-statics"],
    *["-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", f"-I{KERNELS}"],
]
_AVX2 = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt"]
_AVX512 = [*_AVX2, "-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"]
_AVX512 += ["-mprefer-vector-width=256"]  # for plain loops, which run over only a few machines
# The same, as Zig spells them.
_ZIG_AVX2 = "baseline+avx2+bmi+bmi2+popcnt"
_ZIG_AVX512 = f"{_ZIG_AVX2}+avx512f+avx512bw+avx512dq+avx512vl+prefer_256_bit"
# See cpu/export.h. The last keeps immintrin.h from asking for the runtime's headers.
_BARE_DLL = ["-nostdlib", "-lkernel32", "-lucrtbase", "-DBARE_DLL", "-D__MM_MALLOC_H"]
_PROBE = "import ctypes, sys; print(ctypes.CDLL(sys.argv[1]).widest_registers())"
_SETS = {"16": "portable", "32": "avx2", "64": "avx512"}  # by the bytes in a register
ALL_SETS = "GPU_HGSA_BUILD_ALL"  # a variable: if it is 1, a build serves other processors too


@dataclass(frozen=True)
class Target:
    triple: str  # Zig's name for it, with the oldest system that it runs on
    wheel_tag: str


TARGETS = {
    "linux-x86_64": Target("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"),
    "linux-aarch64": Target("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"),
    "windows-x86_64": Target("x86_64-windows-gnu", "win_amd64"),
    "macos-arm64": Target("aarch64-macos.11.0", "macosx_11_0_arm64"),
    "macos-x86_64": Target("x86_64-macos.11.0", "macosx_11_0_x86_64"),
}

Commands = dict[str, list[str]]  # a compiler with its flags, for each instruction set


def wheel_tag(system: str) -> str:
    """`system` is as sysconfig names it. From macOS 11 on, installers know no minor version."""
    tag = re.sub(r"[-.]", "_", system)
    return re.sub(r"^macosx_(1[1-9]|[2-9]\d)(_\d+)*_(?=[a-z])", r"macosx_\1_0_", tag)


def system_commands() -> Commands | None:
    """Of the first C++ compiler here whose output loads. CXX names the only choice."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["c++", "g++", "clang++"]
    compilers = [[name] if shutil.which(name) else shlex.split(name) for name in names]
    sets: Commands = {"portable": []}
    sets |= {"avx2": _AVX2, "avx512": _AVX512} if _is_x86() else {}
    with tempfile.TemporaryDirectory() as folder:
        for command in ([*each, *flags] for each in compilers for flags in _ways_to_link(each)):
            if _widest_set(_build_one(command, "host", Path(folder, "host"), quietly=True)):
                return {name: [*command, *flags] for name, flags in sets.items()}
    return None


def zig_commands(target: Target | None = None) -> Commands | None:
    if importlib.util.find_spec("ziglang") is None:
        return None
    zig = [sys.executable, "-m", "ziglang", "cc", "-s", "-w"]
    zig += ["-target", target.triple] if target else []
    is_x86 = target.triple.startswith("x86_64") if target else _is_x86()
    zig += _BARE_DLL if is_x86 and _suffix(target) == ".dll" else []
    cpus = {"portable": "baseline"} | ({"avx2": _ZIG_AVX2, "avx512": _ZIG_AVX512} if is_x86 else {})
    return {name: [*zig, f"-mcpu={cpu}"] for name, cpu in cpus.items()}


def build_for_this_machine(folder: Path) -> list[Path]:
    """The libraries for its widest instruction set, or none if no compiler works."""
    for find_commands in system_commands, zig_commands:
        for stale in folder.glob(f"*{_suffix(None)}"):
            stale.unlink()
        if not (commands := find_commands()):
            continue
        host = _build_one(commands["portable"], "host", folder / "host")
        names = list(commands)
        usable = names[: names.index(widest) + 1] if (widest := _widest_set(host)) in names else []
        # An old compiler may know only the narrower sets.
        for chosen in [names] * (os.environ.get(ALL_SETS) == "1") + [[x] for x in usable[::-1]]:
            if host and (libraries := _build({name: commands[name] for name in chosen}, folder)):
                return [host, *libraries]
    print("gpu-hgsa: no C++ compiler worked, so it will run on NumPy, slowly.", file=sys.stderr)
    return []


def build_in_place(folder: Path) -> bool:
    """Compiles only if something has changed, since adding an extra installs the package again."""
    stamp = folder / "fingerprint.txt"
    if stamp.exists() and stamp.read_text() == _fingerprint(folder):
        return True
    if not build_for_this_machine(folder):
        return False
    stamp.write_text(_fingerprint(folder))
    return True


def build_for(target: Target, folder: Path) -> list[Path]:
    """A wheel that others will install must have every library."""
    commands = zig_commands(target) or {}
    host = _build_one(commands["portable"], "host", folder / "host", target) if commands else None
    if not (host and (libraries := _build(commands, folder, target))):
        raise RuntimeError(f"The kernels don't compile for {target.triple}.")
    return [host, *libraries]


def _build(commands: Commands, folder: Path, target: Target | None = None) -> list[Path]:
    """All the kernels' libraries, or none."""
    units = [path.stem for path in KERNELS.glob("cpu/*.cpp") if path.stem != "host"]

    def build(name: str, unit: str) -> Path | None:
        return _build_one(commands[name], unit, folder / f"{name}-{unit}", target)

    with ThreadPoolExecutor() as pool:
        built = list(pool.map(lambda pair: build(*pair), product(commands, units)))
    libraries = list(filter(None, built))
    for library in libraries if None in built else ():
        library.unlink()
    return [] if None in built else libraries


def _build_one(
    command: list[str], unit: str, stem: Path, target: Target | None = None, quietly: bool = False
) -> Path | None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    source, library = KERNELS / f"cpu/{unit}.cpp", stem.with_suffix(_suffix(target))
    done = _run([*command, *_FLAGS, str(source), "-o", str(library)])
    if done.returncode and not quietly:
        print(done.stderr or f"{command[0]} failed", file=sys.stderr)
    return None if done.returncode else library


def _widest_set(host: Path | None) -> str | None:
    """That this processor runs, if the host's library loads."""
    return (
        _SETS.get(_run([sys.executable, "-c", _PROBE, str(host)]).stdout.strip()) if host else None
    )


def _fingerprint(folder: Path) -> str:
    """Of the machine, the choices, the sources, and the libraries made from them."""
    widest = _widest_set(folder / f"host{_suffix(None)}")
    choices = [platform.platform(), widest, os.environ.get("CXX"), os.environ.get(ALL_SETS)]
    digest = hashlib.sha256(repr(choices).encode())
    sources = [path for path in KERNELS.rglob("*") if path.suffix in (".h", ".cpp", ".py")]
    for path in sorted([*sources, *folder.glob(f"*{_suffix(None)}")]):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _ways_to_link(compiler: list[str]) -> list[list[str]]:
    """The kernels call no C++ runtime, and compilers differ in how they are told to link none."""
    if sys.platform != "win32":
        return [["-nostdlib++"], ["-Wl,--as-needed"], []]
    if "clang" in compiler[0]:
        return [["-static"]]
    # MinGW's g++ doesn't align the stack for AVX, so its assembler must not count on that.
    return [["-static", "-Wa,-muse-unaligned-vector-move"]]


def _is_x86() -> bool:
    return platform.machine().lower() in ("x86_64", "amd64")


def _suffix(target: Target | None) -> str:
    is_windows = "windows" in target.triple if target else sys.platform == "win32"
    return ".dll" if is_windows else ".so"


def _run(command: list[str]) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))

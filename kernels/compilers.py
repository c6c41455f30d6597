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
# See cpu/library.cpp. The last keeps immintrin.h from asking for the runtime's headers.
_BARE_DLL = ["-nostdlib", "-lkernel32", "-lucrtbase", "-DBARE_DLL", "-D__MM_MALLOC_H"]
_LOADS = "import ctypes, sys; sys.exit(ctypes.CDLL(sys.argv[1]).widest_registers() < 16)"
_PROBE = """template <auto value> int get() { return value; }
#ifdef _WIN32
extern "C" __declspec(dllexport)
#else
extern "C" __attribute__((visibility("default")))
#endif
int widest_registers() { return get<16>(); }
"""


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
        source, library = Path(folder, "probe.cpp"), Path(folder, f"probe{_suffix(None)}")
        source.write_text(_PROBE)
        for command in ([*each, *flags] for each in compilers for flags in _ways_to_link(each)):
            if not (_compile([*command, *_FLAGS], source, library) or _load(library)):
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
    """One library for each instruction set, or none if no compiler works."""
    for find_commands in system_commands, zig_commands:
        libraries = _build(find_commands() or {}, folder, None)
        if "portable" in libraries and not (fault := _load(libraries["portable"])):
            return list(libraries.values())
        if "portable" in libraries:
            print(f"gpu-hgsa: the compiled kernels don't load. {fault}", file=sys.stderr)
        for library in libraries.values():
            library.unlink()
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
    libraries = _build(commands, folder, target)
    if not commands or libraries.keys() != commands.keys():
        raise RuntimeError(f"The kernels don't compile for {target.triple}.")
    return list(libraries.values())


def _build(commands: Commands, folder: Path, target: Target | None) -> dict[str, Path]:
    folder.mkdir(parents=True, exist_ok=True)

    def build(name: str) -> Path | None:
        library = folder / f"kernels-{name}{_suffix(target)}"
        if fault := _compile([*commands[name], *_FLAGS], KERNELS / "cpu/library.cpp", library):
            print(fault, file=sys.stderr)
        return None if fault else library

    with ThreadPoolExecutor() as pool:
        built = zip(commands, pool.map(build, commands), strict=True)
        return {name: library for name, library in built if library}


def _fingerprint(folder: Path) -> str:
    """Of the system, the choice of compiler, the sources, and the libraries made from them."""
    digest = hashlib.sha256(f"{platform.platform()} {os.environ.get('CXX')}".encode())
    sources = [path for path in KERNELS.rglob("*") if path.suffix in (".h", ".cpp", ".py")]
    for path in sorted([*sources, *folder.glob("kernels-*")]):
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


def _compile(command: list[str], source: Path, library: Path) -> str:
    return _fault_of([*command, str(source), "-o", str(library)])


def _load(library: Path) -> str:
    return _fault_of([sys.executable, "-c", _LOADS, str(library)])


def _fault_of(command: list[str]) -> str:
    """What went wrong, if anything."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        return str(error)
    return (done.stderr or f"{command[0]} failed") if done.returncode else ""

"""What the compiler makes of the CUDA kernels. Needs a cuda extra, but no GPU."""

import math
import re
import shutil
import subprocess
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks import trials
from gpu_hgsa.backends.checks.samples import sample_problem
from gpu_hgsa.backends.compiled.beam import outlook_bytes
from gpu_hgsa.backends.cuda.capacity import WARPS
from gpu_hgsa.backends.cuda.compiler import Build, entries, source_of
from gpu_hgsa.backends.cuda.install import import_cupy
from gpu_hgsa.model.problem import Problem

# The warps and the KiB of shared memory of one multiprocessor, which has 65,536 registers.
ARCHITECTURES = {
    75: (32, 64),
    80: (64, 164),
    86: (48, 100),
    89: (48, 100),
    90: (64, 228),
    100: (64, 228),
    120: (48, 100),
}
_FROM_CUPY = "-ftz=true", "--device-as-default-execution-space"
_USAGE = re.compile(
    r"properties for run_(\w+)\n.*?(\d+) bytes stack frame, (\d+) bytes spill stores.*\n"
    r".*Used (\d+) registers"
)


@dataclass(frozen=True)
class Usage:
    stack_bytes: int
    spill_bytes: int
    registers: int


def compile_for(architecture: int, problem: Problem) -> tuple[dict[str, Usage], bytes]:
    """Each kernel's needs, and the binary, from the source and options that a GPU gets."""
    nvrtc = import_cupy().cuda.nvrtc
    program = nvrtc.createProgram(source_of(*entries(problem.kernels)), "kernels.cu", [], [])
    options = [*Build.of(problem, architecture).options, *_FROM_CUPY]
    try:
        nvrtc.compileProgram(program, [*options, f"-arch=sm_{architecture}", "--ptxas-options=-v"])
        found = _USAGE.findall(nvrtc.getProgramLog(program))
        return {name: Usage(*map(int, numbers)) for name, *numbers in found}, nvrtc.getCUBIN(
            program
        )
    except nvrtc.NVRTCError:
        raise RuntimeError(nvrtc.getProgramLog(program)) from None
    finally:
        nvrtc.destroyProgram(program)


def _innermost_loops(binary: bytes) -> dict[str, list[list[str]]]:
    """The instructions of each kernel's loops that hold no other loop."""
    wheel = Path(sysconfig.get_path("purelib"), "nvidia", "cu13", "bin")
    tool = shutil.which("nvdisasm") or shutil.which("nvdisasm", path=wheel)
    if tool is None:
        raise SystemExit("error: counting instructions needs pip install nvidia-cuda-nvdisasm")
    with tempfile.NamedTemporaryFile() as file:
        file.write(binary + b"\0")  # CuPy drops the last byte, as if it ended a string
        file.flush()
        listing = subprocess.check_output([tool, "-c", file.name], text=True)
    loops: dict[str, list[list[str]]] = {}
    for name, code in re.findall(r"\n\.text\.run_(\w+):\n(.*?)(?=\n//---|\Z)", listing, re.DOTALL):
        labels = {match[1]: match.start() for match in re.finditer(r"(\.L_x_\d+):", code)}
        jumps = [
            (labels[m[1]], m.end()) for m in re.finditer(r"@!?U?P\d BRA.*`\((\.L_x_\d+)\)", code)
        ]
        spans = [(start, end) for start, end in jumps if start < end]
        loops[name] = [
            re.findall(r"\*/\s+(?:@!?U?P\d )?([A-Z][\w.]*)", code[start:end])
            for start, end in spans
            if not any(start < inner and inner_end < end for inner, inner_end in spans)
        ]
    return loops


def _per_cell(kernel: str, loops: list[list[str]]) -> float:
    """In the loop with the most cells, which are counted by the maxima that each one takes."""
    maxima = {"Anneal": 3, "Makespans_shared": 1}.get(kernel)
    if maxima is None:  # a beam's loops can't be told apart in that way
        return math.nan

    def cells(loop: list[str]) -> float:
        return (
            sum((1 + ("MNMX3" in op)) * (1 + ("16x2" in op)) for op in loop if "MNMX" in op)
            / maxima
        )

    plain = [loop for loop in loops if not any(op.startswith("SHFL") for op in loop)]
    hottest = max(plain, key=cells)
    return len(hottest) / cells(hottest)


def report(jobs: int = 50, machines: int = 20, architectures: str = "80,90") -> None:
    """Print the hot kernels' registers, shared memory, occupancy and instructions for a cell."""
    rows = []
    shared = {
        "Anneal": WARPS * 512,  # see Strip in kernels/cuda/strip.h
        "Makespans_shared": 4 * jobs * (machines | 1),
        "ExpandNodes_shared": WARPS * outlook_bytes(machines),
    }
    for architecture in map(int, architectures.split(",")):
        usage, binary = compile_for(architecture, sample_problem(jobs, machines))
        loops, (most_warps, kibibytes) = _innermost_loops(binary), ARCHITECTURES[architecture]
        for name, taken in shared.items():
            registers = usage[name].registers
            by_registers = 65536 // (32 * WARPS * (-(-registers // 8) * 8))
            blocks = min(by_registers, kibibytes * 1024 // (taken + 1024), most_warps // WARPS)
            occupancy, cell = f"{blocks * WARPS / most_warps:.0%}", _per_cell(name, loops[name])
            rows.append([f"sm_{architecture}", name, registers, taken / 1024, occupancy, cell])
    header = ["GPU", "Kernel", "Registers", "Shared KiB", "Occupancy", "Instructions a cell"]
    trials.print_table(header, rows, digits=1)


if __name__ == "__main__":
    trials.main(report)

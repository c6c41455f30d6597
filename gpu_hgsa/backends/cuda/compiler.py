"""Compiling one kernel at a time, so that a run pays only for those that it uses."""

import re
from functools import cache
from typing import Any, NamedTuple

from gpu_hgsa.backends.compiled.constraints import dispatches_in_lanes, is_narrow
from gpu_hgsa.backends.compiled.routes import near_graph_bytes
from gpu_hgsa.backends.compiled.sources import joined
from gpu_hgsa.backends.cuda import install
from gpu_hgsa.backends.cuda.gpu import Gpu
from gpu_hgsa.backends.interface.beams import beam_shifts
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_OLDEST_FOR_CUDA_13, _OLDEST, _FIRST_WITH_PAIRS = 75, 52, 90  # architectures
_MOST_MOVED = 16  # jobs in one exchange: see `Anneal::run`


class Build(NamedTuple):
    """What a GPU's kernels know of their problem as they are compiled."""

    machines: int
    shop: int = 0
    forms: int = 0  # a bit for each `Form`: see kernels/shared/types.h

    @classmethod
    def of(cls, problem: Problem, architecture: int) -> "Build":
        holding = {
            "kNarrowCells": _is_narrow(problem),
            "kSetupTimes": problem.kernels == "line" and bool(problem.setups),
            "kWrappingLeads": problem.kernels == "chain"
            and problem.longest_job * 2.0 ** beam_shifts(problem)[0] >= 2**16,
            "kLikeMachines": problem.kernels == "exact" and dispatches_in_lanes(problem),
            "kFewNodes": bool(near_graph_bytes(problem)),
            "kPairedCells": problem.kernels == "chain" and architecture >= _FIRST_WITH_PAIRS,
        }
        forms = sum(holds << bit for bit, holds in enumerate(holding.values()))
        if problem.is_plant:  # its kernels know neither
            return cls(1, 0, forms)
        return cls(problem.stages, list(Shop).index(problem.shop), forms)

    @property
    def options(self) -> tuple[str, ...]:
        constants = (f"-D{name.upper()}={value}" for name, value in self._asdict().items())
        return "-std=c++17", "--fmad=false", *constants  # unfused floats round as NumPy's do


def _is_narrow(problem: Problem) -> bool:
    """Whether 16 bits hold all that annealing any order can meet."""
    if problem.kernels != "chain":
        has_forms = problem.kernels == "line" or bool(near_graph_bytes(problem))
        return has_forms and is_narrow(problem)
    worst = problem.horizon + (1 + _MOST_MOVED) * problem.longest_job
    if problem.shop is Shop.BLOCKING:  # for splices
        worst = max(4 * worst, problem.longest_job * problem.stages)
    return worst < 2**16 - 1


@cache
def entries(family: str = "", work: str = "") -> dict[str, str]:
    """Lines of kernels/cuda/entries.h, by name: all, a family's, or those for some of its work."""
    parts = joined("cuda/entries.h").split("\n\n")
    text = "\n".join(part for part in parts if family in part.partition("\n")[0])
    lines = re.findall(rf"^(ON_\w+?(_SHARED)?\((\w+)\)).*{work}", text, re.MULTILINE)
    return {kernel + shared.lower(): line for line, shared, kernel in lines}


def source_of(*names: str) -> str:
    source = "\n".join([joined("cuda/module.h"), *(entries()[name] for name in names)])
    return source.encode("ascii", "replace").decode()  # CuPy saves it in the locale's encoding


@cache
def compiled(gpu: Gpu, name: str, build: Build) -> Any:
    """A loaded kernel, if `gpu` is active. CuPy keeps the binary on disk for later runs."""
    kernel = gpu.cupy.RawKernel(source_of(name), f"run_{name}", build.options)
    try:
        kernel.compile()
    except Exception as error:  # CuPy passes on whatever NVRTC, the driver or the disk raised
        raise BackendError(
            f"The kernels don't compile for {gpu.name}: {install.first_line(error)}. "
            f"{_cure(error, gpu)}"
        ) from error
    return kernel


def _cure(error: Exception, gpu: Gpu) -> str:
    text, architecture = str(error).lower(), gpu.facts["architecture"]
    if cure := install.cache_cure(error):
        return cure
    if "gpu-architecture" in text or "no_binary_for_gpu" in text:
        if architecture < _OLDEST:
            return "This card is too old. Use --backend cpu."
        if architecture >= _OLDEST_FOR_CUDA_13:
            return f"This card is newer than NVRTC. Run {install.SWITCH_TO_13}."
        if install.cuda_major() == 12:
            return f"NVRTC 13 has dropped this card. Run {install.install_line()}, to get NVRTC 12."
        return f"CUDA 13 has dropped this card. Run {install.SWITCH_TO_12}."
    if re.search(r"header|open source file|builtins|nvrtc\S*\.(so|dll)", text):
        return f"Part of CUDA is missing. Run {install.install_line()}."
    if "cuda_error" in text or "cudaerror" in text:
        return "The driver refused them. Check nvidia-smi, and update the driver."
    return "Use --backend cpu, and report the output of `gpu-hgsa doctor --json` as a bug."

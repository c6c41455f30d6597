"""The real compiler, which needs no GPU."""

from dataclasses import replace
from itertools import cycle

import pytest

from benchmarks.cuda_report import ARCHITECTURES, compile_for
from gpu_hgsa.backends.checks.samples import (
    sample_job_shop,
    sample_order_book,
    sample_plant,
    sample_powered_plant,
    sample_problem,
)
from gpu_hgsa.backends.cuda.compiler import entries
from gpu_hgsa.backends.cuda.install import cupy_installed
from gpu_hgsa.model.objectives import LATE_JOBS
from gpu_hgsa.model.shop import Shop

pytestmark = pytest.mark.skipif(not cupy_installed(), reason="needs the cuda12 or cuda13 extra")

ORDINARY, BLOCKING, NO_WAIT = Shop
PROBLEMS = {
    **{f"{machines} machines": sample_problem(50, machines) for machines in (5, 20, 60, 256)},
    "wide cells": sample_problem(900, 20),
    "blocking": sample_problem(50, 60, BLOCKING),
    "no-wait": sample_problem(50, 20, NO_WAIT),
    "order book": sample_order_book(50, 5, ORDINARY),
    "blocking book": sample_order_book(50, 60, BLOCKING),
    "no-wait book": sample_order_book(50, 5, NO_WAIT),
    "stages": sample_order_book(50, 9, ORDINARY, parallel=2),
    "late jobs": replace(sample_order_book(50, 9, BLOCKING), objectives=(LATE_JOBS,)),
    "small job shop": sample_job_shop(30, 20),
    "large job shop": sample_job_shop(100, 20),
    "plant": sample_plant(30),
    "holds": sample_powered_plant(30),
}
# Each problem for one architecture. With --all-gpus, the commonest are compiled for all of them.
COMMONEST = "5 machines", "20 machines", "60 machines", "order book", "small job shop", "plant"
# Bytes. With registers to spare, a multiprocessor would hold 12 of these chains, and not 16.
SPILLS = {"Anneal": 48, "GeneralAnneal": 16, "HoldingAnneal": 96, "PartingHoldingAnneal": 96}


def pytest_generate_tests(metafunc):
    cases = set(zip(cycle(ARCHITECTURES), PROBLEMS, strict=False))
    if metafunc.config.getoption("--all-gpus"):
        cases |= {(architecture, name) for architecture in ARCHITECTURES for name in COMMONEST}
    metafunc.parametrize(("architecture", "name"), sorted(cases))


def test_every_kernel_compiles_and_stays_in_registers(architecture, name):
    usage, _ = compile_for(architecture, PROBLEMS[name])
    assert usage.keys() == entries(PROBLEMS[name].kernels).keys()
    if name == "256 machines":  # their fronts can't all be in one lane's registers
        del usage["Makespans"], usage["Makespans_shared"]
    in_memory = {kernel: max(used.stack_bytes, used.spill_bytes) for kernel, used in usage.items()}
    assert not {kernel: size for kernel, size in in_memory.items() if size > SPILLS.get(kernel, 0)}

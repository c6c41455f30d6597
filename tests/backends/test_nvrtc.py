"""The real compiler, which needs no GPU."""

import pytest

from benchmarks.cuda_report import ARCHITECTURES, compile_for
from gpu_hgsa.backends.cuda.compiler import entries
from gpu_hgsa.backends.cuda.install import cupy_installed

pytestmark = pytest.mark.skipif(not cupy_installed(), reason="needs the cuda12 or cuda13 extra")

# Every architecture and every machine count; pytest --all-gpus compiles every pair of the two.
SAMPLE = [(75, 60, 0), (80, 20, 0), (86, 5, 0), (89, 60, 1), (90, 20, 2), (100, 5, 1), (120, 60, 0)]


def pytest_generate_tests(metafunc):
    if "architecture" in metafunc.fixturenames:
        every = [(a, machines, 0) for a in ARCHITECTURES for machines in (5, 20, 60)]
        cases = sorted({*SAMPLE, *every * metafunc.config.getoption("--all-gpus")})
        metafunc.parametrize(("architecture", "machines", "shop"), cases)


def test_every_kernel_compiles_and_stays_in_registers(architecture, machines, shop):
    usage, _ = compile_for(architecture, machines, shop)
    assert usage.keys() == entries("chain").keys()
    assert not {name: used for name, used in usage.items() if used.stack_bytes or used.spill_bytes}


@pytest.mark.parametrize(
    "build",
    [
        (80, 5, 0, "line"),
        (90, 60, 1, "line"),
        (120, 5, 2, "line"),
        (75, 9, 0, "exact"),
        (80, 9, 1, "exact"),
        (89, 1, 0, "lists"),
    ],
)
def test_so_does_every_kernel_for_order_books(build):
    usage, _ = compile_for(*build)
    assert usage.keys() == entries(build[-1]).keys()
    assert not {name: used for name, used in usage.items() if used.stack_bytes or used.spill_bytes}


def test_the_most_machines_compile():
    assert compile_for(80, 256)[0]["Anneal"].spill_bytes == 0

"""The real compiler and the real CuPy, which need no GPU."""

import re

import pytest

from benchmarks.cuda_report import ARCHITECTURES, compile_for
from gpu_hgsa.backends.compiled.sources import joined

cupy = pytest.importorskip("cupy", reason="needs the cuda12 or cuda13 extra")

# Every architecture and every machine count; pytest --all-gpus compiles every pair of the two.
SAMPLE = [(75, 60, 0), (80, 20, 0), (86, 5, 0), (89, 60, 1), (90, 20, 2), (100, 5, 1), (120, 60, 0)]


def pytest_generate_tests(metafunc):
    if "architecture" in metafunc.fixturenames:
        every = [(a, machines, 0) for a in ARCHITECTURES for machines in (5, 20, 60)]
        cases = sorted({*SAMPLE, *every * metafunc.config.getoption("--all-gpus")})
        metafunc.parametrize(("architecture", "machines", "shop"), cases)


def test_every_kernel_compiles_and_the_hot_ones_stay_in_registers(architecture, machines, shop):
    usage, _ = compile_for(architecture, machines, shop)
    assert set(re.findall(r"^ON_\w+\((\w+)\)", joined("cuda/module.h"), re.MULTILINE)) <= set(usage)
    for kernel in "Anneal", "Metropolis", "Makespans", "ExpandNodes":
        for name in kernel, f"{kernel}_shared":
            assert (usage[name].stack_bytes, usage[name].spill_bytes) == (0, 0), name


def test_the_most_machines_compile():
    assert compile_for(80, 256)[0]["Anneal"].spill_bytes == 0


@pytest.mark.parametrize(
    ("name", "signature"),
    [
        ("RawModule", r"RawModule\((\w+ )?code=None, \*, .*options=\(\)"),
        ("RawModule.get_function", r"get_function\(self, (\w+ )?name\)"),
        ("RawKernel.__call__", r"__call__\(self, grid, block, args, \*, shared_mem=0\)"),
        ("ndarray.set", r"set\(self, arr"),
        ("ndarray.copy", r"copy\(self"),
        ("cuda.Device", r"Device\(device=None\)"),
        ("cuda.nvrtc.getVersion", r"getVersion\(\)"),
        ("cuda.runtime.deviceGetPCIBusId", r"deviceGetPCIBusId\(int device\)"),
        ("cuda.runtime.deviceSynchronize", r"deviceSynchronize\(\)"),
        ("cuda.runtime.driverGetVersion", r"driverGetVersion\(\)"),
        ("cuda.runtime.getDeviceCount", r"getDeviceCount\(\)"),
        ("cuda.runtime.getDeviceProperties", r"getDeviceProperties\(int device\)"),
        ("cuda.runtime.memGetInfo", r"memGetInfo\(\)"),
    ],
)
def test_cupy_declares_each_call_as_we_make_it(name, signature):
    found = cupy
    for part in name.split("."):
        found = getattr(found, part)
    assert re.search(signature, found.__doc__.replace("\\", ""))


def test_cupy_lets_a_kernel_ask_for_more_shared_memory():
    assert "Can be set" in cupy.RawKernel.max_dynamic_shared_size_bytes.__doc__

"""Each way in which CUDA can be missing or broken gets its own cure."""

import sys
import warnings
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import pytest

import gpu_hgsa
from gpu_hgsa.backends.cuda import gpu, install


def broken_cupy(status=None, driver=0, nvrtc=None):
    def get_device_count():
        if status:
            raise type("CUDARuntimeError", (RuntimeError,), {"status": status})("failed")
        return 1

    def get_version():
        raise RuntimeError(nvrtc)

    runtime = SimpleNamespace(getDeviceCount=get_device_count, driverGetVersion=lambda: driver)
    return SimpleNamespace(
        cuda=SimpleNamespace(runtime=runtime, nvrtc=SimpleNamespace(getVersion=get_version))
    )


def with_wheels(monkeypatch, *wheels):
    monkeypatch.setattr(install, "cupy_installed", lambda: bool(wheels))
    monkeypatch.setattr(install, "_cupy_wheels", lambda: list(wheels))


@pytest.mark.parametrize(
    ("cupy", "index", "cure"),
    [
        (broken_cupy(35), 0, "no NVIDIA driver"),
        (broken_cupy(35, driver=12020), 0, "too old.*CUDA 12.2.*cuda12"),
        (broken_cupy(100), 0, "CUDA_VISIBLE_DEVICES"),
        (broken_cupy(nvrtc="libnvrtc.so.13 not found"), 0, r"NVRTC doesn't load.*\[cuda13\]"),
        (broken_cupy(), 1, "no GPU 1"),
    ],
)
def test_each_broken_setup_gets_its_cure(monkeypatch, cupy, index, cure):
    with_wheels(monkeypatch, "cupy-cuda13x")
    monkeypatch.setattr(install, "import_cupy", lambda: cupy)
    with pytest.raises(gpu_hgsa.BackendError, match=cure):
        gpu.find_gpu(index)


@pytest.mark.parametrize(
    ("wheels", "cure"),
    [([], "not installed"), (["cupy-cuda12x", "cupy-cuda13x"], "uninstall cupy-cuda12x")],
)
def test_no_cupy_and_two_cupys_get_their_cures(monkeypatch, wheels, cure):
    with_wheels(monkeypatch, *wheels)
    with pytest.raises(gpu_hgsa.BackendError, match=cure):
        install.import_cupy.__wrapped__()


def test_where_cupy_is_already_there_as_on_colab_no_cure_adds_a_second(monkeypatch):
    with_wheels(monkeypatch, "cupy-cuda12x")
    monkeypatch.setattr(install, "import_cupy", lambda: broken_cupy(nvrtc="not found"))
    with pytest.raises(gpu_hgsa.BackendError, match=r"\[cuda12\]") as caught:
        gpu.find_gpu()
    assert "cuda13" not in str(caught.value)


def test_cupy_for_cuda_12_gets_nvrtc_12_though_13_is_installed_too(monkeypatch):
    def files(wheel):
        name = "libnvrtc.so.12" if wheel.endswith("cu12") else "libnvrtc.so.13"
        return [SimpleNamespace(name=name, locate=lambda: Path(wheel, name))]

    with_wheels(monkeypatch, "cupy-cuda12x")
    loaded = []
    monkeypatch.setattr("importlib.metadata.files", files)
    monkeypatch.setattr(install, "ctypes", SimpleNamespace(CDLL=loaded.append))
    monkeypatch.setitem(sys.modules, "cupy", SimpleNamespace())
    install.import_cupy.__wrapped__()
    assert loaded == [str(Path("nvidia-cuda-nvrtc-cu12", "libnvrtc.so.12"))]


def test_loading_cupy_leaves_the_warnings_of_other_threads_alone(monkeypatch, tmp_path):
    (tmp_path / "cupy.py").write_text("import warnings\nfilters = list(warnings.filters)")
    with_wheels(monkeypatch, "cupy")
    monkeypatch.syspath_prepend(tmp_path)
    with patch.dict(sys.modules):
        sys.modules.pop("cupy", None)
        meanwhile = install.import_cupy.__wrapped__().filters
    assert meanwhile == warnings.filters

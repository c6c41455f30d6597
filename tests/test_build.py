"""An install in place compiles again only when it must."""

import pytest

from kernels import compilers

CHANGES = {
    "source": lambda root, _: (root / "kernels/shop.h").write_text("edited"),
    "other library": lambda root, _: (root / "lib/portable-plain.so").write_text("stale"),
    "no library": lambda root, _: (root / "lib/portable-plain.so").unlink(),
    "all sets": lambda _, monkeypatch: monkeypatch.setenv(compilers.ALL_SETS, "1"),
    "processor": lambda _, monkeypatch: monkeypatch.setattr(compilers, "_widest_set", str),
    "compiler": lambda _, monkeypatch: monkeypatch.setenv("CXX", "another-c++"),
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_only_a_change_compiles_again(change, tmp_path, monkeypatch):
    for name in "kernels", "lib":
        (tmp_path / name).mkdir()
    (tmp_path / "kernels/shop.h").write_text("source")
    builds = []

    def build(folder):
        builds.append(folder / "portable-plain.so")
        builds[-1].write_text("library")
        return builds[-1:]

    monkeypatch.delenv(compilers.ALL_SETS, raising=False)
    monkeypatch.setattr(compilers, "KERNELS", tmp_path / "kernels")
    monkeypatch.setattr(compilers, "build_for_this_machine", build)
    for _ in range(2):
        assert compilers.build_in_place(tmp_path / "lib")
    assert len(builds) == 1
    change(tmp_path, monkeypatch)
    assert compilers.build_in_place(tmp_path / "lib")
    assert len(builds) == 2


def test_a_failed_build_is_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr(compilers, "build_for_this_machine", lambda folder: [])
    assert not compilers.build_in_place(tmp_path)
    assert not compilers.build_in_place(tmp_path)


@pytest.mark.parametrize(
    ("system", "tag"),
    [
        ("macosx-14.6-arm64", "macosx_14_0_arm64"),
        ("macosx-26-arm64", "macosx_26_0_arm64"),
        ("macosx-13.2.1-x86_64", "macosx_13_0_x86_64"),
        ("macosx-10.9-universal2", "macosx_10_9_universal2"),
        ("linux-x86_64", "linux_x86_64"),
    ],
)
def test_a_source_build_gets_a_tag_that_installers_know(system, tag):
    assert compilers.wheel_tag(system) == tag

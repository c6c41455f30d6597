"""The benchmark formats, and the published files where a copy lies beside the repository."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.readers import read, taillard

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")

TAILLARD = "".join(
    "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
    f" 3 2 77 0 0\nprocessing times :\n {first} 2 9\n 4 8 6\n"
    for first in (5, 7)
)
OR_LIBRARY = "Two small instances.\n" + "".join(
    f" ++++++++\n\n instance {name}\n\n ++++++++\n A 2x3 instance\n 2 3\n"
    f" 0 {first} 1 0 2 9\n 0 4 1 8 2 6\n"
    for name, first in (("tinyA", 5), ("tinyB", 7))
)


def test_taillard_instances_match_the_published_times():
    instance = read("TA001")
    assert (instance.name, instance.times.shape) == ("ta001", (20, 5))
    assert instance.times[:2].tolist() == [[54, 79, 16, 66, 58], [83, 3, 89, 58, 56]]
    assert len(taillard.NAMES) == 120 and read("ta120").times.shape == (500, 20)


def test_a_file_wins_over_a_built_in_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ta001").write_text("4 9\n7 5\n6 8\n")
    assert read("ta001").times.tolist() == [[4, 9], [7, 5], [6, 8]]
    with pytest.raises(InputError, match="ta001 to ta120"):
        read("ta121")
    with pytest.raises(InputError, match="--jobs-in doesn't apply"):
        read("ta002", jobs_in="rows")


def test_best_known_goes_by_times_not_by_name():
    times = taillard.generate("ta001").times.copy()
    assert [taillard.best_known(Instance(times), shop) for shop in Shop] == [1278, 1374, 1486]
    times[-1, -1] += 1
    assert taillard.best_known(Instance(times, name="ta001"), Shop.ORDINARY) is None
    assert taillard.best_known(taillard.generate("ta120"), Shop.NO_WAIT) is None


def test_a_built_in_instance_loads_no_heavy_library():
    heavy = {"pandas", "python_calamine", "charset_normalizer"}
    code = (
        f"import sys, gpu_hgsa.readers as f; f.read('ta051'); assert not {heavy} & {{*sys.modules}}"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    ("text", "pick", "times"),
    [(TAILLARD, 2, [[7, 4], [2, 8], [9, 6]]), (OR_LIBRARY, "TINYB", [[7, 0, 9], [4, 8, 6]])],
    ids=["Taillard", "OR-Library"],
)
def test_one_of_several_instances_must_be_picked_and_complete(tmp_path, text, pick, times):
    path = tmp_path / "several.txt"
    path.write_text(text)
    assert read(path, instance=pick).times.tolist() == times
    with pytest.raises(InputError, match=r"2 instances.*--instance"):
        read(path)
    with pytest.raises(InputError, match="Choose from"):
        read(path, instance=3)
    path.write_text(text[:-3])
    with pytest.raises(InputError, match="promise"):
        read(path, instance=pick)


@needs_data
def test_every_layout_gives_the_same_times():
    expected = np.loadtxt(DATA / "layouts" / "no_header.csv", delimiter=",")
    for path in (DATA / "layouts").iterdir():
        unclear = path.name.startswith("unclear")
        if unclear:
            with pytest.raises(InputError, match="--jobs-in"):
                read(path)
        times = read(path, jobs_in="columns" if unclear else None).times
        assert np.array_equal(times, expected / (10 if "tenths" in path.name else 1)), path.name


@needs_data
def test_taillards_files_equal_the_generated_instances():
    instances = [read(x, instance=n) for x in (DATA / "taillard").iterdir() for n in range(1, 11)]
    assert sorted(instance.name for instance in instances) == list(taillard.NAMES)
    for instance in instances:
        assert np.array_equal(instance.times, taillard.generate(instance.name).times)
        assert taillard.best_known(instance, Shop.ORDINARY)


@needs_data
def test_vrf_files_are_read():
    for path in (DATA / "vrf").iterdir():
        instance = read(path)
        assert np.array_equal(instance.times, np.loadtxt(path, skiprows=1)[:, 1::2]), path.name
        assert instance.warnings == ()


@needs_data
def test_or_library_instances_are_read():
    path = DATA / "orlib" / "flowshop1.txt"
    blocks = re.findall(r"instance (\w+)\s+\++\n.*\n([\d\s]+)", path.read_text())
    assert len(blocks) == 31
    for name, block in blocks:
        jobs, machines, *numbers = map(int, block.split())
        expected = np.reshape(numbers[1::2], (jobs, machines))
        assert np.array_equal(read(path, instance=name).times, expected), name

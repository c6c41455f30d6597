import errno
import os
import tempfile
from pathlib import Path

import pytest

from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.writers import SCHEDULE_SUFFIXES, check_paths, write_gantt, write_schedule
from gpu_hgsa.writers.atomic import replacing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses links, pipes and permissions")

SOURCE = Path("in.csv")


@pytest.fixture(autouse=True)
def folder_with_an_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SOURCE.write_text("old")


def check(*names):
    check_paths([("--output", Path(name), SCHEDULE_SUFFIXES) for name in names], [SOURCE])


def failing_with(code):
    def fail(*args, **kwargs):
        raise OSError(code, os.strerror(code))

    return fail


def test_good_paths_pass_and_leave_nothing_behind():
    check("a.csv", "a.XLSX", "a.Json")
    check_paths([("--checkpoint", Path("state"), None)], [Path("-")])
    assert list(Path().iterdir()) == [SOURCE]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("a.txt", "unknown format"),
        ("missing/a.csv", "no folder"),
        ("in.csv/a.csv", "no folder"),
        ("dangling.csv", "no folder"),
        ("folder.csv", "is a folder"),
        ("pipe.csv", "not an ordinary file"),
        ("loop.csv", "symbolic links"),
        pytest.param("a" * 300 + ".csv", "too long", id="long"),
        ("in.csv", "overwrite the input"),
        ("folder.csv/../in.csv", "overwrite the input"),
        ("soft.csv", "overwrite the input"),
        ("hard.csv", "overwrite the input"),
    ],
)
def test_a_bad_path_is_refused_with_its_flag_and_cause(name, cause):
    Path("folder.csv").mkdir()
    os.mkfifo("pipe.csv")
    Path("hard.csv").hardlink_to(SOURCE)
    for link, target in {"soft": "in.csv", "loop": "loop.csv", "dangling": "missing/a"}.items():
        Path(f"{link}.csv").symlink_to(target)
    with pytest.raises(InputError, match=f"^--output {name}.*{cause}"):
        check(name)


def test_one_file_may_not_be_named_twice():
    Path("link.csv").symlink_to("new.csv")
    with pytest.raises(InputError, match=r"would overwrite --output new\.csv"):
        check("new.csv", "link.csv")


def test_an_unwritable_folder_is_refused(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", failing_with(errno.EROFS))
    with pytest.raises(InputError, match="read-only file system"):
        check("a.csv")


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.json", "a.png"])
def test_a_failed_write_names_the_cause_and_keeps_the_old_file(monkeypatch, name):
    path, schedule = SOURCE.rename(name), build_schedule(Instance([[1]]), [0])
    monkeypatch.setattr(os, "fsync", failing_with(errno.ENOSPC))
    with pytest.raises(Error, match=f"{name}: no space left"):
        write_gantt(path, schedule) if name == "a.png" else write_schedule(path, schedule, {})
    assert (list(Path().iterdir()), path.read_text()) == ([path], "old")


def test_an_interrupt_keeps_the_old_file():
    with pytest.raises(KeyboardInterrupt), replacing(SOURCE) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (list(Path().iterdir()), SOURCE.read_text()) == ([SOURCE], "old")


def test_replacing_follows_a_link_and_keeps_permissions():
    link = Path("link")
    link.symlink_to(SOURCE)
    SOURCE.chmod(0o640)
    with replacing(link) as temporary:
        temporary.write_text("new")
        assert SOURCE.read_text() == "old"
    assert link.is_symlink()
    assert (SOURCE.read_text(), SOURCE.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_new_file_gets_ordinary_permissions_even_with_the_longest_name():
    path = Path("a" * 255)
    with replacing(path) as temporary:
        temporary.write_text("new")
    assert path.stat().st_mode == SOURCE.stat().st_mode


def test_a_pipe_is_never_replaced():
    os.mkfifo("pipe")
    with pytest.raises(OSError, match="Not an ordinary file"), replacing(Path("pipe")):
        pass
    assert Path("pipe").is_fifo()

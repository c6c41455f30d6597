"""A front's files: its tables and charts, and in a folder beside the first, each of its plans."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from gpu_hgsa import writers
from gpu_hgsa.api.summary import summarise
from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.model.answer import Answer


def folder_of(paths: Sequence[Path]) -> Path:
    return paths[0].with_name(f"{paths[0].stem}-plans")


def check_folder(paths: Sequence[Path], inputs: Sequence[Path]) -> None:
    folder = folder_of(paths)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--front {paths[0]} needs the folder {folder}. Choose another name.")
    writers.check_paths([("--front", plan, None) for plan in _plans_in(folder)], inputs)


def _plans_in(folder: Path) -> list[Path]:
    return [x for x in folder.glob("*.json") if x.stem.isdecimal()]


def front_writes(paths: Sequence[Path], answer: Answer) -> Iterator[Callable[[], None]]:
    yield from (partial(writers.write_front, path, answer) for path in paths)
    yield partial(_write_plans, folder_of(paths), answer)


def _write_plans(folder: Path, answer: Answer) -> None:
    try:
        folder.mkdir(exist_ok=True)
        for plan in _plans_in(folder):  # an older front's would pass for this one's
            if int(plan.stem) > len(answer.front):
                plan.unlink()
    except OSError as error:
        raise Error(f"Couldn't write the folder {folder}: {error.strerror}.") from None
    for number, point in enumerate(answer.front, 1):
        facts = summarise(point, {}, compares=False)
        writers.write_schedule(folder / f"{number}.json", point.schedule, facts)

"""Where output goes: checked before a search, so that a long run doesn't end in a typo."""

import os
import tempfile
from collections.abc import Collection, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.writers.atomic import KeptAside, remove_leftovers, replacing


def check_paths(
    outputs: Sequence[tuple[str, Path, Collection[str] | None]], inputs: Sequence[Path]
) -> None:
    """Each output is (flag, path, allowed suffixes or None for any). Leaves no file behind."""
    owners: dict[Hashable, str] = {}
    for path in inputs:
        with suppress(OSError, ValueError):  # a bad input is for its reader to report
            owners[_identity(path)] = f"the input {path}"
    for flag, path, suffixes in outputs:
        place = f"{flag} {path}"
        if suffixes is not None:
            checked_suffix(path, suffixes, place)
        try:
            _check_writable(path, place)
            identity = _identity(path)
        except InputError:
            raise
        except (OSError, ValueError) as error:
            raise InputError(f"{place}: {_cause(error)}. Choose another path.") from None
        if identity in owners:
            raise InputError(f"{place} would overwrite {owners[identity]}. Choose another name.")
        owners[identity] = place


def checked_suffix(path: Path, suffixes: Collection[str], place: str = "") -> str:
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        choices = " or ".join(sorted(suffixes))
        raise InputError(f"{place or path}: unknown format. End the name in {choices}.")
    return suffix


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """`replacing`, with a failure put in the user's terms."""
    try:
        with replacing(path, or_beside=True) as temporary:
            yield temporary
    except KeptAside as error:
        raise Error(
            f"{path} is locked, as when Excel has it open. The result is in {error.filename}."
        ) from None
    except OSError as error:
        raise Error(f"Couldn't write {path}: {_cause(error)}.") from error
    except InputError as error:  # what the format or the calendar can't show
        raise Error(f"Couldn't write {path}. {error}") from error
    except MemoryError as error:
        raise Error(f"Couldn't write {path}: out of memory.") from error


def _check_writable(path: Path, place: str) -> None:
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise InputError(f"{place}: there is no folder {target.parent}. Create it first.")
    if path.is_dir():
        raise InputError(f"{place} is a folder. Name a file in it.")
    if path.exists() and not path.is_file():
        raise InputError(f"{place} is not an ordinary file. Choose another name.")
    if path.exists() and not os.access(path, os.W_OK):
        raise InputError(f"{place} is read-only. Choose another name.")
    remove_leftovers(target.parent)
    try:
        tempfile.TemporaryFile(dir=target.parent).close()  # permissions alone can mislead
    except OSError as error:
        raise InputError(
            f"{place}: can't write in {target.parent} ({_cause(error)}). Choose another folder."
        ) from None


def _identity(path: Path) -> Hashable:
    """Equal for all names of one file, whether or not it exists yet."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return os.path.normcase(os.path.realpath(path))
    return status.st_dev, status.st_ino


def _cause(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or str(error)
    return cause[:1].lower() + cause[1:]

"""Replacing a file so that a crash leaves the old one or the new one, never half of either."""

import errno
import os
import secrets
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO

_MARK = ".gpu-hgsa.tmp"  # ends the name of each temporary file


class KeptAside(OSError):
    """The file couldn't be replaced, so what was written has the name in `filename`."""


@contextmanager
def replacing(path: Path, or_beside: bool = False) -> Iterator[Path]:
    """Yields an empty file that takes the place of `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    permissions = _permissions(target)
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}{_MARK}")
    temporary.touch(0o666 if permissions is None else 0o600, exist_ok=False)
    try:
        with temporary.open("rb+") as held:
            _claim(held)
            yield temporary
            os.fsync(held.fileno())
        if permissions is not None:
            with suppress(OSError):  # some file systems have no permissions
                temporary.chmod(permissions)
        try:
            temporary.replace(target)
        except PermissionError as error:  # on Windows, Excel locks the files that it shows
            if not or_beside:
                raise
            names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
            spare = temporary.rename(next(name for name in names if not os.path.lexists(name)))
            raise KeptAside(error.errno, error.strerror, str(spare)) from None
    finally:
        temporary.unlink(missing_ok=True)
    with suppress(OSError):  # not every system can sync a folder
        _sync_folder(target.parent)


def remove_leftovers(folder: Path) -> None:
    """Deletes the temporary files of writers that were killed."""
    for path in folder.glob(f".*{_MARK}"):
        with suppress(OSError):  # Windows refuses to delete one that is still held open
            if path.is_file():
                with path.open("rb+") as file:
                    is_orphan = _claim(file)
                if is_orphan:
                    path.unlink()


def _claim(file: IO[bytes]) -> bool:
    """Locks a file until it is closed or its process dies. Returns whether it was free."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def _permissions(target: Path) -> int | None:
    """Those of the file to be replaced, if there is one."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):  # a rename would destroy a device or a pipe
        raise OSError(errno.EINVAL, "Not an ordinary file", str(target))
    return stat.S_IMODE(mode)


def _sync_folder(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

"""Replacing a file so that a crash leaves the old one or the new one, never half of either."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields an empty file that takes the place of `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    permissions = _permissions(target)
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    temporary.touch(0o666 if permissions is None else 0o600, exist_ok=False)
    try:
        yield temporary
        _sync(temporary, os.O_RDWR)
        if permissions is not None:
            with suppress(OSError):  # some file systems have no permissions
                temporary.chmod(permissions)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
    with suppress(OSError):  # not every system can sync a folder
        _sync(target.parent, os.O_RDONLY)


def _permissions(target: Path) -> int | None:
    """Those of the file to be replaced, if there is one."""
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return None
    if not stat.S_ISREG(mode):  # a rename would destroy a device or a pipe
        raise OSError(errno.EINVAL, "Not an ordinary file", str(target))
    return stat.S_IMODE(mode)


def _sync(path: Path, access: int) -> None:
    descriptor = os.open(path, access)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)

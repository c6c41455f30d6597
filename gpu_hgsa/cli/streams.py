"""Standard output and error that can't fail, so that a full disk or a closed pipe costs no file."""

import codecs
import io
import os
import sys
from contextlib import suppress
from typing import Any, TextIO

_PLAIN = {"×": "x", "…": "..."}  # our own signs, where an encoding lacks them


def _spelled_out(error: Any) -> tuple[str, int]:
    sign = error.object[error.start]
    return _PLAIN.get(sign) or sign.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error("gpu-hgsa", _spelled_out)


class Forgiving:
    """Notes the first failure, and drops all that follows."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()  # None if it was closed from the start
        self.fault: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            # On Windows, a pipe or a file would get a code page that can't hold every name.
            is_legacy = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if is_legacy else None, errors="gpu-hgsa")

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError as error:
            self.fault = self.fault or error
            with suppress(OSError):  # or Python would try its buffer again as it exits
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)

    def flush(self) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

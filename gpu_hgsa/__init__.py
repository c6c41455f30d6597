"""A fast solver for the permutation flow shop.

These names are the public interface. Every module below this one may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpu_hgsa.errors import BackendError, Error, InputError

if TYPE_CHECKING:
    from gpu_hgsa.api import Instance, Result, makespans, read, solve

__all__ = [
    "BackendError",
    "Error",
    "InputError",
    "Instance",
    "Result",
    "makespans",
    "read",
    "solve",
]
__version__ = "0.1.0"


def __getattr__(name: str) -> Any:
    # NumPy loads on first use, so that `gpu-hgsa --help` answers at once.
    if name in __all__:
        return getattr(import_module("gpu_hgsa.api"), name)
    raise AttributeError(f"module 'gpu_hgsa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

"""A fast solver for the permutation flow shop.

These names are the public interface. Every module below this one may change.
"""

from gpu_hgsa.errors import BackendError, Error, InputError

TYPE_CHECKING = False  # importing typing would be most of the time before Ctrl-C is handled
if TYPE_CHECKING:
    from gpu_hgsa.api.functions import (
        Instance,
        Result,
        evaluate,
        load,
        makespans,
        read,
        scores,
        solve,
    )

__all__ = [
    "BackendError",
    "Error",
    "InputError",
    "Instance",
    "Result",
    "evaluate",
    "load",
    "makespans",
    "read",
    "scores",
    "solve",
]
__version__ = "0.1.0"


def __getattr__(name: str) -> object:
    # NumPy loads on first use, so that `gpu-hgsa --help` answers at once.
    if name in __all__:
        from gpu_hgsa.api import functions

        return getattr(functions, name)
    raise AttributeError(f"module 'gpu_hgsa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

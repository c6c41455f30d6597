"""The kernels' source text, and their arguments as that text declares them.

Neither ctypes nor CuPy checks what a kernel is given, so `pack` is the one place that does.
"""

import re
from collections.abc import Mapping
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

import numpy as np

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the kernels inside the package; a checkout keeps them beside it.
FOLDER = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"

_TYPES = {
    "int": "i4",
    "u8": "u1",
    "u16": "u2",
    "u32": "u4",
    "u64": "u8",
    "i64": "i8",
    "float": "f4",
}
_STRUCT = re.compile(r"^struct (\w+) \{\n(.*?)\n(?:\n|\};)", re.MULTILINE | re.DOTALL)
_FIELD = re.compile(r"^    (?:const )?(\w+)(\*?)\s+(\w+);", re.MULTILINE)
_CONSTANT = re.compile(r"constexpr int (\w+)(?: = |\(([\w, ]+)\) \{\s*return )([\w\s()+*/<-]+);")
_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)


def joined(*names: str) -> str:
    """These files with all that they include, because CuPy's cache can't see into includes."""
    seen: set[str] = set()

    def text(name: str) -> str:
        if name in seen:
            return ""
        seen.add(name)
        source = (FOLDER / name).read_text(encoding="utf-8").replace("#pragma once\n", "")
        return _INCLUDE.sub(lambda match: text(match[1]), source)

    return "".join(map(text, names))


@cache
def _source() -> str:
    return "".join(path.read_text(encoding="utf-8") for path in FOLDER.rglob("*.h"))


@cache
def _structs() -> dict[str, list[tuple[str, str, str]]]:
    """Each struct's leading fields, as (type, "*" or "", name)."""
    return {name: _FIELD.findall(body) for name, body in _STRUCT.findall(_source())}


@lru_cache(1024)
def stated(name: str, *arguments: int) -> int:
    """The value of a `constexpr int` in the kernels, so that no size is written twice."""
    parameters, formula = _formula(name)
    values = dict(zip(parameters, arguments, strict=True))
    others = {other: stated(other) for other in formula.co_names if other not in values}
    return eval(formula, values | others)


@cache
def _formula(name: str) -> tuple[list[str], CodeType]:
    ((parameters, text),) = ((x[1], x[2]) for x in _constants() if x[0] == name)
    return re.findall(r"int (\w+)", parameters), compile(
        f"({text.replace('/', '//')})", name, "eval"
    )


@cache
def _constants() -> list[tuple[str, str, str]]:
    return _CONSTANT.findall(_source())


@cache
def layout(struct: str) -> np.dtype:
    fields = [
        (name, "u8" if pointer else _TYPES.get(kind) or layout(kind))
        for kind, pointer, name in _structs()[struct]
    ]
    return np.dtype(fields, align=True)


def pack(struct: str, values: Mapping[str, Any]) -> np.ndarray:
    """One C struct. It holds bare addresses, so the caller keeps the arrays alive."""
    fields = _structs()[struct]
    if len(values) != len(fields):
        raise TypeError(f"{struct} takes {[name for *_, name in fields]}, not {list(values)}")
    row = []
    for kind, pointer, name in fields:
        value = values[name]
        if pointer:  # structs come as their bytes
            value = _address(value, _TYPES.get(kind, "u1"), f"{struct}.{name}")
        elif kind not in _TYPES:
            value = value[0]  # a struct that is already packed
        row.append(value)
    return np.array([tuple(row)], layout(struct))


def pack_from(struct: str, values: Mapping[str, Any]) -> np.ndarray:
    """As `pack`, from values of which this struct takes only some."""
    return pack(struct, {name: values[name] for *_, name in _structs()[struct]})


def _address(array: Any, dtype: str, field: str) -> int:
    if array is None:
        return 0
    if array.dtype != dtype or not array.flags.c_contiguous:
        raise TypeError(f"{field} must be a contiguous array of {np.dtype(dtype)}")
    return array.ctypes.data if isinstance(array, np.ndarray) else array.data.ptr


def structs(*fields: np.ndarray) -> np.ndarray:
    """The bytes of an array of structs whose fields are all ints."""
    return np.stack(fields, axis=1, dtype=np.int32).view(np.uint8)

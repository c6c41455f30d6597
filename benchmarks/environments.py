"""Any commit of this project, built into a virtual environment of its own."""

import json
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any

from gpu_hgsa import InputError, Instance

_REPOSITORY = Path(__file__).resolve().parents[1]
FACTS = "value", "lower_bound", "optimal", "seconds", "order"  # of a result
_TABLES = "times", "due", "weights", "families", "setups"
# It uses only the public interface, which every release keeps. The first had no `value`.
_SOLVE = """
import json, sys, gpu_hgsa
tables, options, keys = json.load(sys.stdin)
result = gpu_hgsa.solve(gpu_hgsa.Instance(**tables), **options)
print(json.dumps({key: getattr(result, key, result.makespan) for key in keys}))
"""


def of_commit(revision: str, results: Path) -> tuple[str, str]:
    """The commit's short hash, and its Python. It is built once, and kept under `results`."""
    label = _output("git", "rev-parse", "--short", "--verify", f"{revision}^{{commit}}").strip()
    folder = results.resolve() / "commits" / label
    python = folder / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    if not (folder / "built").exists():
        print(f"Building {label} in {folder}.", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True)
        with tempfile.TemporaryDirectory() as source:
            _output("git", "archive", "--output", f"{source}/commit.zip", label)
            shutil.unpack_archive(f"{source}/commit.zip", source)
            _output(python, "-m", "pip", "install", source)
        (folder / "built").touch()
    return label, str(python)


def solve(python: str, instance: Instance, **options: Any) -> dict[str, Any]:
    """`gpu_hgsa.solve` in that Python. -I keeps it from importing this checkout instead."""
    tables = {name: x.tolist() for name in _TABLES if (x := getattr(instance, name)) is not None}
    given = json.dumps([tables, options, FACTS])
    return json.loads(_output(python, "-I", "-c", _SOLVE, given=given))


def _output(*command: str | Path, given: str = "") -> str:
    done = subprocess.run(command, input=given, capture_output=True, text=True, cwd=_REPOSITORY)
    if done.returncode:
        raise InputError(f"{command[0]} {command[1]} failed: {done.stderr.strip()[-400:]}")
    return done.stdout

"""gpu-hgsa template"""

from pathlib import Path
from typing import Annotated

from typer import Argument


def template(
    path: Annotated[Path, Argument(metavar="FILE.xlsx", help="A name that no file has yet.")],
) -> None:
    """Write a small plant with every table, to fill in with your own."""
    from gpu_hgsa.writers.template import write_template

    write_template(path)
    print(f"Wrote {path}. Each heading has a note. To plan it:")
    name = f'"{path}"' if " " in str(path) else path
    print(f"  gpu-hgsa solve {name} --objective tardiness --output plan.xlsx --gantt plan.png")

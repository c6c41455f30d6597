"""The table of packages in docs/design.md says what import-linter enforces."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_table_of_rooms_is_what_the_import_contracts_allow():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    packages, *others = project["tool"]["importlinter"]["contracts"]
    layers = [set(layer.split(" | ")) for layer in packages["layers"] if layer != "__main__"]
    allowed = {
        package: set().union(*layers[depth + 1 :]) - {"errors"}
        for depth, layer in enumerate(layers[:-1])
        for package in layer
    }
    for contract in others:
        for source in contract.get("source_modules", []):
            allowed[source.split(".")[1]] -= {
                m.split(".")[1] for m in contract["forbidden_modules"]
            }

    design = (ROOT / "docs" / "design.md").read_text("utf-8")
    rows = re.findall(r"^\| `gpu_hgsa/(\w+)\S*` \|.*\|(.*)\|$", design, re.MULTILINE)
    assert {package: set(re.findall(r"`(\w+)`", imports)) for package, imports in rows} == allowed

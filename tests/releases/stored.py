"""The runs whose results and checkpoints each release has left in tests/stored.

To add a release's, run this file with that release's Python, and give it the commit.
"""

import subprocess
import sys
from pathlib import Path

STORED = Path(__file__).parents[1] / "stored"
_BOOK = "book.csv --release release --weight weight --family wood"
RUNS = {
    "tardiness": f"{_BOOK} --setups setups.csv --objective tardiness",
    "flowtime": f"{_BOOK} --setups setups.csv --objective flowtime --shop blocking",
    "no-wait": f"{_BOOK} --setups setups.csv --shop no-wait",
    "stages": f"{_BOOK} --setups setups.csv --objective tardiness --parallel 2,1,2,1",
    "mirrored": "book.csv --columns saw,plane,sand,oil --family wood --setups setups.csv "
    "--parallel 3,3,2,1",
    "barred": f"{_BOOK} --setups barred_setups.csv --objective tardiness",
}

if __name__ == "__main__":
    for name, options in RUNS.items():
        stem = f"{sys.argv[1]}-{name}"
        command = [sys.executable, "-m", "gpu_hgsa", "solve", *options.split(), "--generations=3"]
        command += ["--population=4", f"--checkpoint={stem}.ckpt", f"--output={stem}.json"]
        subprocess.run(command, cwd=STORED, check=True)

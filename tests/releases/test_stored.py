"""What releases wrote still opens whole. Never write those files again."""

import json
import shutil

import pytest

from tests.helpers import cli_json
from tests.releases.stored import RUNS, STORED

STEMS = sorted(path.stem for name in RUNS for path in STORED.glob(f"*-{name}.ckpt"))


@pytest.mark.parametrize("stem", STEMS)
def test_a_result_gives_its_schedule_and_a_checkpoint_goes_on(tmp_path, stem):
    options = RUNS[stem.partition("-")[2]].split()
    before = json.loads((STORED / f"{stem}.json").read_text())
    outputs = ["--output", tmp_path / "again.json"]
    cli_json("evaluate", *options, "--order", f"{stem}.json", *outputs, cwd=STORED)
    again = json.loads((tmp_path / "again.json").read_text())
    assert again["value"] == before["value"]
    for old, new in zip(before["operations"], again["operations"], strict=True):
        assert old.items() <= new.items()

    path = shutil.copy(STORED / f"{stem}.ckpt", tmp_path)
    resumed = cli_json("solve", *options, "--generations=5", "--checkpoint", path, cwd=STORED)
    assert (resumed["resumed_at"], resumed["generations"]) == (3, 5)
    assert resumed["value"] <= before["value"]

"""Programs written against a release keep working: its surface may grow, and never change."""

from pathlib import Path

from tests.releases.surface import surface


def test_every_fact_of_every_release_still_holds():
    releases = sorted(Path(__file__).parent.glob("*.txt"))
    pinned = {line for path in releases for line in path.read_text("utf-8").splitlines()}
    assert pinned and sorted(pinned - surface()) == []

"""Programs written against a release keep working: its surface may grow, and never change."""

import re
from ast import literal_eval
from pathlib import Path

from tests.releases.surface import surface


def test_every_fact_of_every_release_still_holds():
    releases = sorted(Path(__file__).parent.glob("*.txt"))
    pinned = {line for path in releases for line in path.read_text("utf-8").splitlines()}
    assert pinned and sorted(pinned - with_older_forms(surface(), pinned)) == []


def with_older_forms(facts, pinned):
    """An argument that was required may have become optional."""
    forms = {re.sub(r"( takes \w+) = .* (at \d+|by name)$", r"\1 \2", fact) for fact in facts}
    required = dict(fact.split(" requires ") for fact in facts if " requires " in fact)
    for name, listed in (line.split(" requires ") for line in pinned if " requires " in line):
        if name in required and {*literal_eval(required[name])} <= {*literal_eval(listed)}:
            forms.add(f"{name} requires {listed}")
    return facts | forms

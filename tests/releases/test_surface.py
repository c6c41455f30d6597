"""Programs written against a release keep working: its surface may grow, and never change."""

import re
from ast import literal_eval
from itertools import product
from pathlib import Path

from tests.releases.surface import surface


def test_every_fact_of_every_release_still_holds():
    releases = sorted(Path(__file__).parent.glob("*.txt"))
    pinned = {line for path in releases for line in path.read_text("utf-8").splitlines()}
    assert pinned and sorted(pinned - with_older_forms(surface(), pinned)) == []


def with_older_forms(facts, pinned):
    """An argument that was required may have become optional, and an option repeatable."""
    forms = {re.sub(r"( takes \w+) = .* (at \d+|by name)$", r"\1 \2", fact) for fact in facts}
    forms |= {fact.replace(": value... =", ": value =") for fact in facts}
    today, released = (
        [x.split(" requires ") for x in own if " requires " in x] for own in (facts, pinned)
    )
    for (name, needed), (old_name, listed) in product(today, released):
        if name == old_name and {*literal_eval(needed)} < {*literal_eval(listed)}:
            forms.add(f"{name} requires {listed}")
    return facts | forms

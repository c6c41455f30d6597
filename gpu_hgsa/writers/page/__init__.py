"""A schedule as one web page, which needs no server and asks nothing of the network.

It draws on a canvas with no library, since those on PyPI would add over a megabyte to each file.
"""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.description import headline
from gpu_hgsa.writers.page.contents import contents
from gpu_hgsa.writers.view import View

MOST_OPERATIONS = 500_000
_SCRIPTS = "plan.js", "axis.js", "view.js", "chart.js", "details.js", "controls.js"


class Page(str):
    """HTML, which a notebook shows as the page itself."""

    def _repr_html_(self) -> str:
        look = "width: 100%; height: 640px; border: 1px solid #ccc"
        frame = f'title="Plan" sandbox="allow-scripts" style="{look}"'
        return f'<iframe {frame} srcdoc="{html.escape(self)}"></iframe>'

    def __repr__(self) -> str:
        return f"Page of {len(self):,} characters"


def page_of(schedule: Schedule, view: View) -> Page:
    if (count := len(schedule.operations.end)) > MOST_OPERATIONS:
        raise InputError(
            f"{count:,} operations is past a page's limit of {MOST_OPERATIONS:,}. Draw a .png."
        )
    script = "\n".join(map(_text, _SCRIPTS))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    plan = json.dumps(contents(schedule, view), separators=(",", ":"), allow_nan=False)
    return Page(
        Template(_text("page.html")).substitute(
            title=html.escape(headline(schedule)),
            style=_text("page.css"),
            script=script,
            script_hash=f"sha256-{digest}",  # no other script may run
            plan=plan.replace("<", "\\u003c"),  # so that no name can end its element
        )
    )


def _text(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")

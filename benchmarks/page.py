"""How soon a large plan's page opens in headless Chromium, and how long a frame takes in a pan."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

import gpu_hgsa
from benchmarks import trials
from benchmarks.tables import ours
from benchmarks.tables.generators import sheet_metal_shop

QUIET = "--disable-background-networking --disable-component-update --disable-sync --disable-quic"
# Milliseconds from each frame to the next, while the chart is panned in every one.
_PAN = """async (zoom) => {
    view.showAll();
    view.zoom(zoom);
    const times = [];
    for (let frame = 0; frame < 120; frame++) {
        view.pan(frame % 40 < 20 ? 8 : -8);
        times.push(await new Promise(requestAnimationFrame));
    }
    return times.slice(1).map((time, at) => time - times[at]);
}"""


def page(orders: int = 3300, chromium: str = "chromium") -> None:
    """It needs the extra `browser`."""
    from playwright.sync_api import sync_playwright

    plant = ours.read(sheet_metal_shop(1, orders))
    results = {
        "A plant": gpu_hgsa.solve(plant, 3, objective="tardiness"),
        "1,000×20": gpu_hgsa.solve([*gpu_hgsa.read("ta111").times] * 2, 1),
    }
    rows = []
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as folder:
        browser = driver.chromium.launch(executable_path=shutil.which(chromium), args=QUIET.split())
        for name, result in results.items():
            result.save(path := Path(folder, "plan.html"))
            tab = browser.new_page(viewport={"width": 1600, "height": 900})
            began = time.perf_counter()
            tab.goto(path.as_uri())
            tab.locator("#range", has_text="to").wait_for()
            seconds = time.perf_counter() - began
            row = [len(result.schedule.operations.end), path.stat().st_size / 1e6, seconds]
            frames = [tab.evaluate(_PAN, zoom) for zoom in (1.2, 8, 60)]
            rows.append([name, *row, *(1000 / statistics.fmean(own) for own in frames)])
    zooms = (f"Frames/s at {x}" for x in ("1.2×", "8×", "60×"))
    trials.print_table(["Plan", "Operations", "MB", "Opens, s", *zooms], rows, 1)


if __name__ == "__main__":
    trials.main(page)

"""What a reader sees, against the schedule's own tables."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.generators import sheet_metal_shop
from benchmarks.tables.made_up import date_at

BRIEF = {"objective": "tardiness", "generations": 1, "population": 2}
HOSTILE = ['</script><img src=x onerror="window.hit=1">', "<!--<script>", "$plan &amp; \u2028"]


@pytest.fixture(scope="module")
def plant():
    (made_up := sheet_metal_shop(2, 25)).orders[3].due = 100
    return gpu_hgsa.solve(ours.read(made_up), **BRIEF)


def settled(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def shown_range(page):
    return settled(page).inner_text("#range").split(" to ")


def facts(page, selector):
    rows = page.locator(f"{selector} tr").all_inner_texts()
    return dict(row.split("\t", 1) for row in rows)


def painted(page, colour):
    """The x and y of each pixel that has it."""
    pixels = imread(io.BytesIO(settled(page).locator("#chart").screenshot()))[..., :3] * 255
    return np.argwhere((pixels.round() == [*bytes.fromhex(colour)]).all(axis=2))[:, ::-1]


def dated(moment):
    return f"{moment:%a %Y-%m-%d %H:%M}"


def test_bars_lie_at_their_times_and_hovering_gives_them_after_zooming_and_panning(show):
    page = show(gpu_hgsa.evaluate([[30, 20], [10, 40]], [0, 1]).to_html())
    corner = page.locator("#chart").bounding_box()
    for _ in range(2):
        first, last = map(float, shown_range(page))
        pixels, left = painted(page, "f6a04d"), page.evaluate("view.left")  # the second job's
        xs, ys = pixels[pixels[:, 1] == pixels[:, 1].min()].T
        times = first + (xs - left) / (corner["width"] - left) * (last - first)
        assert (times.min(), times.max()) == pytest.approx((30, 40), abs=0.3)
        page.mouse.move(x := corner["x"] + xs.mean(), y := corner["y"] + ys[0] + 5)
        assert facts(page, "#tip") == {"machine": "1", "start": "30", "end": "40"}
        page.mouse.wheel(0, -250)
        page.wait_for_function("() => view.length < 60")
        page.mouse.down()
        page.mouse.move(x - 60, y, steps=3)
        page.mouse.up()
    assert first > 15 and last < 70


def test_finding_an_order_shows_its_path_and_why_it_is_late(show, plant):
    page, jobs, steps = show(plant.to_html()), plant.to_pandas("jobs"), plant.to_pandas()
    job = jobs[jobs.late].iloc[0]
    steps, whole = steps[steps.job == job.job], shown_range(page)
    page.fill("#find", job.job.lower())
    page.press("#find", "Enter")
    seen, text = facts(page, "#panel"), page.inner_text("#panel")
    assert (seen["end"], seen["product"]) == (dated(job.end), job["product"])
    assert seen["lateness"].startswith(f"{job.lateness:g} clock minutes")
    assert seen["Work"].startswith(f"{job.work:g} minutes") and f"{job.job} is late" in text
    assert all(
        f"{x.machine}\t{dated(x.start)}\nto {dated(x.end)}" in text for x in steps.itertuples()
    )
    first, last = shown_range(page)
    assert [first, last] != whole and first[4:] <= dated(job.start)[4:] < dated(job.end)[
        4:
    ] <= last[4:]


def test_the_keyboard_goes_along_a_machines_queue(show, plant):
    page, steps = show(plant.to_html()), plant.to_pandas()
    page.select_option("#machines", steps.machine[1])
    page.focus("#chart")
    for step in steps[steps.machine == steps.machine[1]].sort_values("start")[:4].itertuples():
        page.keyboard.press("ArrowRight")
        assert (page.inner_text("#tip h2"), facts(page, "#tip")["end"]) == (
            step.job,
            dated(step.end),
        )
    whole = shown_range(page)
    page.keyboard.press("+")
    page.keyboard.press("Enter")
    assert shown_range(page) != whole and page.inner_text("#panel h2").startswith(step.job)
    page.keyboard.press("0")
    assert shown_range(page) == whole


def test_colours_and_filters_follow_the_orders_own_columns(show):
    columns = {"order": [*"abc"], "customer": ["Mill", "Yard", "Mill"], "due": [99, 5, 99]}
    book = gpu_hgsa.read(pd.DataFrame(columns | {"cut": [10, 10, 25], "weld": [5, 5, 9]}))
    page = show(gpu_hgsa.evaluate(book, range(3)).to_html(colour_by="Customer"))
    assert page.locator("#legend li").all_inner_texts() == ["Mill", "Yard", "Late order"]
    mill, yard = (len(painted(page, x)) for x in ("6fa8dc", "f6a04d"))
    assert mill > 3 * yard > 0
    page.check("#only-late")
    assert (len(painted(page, "6fa8dc")), len(painted(page, "f6a04d"))) == (0, yard)
    page.fill("#find", "mill")
    assert [*facts(page, "#panel")] == ["a", "c"]


def test_a_replan_shows_now_and_its_changes(show, plant):
    (made_up := sheet_metal_shop(2, 25)).machines[0].downtime.append((300, 900))
    new = gpu_hgsa.solve(ours.read(made_up), previous=plant, now=date_at(300), stability=0, **BRIEF)
    page = show(new.to_html())
    assert {"Changed", "Down", "Setup", "Break"} <= {*page.locator("#legend li").all_inner_texts()}
    assert len(painted(page, "0b7a3b")) and len(painted(page, "d9a5a5"))
    page.check("#only-changed")
    page.press("#chart", "ArrowRight")
    changes = new.to_pandas("changes").dropna(subset="machine")
    seen = page.inner_text("#tip h2"), facts(page, "#tip")["was to start"]
    assert seen in {(x.job, dated(x.old_start)) for x in changes.itertuples()}


def test_users_text_stays_text(show):
    shop = gpu_hgsa.Instance(np.ones((3, 3)), HOSTILE, HOSTILE, name=HOSTILE[0][:30], due=[0, 0, 0])
    page = show(gpu_hgsa.evaluate(shop, range(3)).to_html())
    page.fill("#find", "onerror")
    page.press("#chart", "ArrowDown")
    assert page.inner_text("#panel h2") == f"{HOSTILE[0]} is late"
    assert facts(page, "#tip")["machine"] == HOSTILE[1]
    assert page.title().startswith(HOSTILE[0][:30])
    assert page.locator("img").count() == 0 and page.evaluate("window.hit") is None


def test_on_a_phone_nothing_sticks_out_and_a_tap_chooses_an_order(show, plant):
    page = show(plant.to_html(), 360, has_touch=True, is_mobile=True)
    x, y = np.median(painted(page, "6fa8dc")[:1], axis=0)
    page.tap("#chart", position={"x": x, "y": y + 3})
    assert "Its path" in page.inner_text("#panel")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_notebook_shows_it_in_a_frame_of_its_own(show, plant):
    html = plant.to_html(between=("2027-03-02 08:00", "2027-03-02 12:00"))._repr_html_()
    page = show(f'<!doctype html><link rel="icon" href="data:,"><div hidden>{html}</div>')
    page.locator("div").evaluate("cell => { cell.hidden = false; }")  # as if it was folded away
    frame = page.frame_locator("iframe")
    frame.locator("#range", has_text="Tue 2027-03-02 08:00 to Tue 2027-03-02 12:00").wait_for()
    assert frame.locator("h1").inner_text().startswith(plant.schedule.instance.name)

"""Opens a page in headless Chromium, and fails any test in which it errs or uses the network."""

import shutil

import pytest

from benchmarks.page import QUIET


@pytest.fixture(scope="session")
def browser(request):
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    if not request.config.getoption("--browser"):
        pytest.importorskip("playwright", reason="needs the browser extra")
        if not path:
            pytest.skip("needs Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET.split())


@pytest.fixture
def show(browser, tmp_path):
    faults, contexts = [], []

    def show(html, width=1300, **options):
        (path := tmp_path / "plan.html").write_text(html, "utf-8")
        size = {"width": width, "height": 700}
        contexts.append(browser.new_context(viewport=size, timezone_id="Asia/Kolkata", **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        page.on("request", lambda x: x.url == path.as_uri() or faults.append(x.url))
        page.on("console", lambda x: x.type in ("error", "warning") and faults.append(x.text))
        page.on("pageerror", lambda x: faults.append(str(x)))
        page.goto(path.as_uri())
        return page

    yield show
    for context in contexts:
        context.close()
    assert not faults

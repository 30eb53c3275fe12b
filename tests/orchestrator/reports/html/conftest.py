import os
import shutil

import pytest

from orchestrator.reports.folder import write_plan


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        give_up = pytest.fail if os.environ.get("PHARMSCHED_REQUIRE_BROWSER") else pytest.skip
        give_up("the report's browser tests need `chromium` on PATH")
    from playwright.sync_api import sync_playwright

    # Not for the whole session: Playwright keeps an event loop running that other tests' asyncio.run would trip over.
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as chromium:
        yield chromium


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a plan's report far from the plant's time zone. Any console error or other request fails the test."""
    faults, pages = [], []

    def open_page(plan, address="", **options):
        write_plan(plan, tmp_path)
        url = (tmp_path / "report.html").as_uri()
        defaults = {"timezone_id": "Pacific/Auckland", "locale": "ar-EG", "viewport": {"width": 1280, "height": 900}}
        page = browser.new_page(**defaults | options)
        pages.append(page)
        page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(url) or faults.append(request.url))
        page.goto(url + address)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []

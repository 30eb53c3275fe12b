"""A real server with real workers, and its pages in real Chromium."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from orchestrator import api
from tests.orchestrator.board.browser.desk import PLANT, Desk
from tests.orchestrator.board.server import serving
from tests.orchestrator.reports.html.conftest import browser as browser
from tests.plant_files import workbook


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "board").mkdir()
    return tmp_path / "board"


@pytest.fixture
def monday(folder, tmp_path):
    """The list schedule of the small plant, as a plan of this name."""
    plant = workbook(tmp_path / "plant.xlsx", **PLANT)
    with ThreadPoolExecutor(1) as apart:  # Playwright keeps an event loop running in this thread.
        apart.submit(api.solve, plant, strategy="edd", out=folder / "monday").result()
    return folder / "monday"


@pytest.fixture
def board(broker, folder):
    with serving(folder, "--broker", broker) as board:
        yield board


@pytest.fixture
def open_desk(board, browser):
    """Opens a tab, far from the plant's time zone. A script error, a policy breach or a foreign request fails."""
    faults = []
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, timezone_id="Pacific/Auckland", locale="ar-EG"
    )
    context.on("weberror", lambda error: faults.append(error.error))
    context.on(
        "console", lambda line: line.type == "error" and "Failed to load" not in line.text and faults.append(line.text)
    )
    context.on("request", lambda request: board.url.rstrip("/") in request.url or faults.append(request.url))

    def open_tab(address="", token=board.token, name="Ann"):
        page = context.new_page()
        page.goto(f"{board.url.rstrip('/')}/#token={token}")
        page.wait_for_selector("#page > *")
        if name:
            page.click("#who")
            page.get_by_role("dialog").get_by_label("Your name").fill(name)
            page.keyboard.press("Enter")
        if address:
            page.goto(f"{board.url.rstrip('/')}/#/{address}")
        return Desk(page)

    yield open_tab
    context.close()
    assert faults == []

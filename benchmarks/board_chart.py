"""How smoothly the board's chart pans, in the `chromium` on PATH. Exits with 1 if it misses its target.

usage: python -m benchmarks.board_chart PLANT_FOLDER
"""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.common import COMMAND, hardware, table
from orchestrator.api import solve

PLANTS = ("plant-1", "plant-x10-1")
FRAMES = 120
TARGET_MILLISECONDS = 1000 / 30  # between frames, for 95 in 100

# One turn of the wheel for each frame. The times between frames include the browser's own work on the pixels.
PAN = """async ({panel: {view, gantt}}, [span, frames]) => {
    gantt.show(view.plant.since, span ?? 0.9 * view.plant.span);
    const stride = Math.min(12, (view.plant.span - view.span) * gantt.painter.scale / frames);
    const [gaps, places] = [[], new Set()];
    let last = await new Promise(requestAnimationFrame);
    while (gaps.length < frames) {
        gantt.canvas.dispatchEvent(new WheelEvent("wheel", {deltaX: stride}));
        gantt.frame.scrollTop += 4;
        const now = await new Promise(requestAnimationFrame);
        gaps.push(now - last);
        places.add(view.from);
        last = now;
    }
    if (places.size < frames / 2) throw new Error("the chart did not move");
    return gaps;
}"""


@contextmanager
def board_address(folder: Path) -> Iterator[str]:
    """The address of a board on this folder, with its token."""
    token = secrets.token_hex()
    command = [COMMAND, "serve", str(folder), "--port", "0", "--workers", "1"]
    with subprocess.Popen(
        command, env={**os.environ, "PHARMSCHED_TOKEN": token}, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            words = (word for line in server.stdout or () for word in line.split())
            yield f"{next(word for word in words if word.startswith('http://'))}#token={token}"
        finally:
            server.terminate()


def processor_seconds(browser: Browser) -> float:
    """The time that all of the browser's processes have used."""
    processes = browser.new_browser_cdp_session().send("SystemInfo.getProcessInfo")["processInfo"]
    return sum(float(process["cpuTime"]) for process in processes)


def measure(browser: Browser, page: Page, span: int | None) -> tuple[float, float, float]:
    """In milliseconds: the median and the 95th percentile between frames, and the processor time for a frame.

    `span` is the minutes in sight; None for nearly the whole plan.
    """
    chart = page.locator("#gantt")
    chart.evaluate(PAN, [span, FRAMES // 4])  # until the page has settled
    before = processor_seconds(browser)
    gaps = chart.evaluate(PAN, [span, FRAMES])
    return median(gaps), quantiles(gaps, n=20)[-1], 1000 * (processor_seconds(browser) - before) / FRAMES


def main(plants: Path, folder: Path) -> None:
    """Print the table for list schedules of the plants, which are written into `folder`."""
    plans = {name: solve(plants / f"{name}.json", strategy="edd", out=folder / name) for name in PLANTS}
    rows = []
    slowest = 0.0
    with board_address(folder) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        for name, plan in plans.items():
            page.goto(address)
            page.get_by_role("link", name=name, exact=True).click()
            for label, span in (("a week", 7 * 24 * 60), ("nearly all", None)):
                times = measure(browser, page, span)
                slowest = max(slowest, times[1])
                rows.append(
                    [f"`{name}`", f"{len(plan.schedule.operations):,}", label, *(f"{ms:.1f} ms" for ms in times)]
                )
        print(f"{hardware()}, Chromium {browser.version} with no screen, 1920 by 1080")
    print(
        table(["plant", "operations", "in sight", "between frames", "95th percentile", "processor time a frame"], rows)
    )
    if round(slowest) > round(TARGET_MILLISECONDS):
        sys.exit("the chart misses the target of 30 frames a second")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(sys.argv[1]), Path(temporary))

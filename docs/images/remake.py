"""Remake the README's pictures from a real simulator: ``make pictures``. It needs Chromium."""

import sys
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "test" / "support"))

import browser_page  # noqa: E402
import command_line  # noqa: E402


def screenshot(path):
    with (
        command_line.serving("sim", "--view", "--port", 0, env=command_line.private_domain()) as simulator,
        browser_page.chromium() as browser,
        browser_page.ViewerPage(browser, simulator.url, width=1200, height=640, sharpness=2) as viewer,
    ):
        viewer.type("x y z (m)", 0.38, -0.46, 0.3)
        viewer.wait_for("moveL takes")
        for notice in viewer.page.locator(".mantine-Notification-closeButton").all():
            notice.click()  # that WebGL runs in software
        viewer.page.evaluate("document.activeElement.blur()")
        viewer.page.wait_for_timeout(3000)
        viewer.page.screenshot(path=path)


def plot(path):
    command_line.run("demo", "--plot", path).check_returncode()


for name, make in (("viewer.png", screenshot), ("demo.png", plot)):
    make(HERE / name)
    small = Image.open(HERE / name).convert("RGB").quantize(255, dither=Image.Dither.NONE)
    small.save(HERE / name, optimize=True)
    print(f"{HERE / name}: {(HERE / name).stat().st_size // 1000} kB")

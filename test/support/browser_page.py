"""The browser view in headless Chromium."""

import io
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright
from scipy.ndimage import distance_transform_edt

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card
]
PATIENCE_MS = 90_000


def find_chromium():
    """Return the path of an installed Chromium, or None."""
    return next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def chromium():
    """Yield a browser."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


class ViewerPage:
    """One tab. What it tries to load from anywhere but its own server is blocked, and listed in `outside`."""

    def __init__(self, browser, url, width=800, height=900, sharpness=0.2):
        self.outside, self.errors = [], []
        self._server = urlsplit(url).netloc
        self.page = browser.new_page(viewport={"width": width, "height": height})
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.route(self._is_outside, self._block)
        self.page.on("pageerror", self.errors.append)
        self.page.goto(f"{url}/?fixedDpr={sharpness}")  # drawing in software costs by the pixel
        self.wait_for("Joints at")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.page.close()

    def wait_for(self, text):
        """Return the element that shows ``text``, once there is one."""
        element = self.page.get_by_text(text).first
        element.wait_for()
        return element

    def fields(self, label):
        """Return the text fields on the row with this label."""
        row = self.page.get_by_text(label, exact=True).locator("xpath=ancestor::div[.//input][1]")
        return row.locator("input:not([type=hidden])")

    def type(self, label, *values):
        """Type into a row's fields, from the left."""
        for index, value in enumerate(values):
            self.fields(label).nth(index).fill(str(value))

    def button(self, name):
        """Return a button."""
        return self.page.get_by_role("button", name=name, exact=True)

    def drag(self, color, right, down):
        """Drag the broadest patch of a colour in the 3D view by so many pixels."""
        for _ in range(100):  # until it has been drawn
            pixels = np.array(Image.open(io.BytesIO(self.page.screenshot())).convert("RGB"), dtype=int)
            depth = distance_transform_edt(np.abs(pixels - color).max(axis=2) < 25)
            if depth.max() > 2:
                break
        else:
            raise AssertionError(f"nothing has the colour {color}")
        y, x = map(int, np.unravel_index(depth.argmax(), depth.shape))
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=2)
        self.page.mouse.up()

    def _is_outside(self, url):
        return urlsplit(url).scheme.startswith("http") and urlsplit(url).netloc != self._server

    def _block(self, route):
        self.outside.append(route.request.url)
        route.abort()

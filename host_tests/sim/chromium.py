"""The system's Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from sim.harness import HOST, TIMEOUT_S

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, _NAMES)), None)
PHONE = {
    "viewport": {"width": 360, "height": 740},
    "device_scale_factor": 2,
    "is_mobile": True,
    "has_touch": True,
}

expect.set_options(timeout=TIMEOUT_S * 1000)


@contextmanager
def launch():
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


def url_of(sim):
    return f"http://{HOST}:{sim.tcp_port('http')}/"


def send(page, port, command):
    page.get_by_label("Port", exact=True).select_option(port)
    page.get_by_label("Command", exact=True).fill(command)
    page.get_by_role("button", name="Send").click()

"""Makes docs/front-panel.png. In host_tests, run `python -m sim.screenshot`."""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from sim.chromium import launch, send, url_of
from sim.harness import Simulator

PICTURE = Path(__file__).parents[2] / "docs/front-panel.png"
WINDOW = {"width": 1160, "height": 780}
HOLD_S = 0.4


def play(sim, page):
    """A few seconds in the life of the bottling line."""
    sim.ask("%D")
    for path, body in [
        ("inputs/10", {"closed": True}),
        ("keys/MUTE", {"down": True}),
        ("keys/MUTE", {"down": False}),
        ("inputs/2", {"closed": True}),
        ("inputs/7", {"closed": True}),
    ]:
        sim.post(path, **body)
        time.sleep(HOLD_S)
    with sim.connect() as plc:
        plc.sendall(b"%D0268\r")
    with sim.connect("rs485") as scada:
        scada.sendall(bytes.fromhex("01 04 00 00 00 01 31 CA"))
        scada.recv(64)
    sim.ask("%A01")
    send(page, "serial", "D")
    expect(page.locator("#answer")).to_contain_text("Reply")
    page.get_by_role("heading", name="Inputs").click()
    page.keyboard.press("+")
    sim.wait_for_text("CAP HOPPER")
    time.sleep(HOLD_S)


def main():
    with tempfile.TemporaryDirectory() as folder, launch() as browser:
        sim = Simulator(Path(folder, "output.txt"), ["--demo", "--rs485", "tcp:0"], {})
        try:
            page = browser.new_page(viewport=WINDOW)
            page.goto(url_of(sim))
            play(sim, page)
            page.screenshot(path=PICTURE)
        finally:
            sim.stop()


if __name__ == "__main__":
    main()

"""Makes the pictures of docs/simulator.md. In host_tests, run `python -m sim.screenshot`."""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from sim.chromium import launch, send, url_of
from sim.harness import Simulator

ROOT = Path(__file__).parents[2]
BOILER_HOUSE = ROOT / "tools/tocsin_host/project/examples/boiler-house"
WINDOW = {"width": 1160, "height": 900}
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


def trip_a_boiler(sim, page):
    for number, closed in [(15, True), (3, False), (4, False), (27, True)]:
        sim.post(f"inputs/{number}", closed=closed)
        time.sleep(HOLD_S)
    sim.post("inputs/61", closed=True)  # acknowledge, so that the lamps are steady
    time.sleep(HOLD_S)
    sim.post("inputs/61", closed=False)
    time.sleep(HOLD_S)


def shoot(browser, name, panel, scene, window):
    with tempfile.TemporaryDirectory() as folder:
        sim = Simulator(Path(folder, "output.txt"), [panel, "--rs485", "tcp:0"], {})
        try:
            page = browser.new_page(viewport=window)
            page.goto(url_of(sim))
            scene(sim, page)
            page.screenshot(path=ROOT / "docs" / name)
        finally:
            sim.stop()


def main():
    with launch() as browser:
        shoot(browser, "front-panel.png", "--demo", play, WINDOW)
        shoot(browser, "facia.png", BOILER_HOUSE, trip_a_boiler, {"width": 1366, "height": 740})


if __name__ == "__main__":
    main()

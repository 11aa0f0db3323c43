"""The front panel in real Chromium."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from sim.chromium import CHROMIUM, PHONE, launch, send, url_of
from sim.harness import ALL_OPEN, HOST, WORKS, framed, read_reply, wait_until

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium or Chrome on the PATH")

# A character's dots, read from the canvas. `across` is the display's width in characters.
READ_CELL = """([row, column, across]) => {
  const canvas = document.querySelector("canvas");
  const pitch = canvas.width / (across * 6 - 1);
  const dark = (x, y) => canvas.getContext("2d")
    .getImageData((column * 6 + x) * pitch, (row * 9 + y) * pitch, 1, 1).data[3] > 128;
  return [0, 1, 2, 3, 4, 5, 6, 7]
    .map((y) => [0, 1, 2, 3, 4].map((x) => (dark(x, y) ? "#" : ".")).join("")).join(" ");
}"""
IS_LIT = """([place, lit]) => document.querySelectorAll(".window")[place].matches(".on") === lit"""
LETTER_T = "##### ..#.. ..#.. ..#.. ..#.. ..#.. ..#.. ....."
BLANK = " ".join(["....."] * 8)


@pytest.fixture(scope="module")
def browser():
    with launch() as chromium:
        yield chromium


@pytest.fixture
def visit(browser):
    """Opens pages, none of which may raise, break its CSP or ask another server for anything."""
    pages, faults = [], []

    def open_page(sim, feed=None, **device):
        url = url_of(sim)
        page = browser.new_page(**device)
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("console", lambda m: re.search("Policy|Trusted", m.text) and faults.append(m.text))
        page.on("request", lambda r: r.url.startswith(url) or faults.append(r.url))
        if feed:
            page.add_init_script(feed)
        page.goto(url)
        expect(page.locator("#status")).to_have_text("Live")
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


def await_keys(sim, *names):
    wait_until(
        lambda: {k for k, down in sim.state()["keys"].items() if down} == {*names}, sim.state
    )


def await_dots(page, cell, dots):
    wait_until(
        lambda: page.evaluate(READ_CELL, cell) == dots, lambda: page.evaluate(READ_CELL, cell)
    )


def centre(page, name):
    box = page.get_by_role("button", name=name, exact=True).bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}


def test_the_facia_and_the_named_contacts(start, visit):
    sim = start(WORKS, "--rs485", "tcp:0")
    page = visit(sim, viewport={"width": 1366, "height": 625})
    expect(page.locator("#inputs").get_by_role("switch")).to_have_count(64)
    expect(page.locator(".window b")).to_have_text(["LSLL-101", "<b>PSL</b>"])
    expect(page.locator(".pilot")).to_have_count(30)
    expect(
        page.get_by_role("img", name=re.compile("Output 2, Common.*fail-safe.* on"))
    ).to_be_visible()
    expect(page.locator("#list-keys")).to_be_in_viewport()

    contact = page.get_by_role("switch", name="Input 40", exact=True)
    expect(contact).to_contain_text("<b>PSL</b> NC Flue gas above 240°C")
    expect(contact).to_be_checked()
    contact.click()
    expect(contact).to_contain_text("first out")
    expect(page.locator("#history li").first).to_contain_text("Alarm 40 is first out<b>PSL</b>")
    for lit in (True, False, True, False):
        page.wait_for_function(IS_LIT, arg=[1, lit])

    phone = visit(sim, **PHONE)
    expect(phone.locator(".window")).to_have_count(2)
    assert (
        phone.evaluate("() => document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]
    )


def test_an_alarm_from_its_switch_through_a_power_cut_and_a_restart(start, visit):
    sim = start()
    page = visit(sim)
    page.get_by_role("switch", name="Input 3", exact=True).click()
    expect(page.get_by_role("img", name="Relay on")).to_be_visible()
    expect(page.get_by_label("Display")).to_contain_text(">01<")
    page.get_by_role("button", name="Mute").click()  # far shorter than the debounce
    expect(page.get_by_role("img", name="Relay off")).to_be_visible()
    expect(page.locator("#history .what")).to_have_text(["Muted", "Alarm 3 on", "Power on"])

    page.get_by_role("switch", name="Power").click()
    expect(page.get_by_label("Display")).to_have_text("The power is off.")
    expect(page.locator("#glass")).not_to_have_class("lit")
    await_dots(page, [0, 0, 16], BLANK)
    send(page, "serial", "D")
    expect(page.locator("#answer")).to_contain_text("the power or the port is off")

    http = sim.tcp_port("http")
    sim.stop()
    expect(page.locator("#status")).to_contain_text("has stopped")
    again = start("--http", http, "--panel", "qtp03", "--display", "40x2")
    expect(page.locator("#model")).to_contain_text("qtp03")
    expect(page.locator("#traffic li")).to_have_count(0)
    with again.connect() as host:
        host.sendall(b"\x0c\x1bY\x21\x46T")  # row 1, column 38
    await_dots(page, [1, 38, 40], LETTER_T)


def test_keys_combine_by_keyboard_and_mouse_and_never_stick(shared, visit):
    page = visit(shared)
    page.keyboard.down("a")
    page.keyboard.down("m")
    await_keys(shared, "AUX", "MUTE")
    page.mouse.move(**centre(page, "Aux"))
    page.mouse.down()
    page.keyboard.up("a")
    page.keyboard.up("m")
    await_keys(shared, "AUX")
    page.mouse.move(0, 0)
    page.mouse.up()
    await_keys(shared)

    mute = page.get_by_role("button", name="Mute")
    mute.click(modifiers=["Shift"])
    page.get_by_role("button", name="Aux").focus()
    page.keyboard.down("Space")
    await_keys(shared, "MUTE", "AUX")
    expect(mute).to_have_attribute("aria-pressed", "true")
    page.evaluate("() => dispatchEvent(new Event('blur'))")
    await_keys(shared)
    page.keyboard.up("Space")

    page.get_by_label("Command", exact=True).press_sequentially("ram")
    expect(page.get_by_label("Command", exact=True)).to_have_value("ram")
    page.get_by_label("Latch keys").check()
    mute.click()
    await_keys(shared, "MUTE")
    page.goto("about:blank")
    await_keys(shared)


def test_a_phone_fits_it_and_holds_two_keys(shared, visit):
    page = visit(shared, **PHONE)
    with shared.connect() as host:
        host.sendall(b"%" + b"W" * 60 + b"\r")
    expect(page.locator("#traffic")).to_contain_text("WWWW")
    assert page.evaluate("() => document.documentElement.scrollWidth") == 360
    touch = page.context.new_cdp_session(page)
    fingers = [centre(page, name) | {"id": n} for n, name in enumerate(["Aux", "Mute"])]
    touch.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": fingers})
    await_keys(shared, "AUX", "MUTE")
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": fingers[:1]})
    await_keys(shared, "MUTE")
    touch.send("Input.dispatchTouchEvent", {"type": "touchCancel", "touchPoints": []})
    await_keys(shared)


def test_traffic_is_decoded_and_the_box_sends_on_either_port(start, visit):
    sim = start("--rs485", "tcp:0")
    page = visit(sim)
    with sim.connect() as host:
        host.sendall(b"%D0268\r")
        expect(page.locator("#traffic .ignored")).to_contain_text("BCC is 0269, got 0268")
        send(page, "serial", "S1(<b>bold</b>)")
        expect(page.locator("#answer")).to_contain_text("Reply: &SOK")
        host.sendall(framed("%D"))
        assert read_reply(host) == ALL_OPEN
    expect(page.get_by_label("Display")).to_contain_text("<b>bold</b>")
    expect(page.locator("#traffic")).to_contain_text("<b>bold</b>")
    expect(page.locator("#traffic b, #lines b, #answer b")).to_have_count(0)

    send(page, "rs485", "read input 0 1")
    expect(page.locator("#answer")).to_contain_text("Reply: 01 04 02 00 00 B9 30")
    send(page, "rs485", "nonsense")
    expect(page.locator("#answer.bad")).to_be_visible()
    page.get_by_label("Frames to show").select_option("ignored")
    expect(page.locator("#traffic li")).to_have_count(1)


# Stands in for the live feed, to show the page what no panel of today would.
FEED = """window.EventSource = class extends EventTarget {
  constructor() {
    super();
    window.feed = (name, data) =>
      this.dispatchEvent(new MessageEvent(name, { data: JSON.stringify(data) }));
    setTimeout(() => feed("device", { panel: "test", board: "pico", ports: [] }));
  }
  close() {}
}"""


def feed(page, name, message):
    page.evaluate("([name, message]) => feed(name, message)", [name, message])


def test_each_size_shows_letters_glyphs_and_the_cursor(shared, visit):
    page = visit(shared, FEED)
    stairs = [0x10, 0x08, 0x04, 0x02, 0x01, 0, 0, 0]
    for columns, rows in [(16, 2), (20, 2), (20, 4), (40, 2)]:
        codes = [[0x20] * columns for _ in range(rows)]
        codes[0][0], codes[-1][-1] = ord("T"), 8 + 3
        cursor = {"row": 1, "column": 2, "style": "underline"}
        state = shared.state() | {"codes": codes, "cursor": cursor}
        state["glyphs"][3] = stairs
        feed(page, "state", state)
        await_dots(page, [0, 0, columns], LETTER_T)
        await_dots(page, [1, 2, columns], BLANK[:-5] + "#####")
        last = [rows - 1, columns - 1, columns]
        await_dots(page, last, "#.... .#... ..#.. ...#. ....# ..... ..... .....")
    feed(page, "state", state | {"cursor": cursor | {"style": "block"}})
    await_dots(page, [1, 2, 40], BLANK.replace(".", "#"))
    await_dots(page, [1, 2, 40], BLANK)


def test_a_signal_gets_a_slider(shared, visit):
    page = visit(shared, FEED)
    page.route("**/api/signals/pr1?*", lambda route: route.fulfill(json={}))
    probe = {"value": 4.5, "min": -50, "max": 100, "step": 0.1, "unit": "°C", "label": "<Probe>"}
    feed(page, "state", shared.state() | {"signals": {"pr1": probe}})
    expect(page.locator("#signals output")).to_have_text("4.5 °C")
    with page.expect_request("**/api/signals/pr1?*") as posted:
        page.get_by_role("slider", name="<Probe>").fill("-18.5")
    assert json.loads(posted.value.post_data) == {"value": -18.5}
    feed(page, "state", shared.state() | {"signals": {"pr1": probe | {"value": 7}}})
    expect(page.locator("#signals output")).to_have_text("7.0 °C")
    feed(page, "state", shared.state())
    expect(page.get_by_role("heading", name="Signals")).to_be_hidden()


def test_the_traffic_is_bounded_and_can_be_paused(shared, visit):
    page = visit(shared, FEED)
    frame = {"time": "", "port": "serial", "talker": "host", "reply": False}
    page.get_by_role("button", name="Pause").click()
    feed(page, "traffic", [frame | {"bytes": str(n)} for n in range(400)])
    expect(page.locator("#traffic li")).to_have_count(0)
    page.get_by_role("button", name="Pause").click()
    feed(page, "traffic", [frame | {"bytes": str(n)} for n in range(400, 600)])
    assert page.locator("#traffic code").all_inner_texts() == [str(n) for n in range(100, 600)]


def test_another_sites_page_can_neither_call_nor_frame_it(shared, browser):
    url = url_of(shared)

    class OtherSite(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<iframe src="{url}"></iframe>'.encode())

    with ThreadingHTTPServer((HOST, 0), OtherSite) as site, browser.new_page() as page:
        threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
        page.goto(f"http://{HOST}:{site.server_port}/")
        site.shutdown()
        assert page.frames[1].locator("#device").count() == 0
        page.evaluate(
            "([url, body]) => fetch(url, {method: 'POST', mode: 'no-cors', body}).catch(() => {})",
            [f"{url}api/inputs/1", '{"closed": true}'],
        )
        with page.expect_navigation() as followed:
            page.evaluate("(url) => { location = url; }", f"{url}api/state")
        assert followed.value.status == 403
    assert not any(shared.state()["inputs"])

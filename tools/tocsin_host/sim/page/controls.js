// The device's lamps and its power switch, and how any switch works.

import { operate } from "./api.js";
import { byId } from "./dom.js";

const LAMPS = ["relay", "buzzer", "healthy"];
const SETTLE_MS = 150; // for the live feed to catch up with a call

/** Returns how to show the simulator's side of it. A click shows at once, so two make a pulse. */
export function wireSwitch(button, path, field) {
  let actual = false;
  let calls = 0;
  const show = (on) => button.setAttribute("aria-checked", on);
  button.onclick = async () => {
    const on = button.getAttribute("aria-checked") !== "true";
    show(on);
    calls++;
    await operate(path, { [field]: on });
    setTimeout(() => --calls || show(actual), SETTLE_MS);
  };
  return (on) => {
    actual = on;
    if (!calls) show(on);
  };
}

export function light(lamp, label, on) {
  lamp.classList.toggle("on", on);
  lamp.setAttribute("aria-label", `${label} ${on ? "on" : "off"}`);
}

const showPower = wireSwitch(byId("power"), "power", "on");

export function showControls(state) {
  showPower(state.power);
  for (const name of LAMPS) light(byId(name), byId(name).textContent, state[name]);
}

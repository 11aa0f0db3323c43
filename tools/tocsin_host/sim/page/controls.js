// The lamps, the power switch and the input switches.

import { operate } from "./api.js";
import { byId, make } from "./dom.js";

const INPUTS = 16;
const LAMPS = ["relay", "buzzer", "healthy"];
const SETTLE_MS = 150; // for the live feed to catch up with a call

/** Returns how to show the simulator's side of it. A click shows at once, so two make a pulse. */
function wireSwitch(button, path, field) {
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

const showPower = wireSwitch(byId("power"), "power", "on");
const showInputs = Array.from({ length: INPUTS }, (_, index) => {
  const number = index + 1;
  const button = make("button", { role: "switch", "aria-label": `Input ${number}` }, number);
  byId("inputs").append(button);
  return wireSwitch(button, `inputs/${number}`, "closed");
});

export function showControls(state) {
  showPower(state.power);
  showInputs.forEach((show, index) => show(state.inputs[index]));
  for (const name of LAMPS) {
    const lamp = byId(name);
    lamp.classList.toggle("on", state[name]);
    lamp.setAttribute("aria-label", `${lamp.textContent} ${state[name] ? "on" : "off"}`);
  }
}

// The front keys. A key is down while anything holds it: a pointer, a keyboard key or the latch.

import { operate } from "./api.js";
import { byId, make } from "./dom.js";

// The first shortcut is the one that is printed under the key.
const KEYS = {
  RESET: { face: "RESET", label: "Reset", shortcuts: ["r"] },
  AUX: { face: "AUX", label: "Aux", shortcuts: ["a"] },
  MINUS: { face: "−", label: "Minus", shortcuts: ["-"] },
  PLUS: { face: "+", label: "Plus", shortcuts: ["+", "="] },
  LEFT: { face: "<", label: "Left", shortcuts: ["arrowleft", "<"], printed: "←" },
  RIGHT: { face: ">", label: "Right", shortcuts: ["arrowright", ">"], printed: "→" },
  MUTE: { face: "MUTE", label: "Mute", shortcuts: ["m"] },
};

const holds = new Map(); // what holds a key → that key's name
const buttons = new Map();

const isHeld = (name) => [...holds.values()].includes(name);

function hold(holder, name) {
  if (holds.has(holder)) return;
  const wasHeld = isHeld(name);
  holds.set(holder, name);
  if (wasHeld) return;
  buttons.get(name).classList.add("held");
  operate(`keys/${name}`, { down: true });
}

function release(holder) {
  const name = holds.get(holder);
  if (!holds.delete(holder) || isHeld(name)) return;
  buttons.get(name).classList.remove("held");
  operate(`keys/${name}`, { down: false });
}

export function releaseKeys() {
  [...holds.keys()].forEach(release);
}

/** Also shows the keys that a script or another page holds. */
export function showKeys(down) {
  for (const [name, button] of buttons) button.setAttribute("aria-pressed", down[name]);
}

function press(holder, name, latching) {
  const latch = `latch ${name}`;
  if (holds.has(latch)) release(latch);
  else hold(latching || byId("latch").checked ? latch : holder, name);
}

function makeKey(name, { face, label, shortcuts, printed = shortcuts[0].toUpperCase() }) {
  const button = make("button", { id: `key-${name}`, class: "key", "aria-label": label }, face);
  button.onpointerdown = (event) => {
    if (event.button !== 0) return;
    button.setPointerCapture(event.pointerId);
    press(event.pointerId, name, event.shiftKey);
  };
  button.onlostpointercapture = (event) => release(event.pointerId);
  button.oncontextmenu = (event) => event.preventDefault(); // a long touch is a held key
  button.onkeydown = (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    if (!event.repeat) press(event.code, name, event.shiftKey);
  };
  button.onclick = (event) => {
    if (event.detail || event.pointerType) return; // only a screen reader clicks without a pointer
    press("click", name, false);
    release("click");
  };
  buttons.set(name, button);
  return make("div", {}, button, make("kbd", { "aria-hidden": "true" }, printed));
}

byId("keys").append(...Object.entries(KEYS).map(([name, key]) => makeKey(name, key)));
byId("latch").onchange = releaseKeys;

addEventListener("keydown", (event) => {
  if (event.key === "Escape") releaseKeys();
  // Some systems report no key-up while Meta is down.
  if (event.key === "Meta") releaseKeys();
  const typing = event.target.matches("input:not([type=checkbox]), select");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  const name = Object.keys(KEYS).find((key) => KEYS[key].shortcuts.includes(event.key.toLowerCase()));
  if (!name) return;
  event.preventDefault();
  if (!event.repeat) press(event.code, name, false);
});
addEventListener("keyup", (event) => release(event.code));
addEventListener("blur", releaseKeys);
document.addEventListener("visibilitychange", releaseKeys);

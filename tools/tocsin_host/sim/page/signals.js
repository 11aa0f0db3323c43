// A slider for each analogue signal that the panel has.

import { operate } from "./api.js";
import { byId, make } from "./dom.js";

const SETTLE_MS = 150; // for the live feed to catch up with a call

let shape;
let shows = new Map();

function addSlider(name, { min, max, step, unit, label }) {
  const slider = make("input", { type: "range", min, max, step, "aria-label": label });
  const output = make("output");
  const decimals = String(step).split(".")[1]?.length ?? 0;
  let actual;
  let sending = false;
  let settling;

  function show(value) {
    slider.value = value;
    output.textContent = `${value.toFixed(decimals)} ${unit}`.trim();
    slider.setAttribute("aria-valuetext", output.textContent);
  }

  // A drag makes more values than are worth sending: only the latest follows each call.
  slider.oninput = async () => {
    show(slider.valueAsNumber);
    if (sending) return;
    sending = true;
    clearTimeout(settling);
    for (let value; value !== slider.valueAsNumber; ) {
      value = slider.valueAsNumber;
      await operate(`signals/${encodeURIComponent(name)}`, { value });
    }
    sending = false;
    settling = setTimeout(() => {
      settling = undefined;
      show(actual);
    }, SETTLE_MS);
  };

  byId("signals").append(make("label", {}, make("span", {}, label), slider, output));
  return (value) => {
    actual = value;
    if (!sending && !settling) show(value);
  };
}

export function showSignals(signals) {
  const entries = Object.entries(signals);
  const newShape = JSON.stringify(entries.map(([name, { value, ...rest }]) => [name, rest]));
  if (newShape !== shape) {
    shape = newShape;
    byId("signals").replaceChildren();
    byId("signals-card").hidden = !entries.length;
    shows = new Map(entries.map(([name, signal]) => [name, addSlider(name, signal)]));
  }
  for (const [name, { value }] of entries) shows.get(name)(value);
}

// The event log as a timeline, newest first.

import { byId, make } from "./dom.js";
import { nameOf } from "./legends.js";

const DAY_S = 86400;

function sinceBoot(seconds) {
  const days = Math.floor(seconds / DAY_S);
  const clock = new Date(Math.round(seconds * 1000)).toISOString().slice(11, 23);
  return `+${days ? `${days}d ` : ""}${clock}`;
}

function makeRow({ sequence, boot, seconds, time, kind, point, text }) {
  return make(
    "li",
    { "data-kind": kind },
    make("time", {}, time ?? (seconds === null ? "" : sinceBoot(seconds))),
    make("span", { class: "what" }, text),
    make("span", { class: "whose" }, nameOf(point)),
    make("small", {}, boot === null ? `#${sequence}` : `boot ${boot} · #${sequence}`),
  );
}

export function showHistory(events) {
  byId("history").replaceChildren(...events.map(makeRow).reverse());
}

// The frames on both ports, oldest first.

import { byId, make } from "./dom.js";

const KEPT = 500;
const ALL = "";
const IGNORED = "ignored";

const list = byId("traffic");
const filter = byId("filter");
const pause = byId("pause");
let entries = [];

const isPaused = () => pause.getAttribute("aria-pressed") === "true";
const passes = ({ port, problem }) =>
  filter.value === IGNORED ? problem : filter.value === ALL || filter.value === port;

function makeRow({ time, port, talker, reply, bytes, meaning, problem }) {
  const row = make(
    "li",
    { class: problem ? "ignored" : reply ? "reply" : "request" },
    make("time", {}, time),
    make("span", { class: "port" }, port),
    make("span", { class: "way" }, `${talker} ${reply ? "←" : "→"}`),
    make("code", {}, bytes),
  );
  if (meaning) row.append(make("span", { class: "meaning" }, meaning));
  if (problem) row.append(make("strong", { class: "meaning" }, `Ignored: ${problem}`));
  return row;
}

function append(added) {
  const following = list.scrollHeight - list.scrollTop - list.clientHeight < 24;
  list.append(...added.filter(passes).map(makeRow));
  while (list.childElementCount > KEPT) list.firstElementChild.remove();
  if (following) list.scrollTop = list.scrollHeight;
}

function redraw() {
  list.replaceChildren();
  append(entries);
}

function clear() {
  entries = [];
  redraw();
}

export function startTraffic(ports) {
  const chosen = filter.value;
  filter.replaceChildren(
    new Option("All frames", ALL),
    ...ports.map(({ name }) => new Option(`Only ${name}`, name)),
    new Option("Only ignored", IGNORED),
  );
  filter.value = chosen;
  if (filter.selectedIndex < 0) filter.value = ALL;
  byId("ports").replaceChildren(
    ...ports.flatMap(({ name, endpoint, line }) => [
      make("dt", {}, name),
      make("dd", {}, `${endpoint} · ${line}`),
    ]),
  );
  entries = [];
  if (!isPaused()) redraw();
}

export function addTraffic(added) {
  entries = [...entries, ...added].slice(-KEPT);
  if (!isPaused()) append(added);
}

filter.onchange = redraw;
byId("clear").onclick = clear;
pause.onclick = () => {
  pause.setAttribute("aria-pressed", !isPaused());
  if (!isPaused()) redraw();
};

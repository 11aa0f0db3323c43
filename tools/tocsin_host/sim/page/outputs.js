// The numbered outputs: the lamps as the windows of a facia, and the others as pilot lights.

import { light } from "./controls.js";
import { byId, make } from "./dom.js";
import { legendOf } from "./legends.js";

const MOST_RUNS = 3; // of points, in a caption

let count = 0;
let roles = {};
let levels = [];
let lamps = [];

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const spell = (runs) => runs.map(([first, last]) => (first < last ? `${first}–${last}` : first)).join(", ");
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const numbersIn = ([first, last]) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const isOne = (runs) => runs.length === 1 && runs[0][0] === runs[0][1];

/** The tag and the text of an output's point, or a few words for its many points. */
function subjectOf({ points, priorities }) {
  if (isOne(points)) {
    const { tag, text } = legendOf(points[0][0]);
    return { tag: tag || `Point ${points[0][0]}`, text };
  }
  const runs = spell(points.slice(0, MOST_RUNS)) + (points.length > MOST_RUNS ? "…" : "");
  const isNarrowed = priorities.length === 1 || priorities.length === 2;
  return { tag: runs, text: isNarrowed ? `${priorities.join(" and ")} priority` : "" };
}

function makeLamp(number, attributes, caption, ...children) {
  const label = `Output ${number}, ${caption},`;
  const element = make("span", { role: "img", title: `Output ${number}: ${caption}`, ...attributes }, ...children);
  return { element, label };
}

function makeWindow(number, output) {
  const subject = subjectOf(output);
  const tags = output.points.flatMap(numbersIn).map((point) => legendOf(point).tag).filter(Boolean);
  const { tag, text } = isOne(output.points) || !tags.length ? subject : { ...subject, text: tags.join(", ") };
  const attributes = { class: "window", "data-priority": output.priorities[0] };
  return makeLamp(number, attributes, `${tag} ${text}`.trim(), make("b", {}, tag), make("span", {}, text));
}

function makePilot(number, output) {
  let job = roles[number] ? capitalised(roles[number]) : "";
  let details = "";
  if (output) {
    const { tag, text } = subjectOf(output);
    const [brief, rest] = isOne(output.points) ? [tag, text] : [text, tag && `points ${tag}`];
    job = joined(capitalised(output.follows), brief, output.fail_safe && "fail-safe");
    details = joined(rest, output.reflash && "reflash");
  }
  const caption = joined(job || "spare", details);
  return makeLamp(number, { class: "pilot" }, caption, make("small", {}, number), job);
}

export function startOutputs(boardCount, boardRoles) {
  [count, roles, levels] = [boardCount, boardRoles, []];
  byId("outputs-card").hidden = !count;
  labelOutputs({});
}

export function labelOutputs(outputs) {
  lamps = Array.from({ length: count }, (_, index) => {
    const output = roles[index + 1] ? undefined : outputs[index + 1];
    return (output?.follows === "lamp" ? makeWindow : makePilot)(index + 1, output);
  });
  const elements = lamps.map(({ element }) => element);
  byId("facia").replaceChildren(...elements.filter((it) => it.matches(".window")));
  byId("relays").replaceChildren(...elements.filter((it) => it.matches(".pilot")));
  showOutputs(levels);
}

export function showOutputs(energised) {
  levels = energised;
  lamps.forEach(({ element, label }, index) => light(element, label, Boolean(levels[index])));
}

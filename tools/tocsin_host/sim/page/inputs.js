// A switch for each input, with the words and the state of its point once any point has words.

import { wireSwitch } from "./controls.js";
import { byId, make, setText } from "./dom.js";
import { legendOf, nameOf } from "./legends.js";

let inputs = [];
let points = {}; // those that are not at rest

function makeInput(number) {
  const words = make("span", { class: "words", id: `input-${number}-words` });
  const state = make("span", { class: "state", id: `input-${number}-state` });
  const button = make(
    "button",
    { role: "switch", "aria-label": `Input ${number}`, "aria-describedby": `${words.id} ${state.id}` },
    make("span", { class: "number" }, number),
    words,
    state,
  );
  const show = wireSwitch(button, `inputs/${number}`, "closed");
  return { number, button, words, state, show, isContact: false };
}

export function startInputs(count) {
  inputs = Array.from({ length: count }, (_, index) => makeInput(index + 1));
  byId("inputs").replaceChildren(...inputs.map(({ button }) => button));
}

/** An input that is missing from `contacts` is not its number's point: it carries a code, say. */
export function labelInputs(contacts) {
  for (const input of inputs) {
    input.isContact = input.number in contacts;
    const { tag, text } = legendOf(input.isContact ? input.number : null);
    const type = contacts[input.number] === "NC" ? "NC" : "";
    input.words.replaceChildren(make("b", {}, tag), " ", make("small", {}, type), " ", make("span", {}, text));
    input.button.title = input.isContact ? nameOf(input.number) : "";
  }
  byId("inputs").classList.toggle("named", inputs.some(({ button }) => button.title));
  showStates();
}

function wordFor(point) {
  if (!point) return "";
  if (point.first_out) return "first out";
  if (point.standing) return point.acknowledged ? "ack" : "new";
  if (point.shelved) return "shelved";
  return point.inhibited ? "inhibited" : "";
}

function showStates() {
  for (const { number, state, isContact } of inputs) {
    state.dataset.state = wordFor(isContact && points[number]);
    setText(state, state.dataset.state);
  }
}

export function showInputs(state) {
  inputs.forEach(({ show }, index) => show(state.inputs[index]));
  points = state.points;
  showStates();
}

// The box that sends a command. The simulator adds the framing and the checksum.

import { post } from "./api.js";
import { byId } from "./dom.js";

const SILENCE_MS = 1000;
const INVITATION = "The framing and the checksum are added for you.";

const port = byId("port");
const examples = byId("examples");
const command = byId("command");
let examplesOf = new Map();
let awaited; // the port on which this page has sent
let silence;

function say(text, bad = false) {
  clearTimeout(silence);
  byId("answer").textContent = text;
  byId("answer").classList.toggle("bad", bad);
}

function offerExamples() {
  const offered = examplesOf.get(port.value) ?? [];
  examples.replaceChildren(
    new Option("Examples…", ""),
    ...offered.map(([text, purpose]) => new Option(`${text} — ${purpose}`, text)),
  );
  command.placeholder = offered[0]?.[0] ?? "";
}

export function offerPorts(ports) {
  const chosen = port.value;
  examplesOf = new Map(ports.filter((one) => one.examples).map((one) => [one.name, one.examples]));
  port.replaceChildren(...[...examplesOf.keys()].map((name) => new Option(name)));
  if (examplesOf.has(chosen)) port.value = chosen;
  byId("sender").hidden = !examplesOf.size;
  awaited = undefined;
  offerExamples();
  say(INVITATION);
}

export function noteReplies(entries) {
  for (const { port: name, talker, reply, bytes, meaning, problem } of entries) {
    if (talker !== "page" || name !== awaited) continue;
    if (reply) say(`Reply: ${bytes} — ${meaning}`);
    else if (problem) say(`Ignored: ${problem}`, true);
    else {
      say(`Sent: ${meaning}`);
      silence = setTimeout(() => say(`Sent: ${meaning}. No reply.`), SILENCE_MS);
    }
  }
}

port.onchange = offerExamples;
examples.onchange = () => {
  command.value = examples.value;
  examples.value = "";
  command.focus();
};
byId("send").onsubmit = (event) => {
  event.preventDefault();
  awaited = port.value;
  say("Sending…");
  post(`send/${port.value}`, { command: command.value }).catch((error) => say(error.message, true));
};

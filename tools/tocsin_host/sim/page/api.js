// The page's two ways to the simulator: calls, in order, and the live feed.

import { byId } from "./dom.js";

const DWELL_MS = 60; // a contact stays as it is for this long, so the briefest tap outlasts the debounce
const RETRY_MS = 500;
const TROUBLE_MS = 5000;

const changedAt = new Map();
let queue = Promise.resolve();
let troubleTimer;
let page; // names this connection: when it ends, the simulator lets go of the keys held through it

/** Rejects with the simulator's own words if it refuses. */
export async function post(path, body) {
  const request = { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(`/api/${path}?page=${page}`, request).catch(() => {
    throw new Error("The simulator does not answer.");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
}

/** Works a control once all earlier ones have been worked. */
export function operate(path, body) {
  queue = queue
    .then(async () => {
      const early = (changedAt.get(path) ?? -Infinity) + DWELL_MS - performance.now();
      if (early > 0) await new Promise((resolve) => setTimeout(resolve, early));
      await post(path, body);
      changedAt.set(path, performance.now());
    })
    .catch(complain);
  return queue;
}

function complain(error) {
  const trouble = byId("trouble");
  trouble.textContent = error.message;
  trouble.hidden = false;
  clearTimeout(troubleTimer);
  troubleTimer = setTimeout(() => (trouble.hidden = true), TROUBLE_MS);
}

/** Gives each message to the handler of its name. Every connection starts again with `device`. */
export function follow(handlers, onLost) {
  let source;
  let retry;

  function connect() {
    clearTimeout(retry);
    source?.close();
    if (document.hidden) return; // a browser allows six connections, which idle tabs would use up
    page = crypto.randomUUID();
    source = new EventSource(`/api/live?page=${page}`);
    for (const [name, handler] of Object.entries(handlers)) {
      source.addEventListener(name, (message) => handler(JSON.parse(message.data)));
    }
    source.onerror = () => {
      source.close();
      onLost();
      retry = setTimeout(connect, RETRY_MS);
    };
  }

  document.addEventListener("visibilitychange", connect);
  connect();
}

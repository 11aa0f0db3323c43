import { follow } from "./api.js";
import { showControls } from "./controls.js";
import { showDisplay } from "./display.js";
import { byId, setText } from "./dom.js";
import { showHistory } from "./history.js";
import { releaseKeys, showKeys } from "./keys.js";
import { noteReplies, offerPorts } from "./sender.js";
import { showSignals } from "./signals.js";
import { addTraffic, startTraffic } from "./traffic.js";

function setLive(live) {
  document.body.classList.toggle("live", live);
  document.querySelector("main").inert = !live;
  setText(byId("status"), live ? "Live" : "The simulator has stopped. Waiting for it…");
}

follow(
  {
    device({ panel, board, ports }) {
      document.title = `${panel.toUpperCase()} · Tocsin simulator`;
      byId("model").textContent = `${panel} · ${board}`;
      startTraffic(ports);
      offerPorts(ports);
      setLive(true);
    },
    state(state) {
      showDisplay(state);
      showKeys(state.keys);
      showControls(state);
      showSignals(state.signals ?? {});
    },
    traffic(entries) {
      addTraffic(entries);
      noteReplies(entries);
    },
    history: showHistory,
  },
  () => {
    releaseKeys();
    setLive(false);
  },
);

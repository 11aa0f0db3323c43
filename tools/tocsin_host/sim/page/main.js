import { follow } from "./api.js";
import { showControls } from "./controls.js";
import { showDisplay } from "./display.js";
import { byId, setText } from "./dom.js";
import { showHistory } from "./history.js";
import { labelInputs, showInputs, startInputs } from "./inputs.js";
import { releaseKeys, showKeys } from "./keys.js";
import { takeLegends } from "./legends.js";
import { labelOutputs, showOutputs, startOutputs } from "./outputs.js";
import { noteReplies, offerPorts } from "./sender.js";
import { showSignals } from "./signals.js";
import { addTraffic, startTraffic } from "./traffic.js";

const FEW_INPUTS = 16; // these fit under the device

function setLive(live) {
  document.body.classList.toggle("live", live);
  document.querySelector("main").inert = !live;
  setText(byId("status"), live ? "Live" : "The simulator has stopped. Waiting for it…");
}

follow(
  {
    device({ panel, board, ports, inputs, outputs, roles }) {
      document.title = `${panel.toUpperCase()} · Tocsin simulator`;
      byId("model").textContent = `${panel} · ${board}`;
      document.body.classList.toggle("large", inputs > FEW_INPUTS || outputs > 0);
      startInputs(inputs);
      startOutputs(outputs, roles);
      startTraffic(ports);
      offerPorts(ports);
      setLive(true);
    },
    state(state) {
      showDisplay(state);
      showKeys(state.keys);
      showControls(state);
      showInputs(state);
      showOutputs(state.outputs);
      showSignals(state.signals ?? {});
    },
    legends(legends) {
      takeLegends(legends);
      labelInputs(legends.contacts);
      labelOutputs(legends.outputs);
      byId("list-keys").hidden = !legends.scheduled;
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

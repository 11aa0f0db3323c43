// The dot-matrix display, drawn from the controller's character codes and user glyphs.

import { byId, setText } from "./dom.js";
import { dotsOf } from "./font.js";

const WIDE = 5; // dots in a character; one more parts it from the next
const HIGH = 8;
const FULL_ROW = 0b11111;
const BLINK_MS = 410; // the HD44780's
const INK = "14 26 6";
const UNLIT_DOT = 0.07;

const canvas = byId("display");
const glass = byId("glass");
let shown;
let blinkOn = true;

export function showDisplay(state) {
  shown = state;
  glass.classList.toggle("lit", state.backlight);
  setText(byId("lines"), state.power ? state.lines.join("\n") : "The power is off.");
  draw();
}

function rowsAt(row, column) {
  const { codes, glyphs, cursor, power } = shown;
  if (!power) return [];
  const code = codes[row][column];
  const rows = [...(code < 16 ? glyphs[code % 8] : dotsOf(code))];
  if (cursor?.row === row && cursor.column === column) {
    if (cursor.style === "underline") rows[HIGH - 1] = FULL_ROW;
    else if (blinkOn) return Array(HIGH).fill(FULL_ROW);
  }
  return rows;
}

function draw() {
  if (!shown) return;
  const across = shown.codes[0].length * (WIDE + 1) - 1;
  const down = shown.codes.length * (HIGH + 1) - 1;
  // A dot is a whole number of the screen's pixels, or the matrix would shimmer.
  const room = glass.clientWidth * 0.97 * devicePixelRatio;
  const pitch = Math.max(1, Math.floor(room / across));
  const dot = pitch - (pitch < 3 ? 0 : pitch / 8);
  canvas.width = across * pitch;
  canvas.height = down * pitch;
  canvas.style.width = `${canvas.width / devicePixelRatio}px`;

  const pen = canvas.getContext("2d");
  const on = `rgb(${INK} / ${1 - shown.brightness * 0.2})`;
  const off = `rgb(${INK} / ${UNLIT_DOT})`;
  shown.codes.forEach((codes, row) => {
    codes.forEach((_, column) => {
      const rows = rowsAt(row, column);
      for (let y = 0; y < HIGH; y++) {
        for (let x = 0; x < WIDE; x++) {
          pen.fillStyle = (rows[y] >> (WIDE - 1 - x)) & 1 ? on : off;
          pen.fillRect((column * (WIDE + 1) + x) * pitch, (row * (HIGH + 1) + y) * pitch, dot, dot);
        }
      }
    });
  });
}

addEventListener("resize", draw);
setInterval(() => {
  blinkOn = !blinkOn;
  if (shown?.cursor?.style === "block") draw();
}, BLINK_MS);

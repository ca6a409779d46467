// The latest report of each station that hears frames: its figures, and its constellation.

/** @import { Quality, State } from "./state.js" */
import { byId, element, fixed, setText } from "./dom.js";
import { colours, label, prepare } from "./plot.js";

const SIDE = 200;
/** The I and the Q at the picture's edges. */
const REACH = 1.75;

/** @type {[title: string, text: (quality: Quality) => string][]} */
const FIGURES = [
  ["Mode", ({ mode }) => mode],
  ["SNR", ({ snr_db }) => `${fixed(snr_db, 1)} dB`],
  ["Carrier offset", ({ carrier_offset_hz }) => `${fixed(carrier_offset_hz / 1e3, 2)} kHz`],
  ["The ppm that cancels it", ({ ppm }) => fixed(ppm, 2)],
  ["Bits corrected a frame", ({ corrected_bits, frames }) => (frames ? fixed(corrected_bits / frames, 1) : "–")],
  ["Damaged frames", ({ damaged, frames }) => `${fixed(damaged)} of ${fixed(frames + damaged)}`],
];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Quality["constellation"]} points
 */
function drawConstellation(canvas, points) {
  const { pen } = prepare(canvas, SIDE);
  const middle = SIDE / 2;
  pen.fillStyle = colours.lane;
  pen.fillRect(0, 0, SIDE, SIDE);
  pen.fillStyle = colours.line;
  pen.fillRect(middle, 0, 1, SIDE);
  pen.fillRect(0, middle, SIDE, 1);
  label(pen, "I", SIDE - 8, middle - 8, {});
  label(pen, "Q", middle + 5, 9, {});
  pen.fillStyle = colours.sent;
  pen.globalAlpha = 0.7;
  for (const [i, q] of points) {
    pen.beginPath();
    pen.arc(middle * (1 + i / REACH), middle * (1 - q / REACH), 1.6, 0, 2 * Math.PI);
    pen.fill();
  }
}

/**
 * The card of the station that hears one direction, and what brings it up to date.
 * @param {"tx" | "rx"} station
 * @param {boolean} twoWay
 */
function card(station, twoWay) {
  const [note, canvas] = [element("p", "note"), element("canvas")];
  canvas.role = "img";
  canvas.ariaLabel = "The I and Q of symbols from the latest frame";
  const list = element("dl", "totals");
  const row = (/** @type {string} */ title) => {
    const value = element("dd");
    list.append(element("div", "", element("dt", "", title), value));
    return value;
  };
  const dataMode = twoWay ? row(`Mode of ${station === "rx" ? "tx" : "rx"}'s data`) : null;
  const values = FIGURES.map(([title]) => row(twoWay && title === "Mode" ? "Mode of this frame" : title));
  const heading = element("div", "heading", element("h2", "", twoWay ? `Link quality at ${station}` : "Link quality"), note);
  byId("quality").append(element("section", "card", heading, element("div", "quality", canvas, list)));
  return (/** @type {State} */ { ways }) => {
    const { quality, data_mode } = ways[station === "rx" ? 0 : 1];
    const source = `${twoWay ? "Its" : "The receiver's"} latest report, from ${station}/quality`;
    setText(note, quality ? source : "No frame has been heard yet");
    if (dataMode) setText(dataMode, data_mode ?? "–");
    FIGURES.forEach(([, text], index) => setText(values[index], quality ? text(quality) : "–"));
    drawConstellation(canvas, quality?.constellation ?? []);
  };
}

/** What the cards were built for, and what brings each up to date. */
let built = { shape: "", updates: /** @type {((state: State) => void)[]} */ ([]) };

/** @param {State} state */
export function showQuality(state) {
  const hears = { rx: state.has_receiver, tx: state.has_transmitter && state.two_way };
  const shape = JSON.stringify([hears, state.two_way]);
  if (shape !== built.shape) {
    const stations = /** @type {const} */ (["rx", "tx"]).filter((station) => hears[station]);
    byId("quality").replaceChildren();
    byId("quality").hidden = stations.length === 0;
    built = { shape, updates: stations.map((station) => card(station, state.two_way)) };
  }
  for (const update of built.updates) update(state);
}

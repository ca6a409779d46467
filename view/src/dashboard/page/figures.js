// The numbers of metrics/summary: a few large ones with their course over the run, and the rest in a list.

/** @import { State, Summary, Totals } from "./state.js" */
import { byId, element, fixed, plural, setText } from "./dom.js";
import { colours, prepare } from "./plot.js";

/** @typedef {{ title: string, key: string, scale?: number, digits?: number, unit?: string }} Figure */
/**
 * `rate` names the two totals whose growths the small chart divides, and `top` is the least top of its scale.
 * @typedef {Figure & { rate: [keyof Totals, keyof Totals], top: number, note: (s: Summary) => string }} Tile
 */

/** @type {Tile[]} */
const TILES = [
  {
    title: "Throughput", key: "throughput", scale: 100, digits: 1, unit: "%", rate: ["filled_s", "duration_s"], top: 1,
    note: (s) => (s.throughput_bps === null ? "No receiver to count it" : `of the time, ${fixed(s.throughput_bps / 1e3, 1)} kbit/s`),
  },
  {
    title: "Collisions", key: "collision_ratio", scale: 100, digits: 1, unit: "%", rate: ["collided", "sent"], top: 0.1,
    note: (s) =>
      s.frames_collided === null
        ? "No PU emulator to tell"
        : `${fixed(s.frames_collided)} of ${plural(s.frames_sent ?? 0, "frame")} sent`,
  },
  {
    title: "Switch rate", key: "switches_per_s", digits: 2, unit: "/s", rate: ["switches", "duration_s"], top: 1e-9,
    note: (s) => `${plural(s.switches ?? 0, "change")} of channel`,
  },
  {
    title: "Energy", key: "energy_j", digits: 3, unit: "J", rate: ["energy_j", "duration_s"], top: 1e-9,
    note: (s) => (s.duration_s ? `${fixed(((s.energy_j ?? 0) / s.duration_s) * 1e3, 1)} mW on average` : "None used yet"),
  },
];

const MILLISECONDS = { scale: 1e3, digits: 1, unit: "ms" };
const KILOBITS = { scale: 1e-3, digits: 1, unit: "kbit/s" };

/** @type {Tile[]} */
const TWO_WAY_TILES = [
  {
    title: "Goodput forward", key: "goodput_forward_bps", ...KILOBITS, rate: ["forward_bits", "duration_s"], top: 1e3,
    note: () => "delivered from tx to rx, on average",
  },
  {
    title: "Goodput back", key: "goodput_return_bps", ...KILOBITS, rate: ["return_bits", "duration_s"], top: 1e3,
    note: () => "delivered from rx to tx, on average",
  },
  {
    title: "Retransmissions", key: "retransmissions", rate: ["resent", "sent"], top: 0.1,
    note: (s) => `${plural(s.packets_given_up ?? 0, "packet")} given up`,
  },
  {
    title: "Packet delay", key: "delay_s", ...MILLISECONDS, rate: ["waited_s", "acknowledged"], top: 1e-9,
    note: (s) => (s.longest_delay_s === null ? "No packet has been acknowledged" : `at most ${fixed(s.longest_delay_s * 1e3, 1)} ms`),
  },
];

/** @type {Figure[]} */
const TWO_WAY_TOTALS = [
  { title: "Packets delivered", key: "packets_delivered" },
  { title: "Packets given up", key: "packets_given_up" },
  { title: "Longest packet delay", key: "longest_delay_s", ...MILLISECONDS },
];

/** @type {Figure[]} */
const TOTALS = [
  { title: "Radio time counted", key: "duration_s", digits: 3, unit: "s" },
  { title: "Frames sent", key: "frames_sent" },
  { title: "Frames received", key: "frames_received" },
  { title: "Frames collided", key: "frames_collided" },
  { title: "Copies dropped", key: "frames_duplicated" },
  { title: "Frames withheld", key: "frames_withheld" },
  { title: "Switches", key: "switches" },
  { title: "Energy in switches", key: "switch_energy_j", scale: 1e3, digits: 2, unit: "mJ" },
  { title: "Search delay", key: "search_delay_s", ...MILLISECONDS },
  { title: "Longest interference", key: "longest_interference_s", ...MILLISECONDS },
  { title: "Clock uncertainty", key: "clock_uncertainty_s", ...MILLISECONDS, digits: 2 },
  { title: "Machines out of reach", key: "gap_s", digits: 1, unit: "s" },
  { title: "Messages lost", key: "messages_lost" },
  { title: "Messages malformed", key: "messages_malformed" },
  { title: "Messages dropped", key: "messages_dropped" },
  { title: "Restarts", key: "restarts" },
];

/**
 * Makes `holder` show a figure, and gives what brings it up to date.
 * @param {HTMLElement} holder
 * @param {Figure} figure
 */
function show(holder, { key, scale = 1, digits = 0, unit = "" }) {
  const [number, suffix] = [element("span"), element("span", "unit")];
  holder.dataset.metric = key;
  holder.append(number, suffix);
  return (/** @type {State} */ { summary }) => {
    const value = summary?.[key] ?? null;
    setText(number, value === null ? "–" : fixed(value * scale, digits));
    setText(suffix, value === null || !unit ? "" : ` ${unit}`);
  };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Totals[]} trend
 * @param {Tile} tile
 */
function drawCourse(canvas, trend, { rate: [over, under], top }) {
  const height = 36;
  const { pen, width } = prepare(canvas, height);
  const points = trend.flatMap((totals, index) => {
    const growth = (/** @type {keyof Totals} */ key) => (totals[key] ?? NaN) - (trend[index - 1]?.[key] ?? 0);
    const rate = growth(over) / growth(under);
    return Number.isFinite(rate) ? [{ at: totals.duration_s, rate }] : [];
  });
  if (points.length < 2) return;
  const [from, to] = [points[0].at, points[points.length - 1].at];
  const most = Math.max(top, ...points.map(({ rate }) => rate));
  for (const { at, rate } of points) {
    pen.lineTo(((at - from) / (to - from)) * width, height - 5 - (rate / most) * (height - 7));
  }
  pen.strokeStyle = pen.fillStyle = over === "collided" ? colours.collided : colours.sent;
  pen.lineWidth = 1.5;
  pen.lineJoin = "round";
  pen.stroke();
  pen.lineTo(width, height - 4);
  pen.lineTo(0, height - 4);
  pen.globalAlpha = 0.15;
  pen.fill();
}

/** @param {Tile} tile */
function addTile(tile) {
  const [figure, canvas, note] = [element("p", "figure"), element("canvas"), element("p", "note")];
  canvas.ariaHidden = "true";
  canvas.title = "Its rate over the whole run, on a scale from 0";
  byId("tiles").append(element("div", "card tile", element("h3", "", tile.title), figure, canvas, note));
  const update = show(figure, tile);
  return (/** @type {State} */ state) => {
    update(state);
    const recorded = state.nodes.some((node) => node.kind === "recorder");
    setText(note, state.summary ? tile.note(state.summary) : recorded ? "No metrics yet" : "No recorder runs");
    drawCourse(canvas, state.trend, tile);
  };
}

/** @param {Figure} figure */
function addTotal(figure) {
  const value = element("dd");
  byId("totals").append(element("div", "", element("dt", "", figure.title), value));
  return show(value, figure);
}

/** @param {boolean} twoWay */
function build(twoWay) {
  for (const id of ["tiles", "totals"]) byId(id).replaceChildren();
  const [tiles, totals] = twoWay ? [[...TWO_WAY_TILES, ...TILES], [...TOTALS, ...TWO_WAY_TOTALS]] : [TILES, TOTALS];
  return { twoWay, updates: [...tiles.map(addTile), ...totals.map(addTotal)] };
}

let built = build(false);

/** @param {State} state */
export function showFigures(state) {
  if (state.two_way !== built.twoWay) built = build(state.two_way);
  for (const update of built.updates) update(state);
}

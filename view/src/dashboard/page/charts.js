// The two charts under the timeline, over the same radio time: the beliefs, and the measured power.

/** @import { Level, State, View } from "./state.js" */
import { byId, fixed, setText } from "./dom.js";
import { AXIS, TimePlot, colours, label, nameRoom, prepare, roundStep } from "./plot.js";
import { legend, verdict } from "./timeline.js";

const DASHES = { threshold: [6, 4], floor: [1.5, 3] };

/** @param {State} state */
function plotHeight({ channels }) {
  return Math.max(164, Math.min(channels.length * 26, 320), channels.length * 5);
}

/**
 * The points in view, and one more on each side for the line to reach.
 * @template {[number, ...unknown[]]} Point
 * @param {Point[]} points
 * @param {View} view
 */
function around(points, view) {
  return points.filter((_, i) => (points[i + 1]?.[0] ?? Infinity) >= view.from && (points[i - 1]?.[0] ?? -Infinity) <= view.to);
}

/** @param {State} state */
function whyNoBelief({ has_transmitter, topics }) {
  if (!has_transmitter) return "No transmitter, so no belief";
  const heard = (/** @type {string} */ topic) => topics.find(({ name }) => name === topic)?.messages ?? 0;
  // The first advice may arrive just ahead of its belief.
  return heard("tx/advice") > 1 && heard("tx/belief") === 0 ? "This policy publishes none on tx/belief" : "No belief yet";
}

/**
 * One strip a channel, so that no colour has to tell them apart.
 * @param {State} state
 * @param {View} view
 */
export function drawBeliefs(state, view) {
  const bottom = plotHeight(state);
  const { pen, width } = prepare(byId("beliefs"), bottom + AXIS);
  const plot = new TimePlot(pen, view, { left: nameRoom(state, width), right: width - 36, bottom });
  const points = around(state.timeline.beliefs, view);
  const [first, last] = [points.at(0), points.at(-1)];
  if (!first || !last) return new TimePlot(pen, view, { left: 0, right: width, bottom }).excuse(whyNoBelief(state));

  const pitch = bottom / state.channels.length;
  const height = pitch - (pitch > 20 ? 6 : 1);
  const sensedAt = new Map(state.timeline.verdicts.map(([channel, , end]) => [end, channel]));
  const named = Math.ceil(13 / pitch);
  pen.fillStyle = colours.lane;
  state.channels.forEach((_, index) => pen.fillRect(plot.left, (index + 1) * pitch - height, plot.right - plot.left, height));
  plot.axis();
  state.channels.forEach(([name], index) => {
    const foot = (index + 1) * pitch;
    plot.inside(() => {
      pen.beginPath();
      let y = NaN;
      for (const [time, belief] of points) {
        // A verdict on this channel is a step, which a slope before it would seem to foresee.
        if (sensedAt.get(time) === index) pen.lineTo(plot.x(time), y);
        y = foot - ((belief[index] ?? 0) / 1000) * height;
        pen.lineTo(plot.x(time), y);
      }
      pen.strokeStyle = pen.fillStyle = colours.sent;
      pen.lineJoin = "round";
      pen.lineWidth = 1.3;
      if (pitch > 12) pen.stroke();
      pen.lineTo(plot.x(last[0]), foot);
      pen.lineTo(plot.x(first[0]), foot);
      pen.globalAlpha = pitch > 12 ? 0.18 : 0.75;
      pen.fill();
    });
    if (index % named > 0) return;
    const [middle, latest] = [Math.max(foot - height / 2, 6), last[1].at(index)];
    label(pen, name, 0, middle, { strong: true, size: pitch > 20 ? 12 : 10, room: plot.left - 6 });
    if (latest !== undefined) label(pen, fixed(latest / 1000, 2), width, middle, { align: "right" });
  });
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {keyof typeof DASHES} kind
 * @param {[x: number, y: number][]} points
 */
function dashed(pen, kind, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.setLineDash(DASHES[kind]);
  pen.strokeStyle = kind === "threshold" ? colours.collided : colours.soft;
  pen.lineWidth = 1.5;
  pen.stroke();
  pen.setLineDash([]);
}

/** @param {State} state */
export function showPowerLegend(state) {
  setText(byId("power-title"), state.has_receiver && !state.has_transmitter ? "Power at the receiver" : "Measured power");
  legend("power-legend", [
    ["idle", true, (pen) => verdict(pen, 0, 12, 8, 4)],
    ["busy", true, (pen) => verdict(pen, 1, 12, 8, 4)],
    ["threshold", true, (pen) => dashed(pen, "threshold", [[0, 8], [18, 8]])],
    ["noise floor", true, (pen) => dashed(pen, "floor", [[1, 8], [18, 8]])],
  ]);
}

/**
 * @param {State} state
 * @param {View} view
 */
export function drawPower(state, view) {
  const bottom = plotHeight(state);
  const { pen, width } = prepare(byId("power"), bottom + AXIS);
  const plot = new TimePlot(pen, view, { left: 60, right: width, bottom });
  // The scale follows all that is kept, and so changes seldom.
  const levels = state.timeline.levels.flatMap(([, , ...tenths]) => tenths.filter((level) => level !== null));
  if (levels.length === 0) return plot.excuse("No window has been measured");
  const [least, most] = [Math.min(...levels) / 10, Math.max(...levels) / 10];
  const step = roundStep(Math.max(most - least, 10) / (bottom / 34));
  const [low, high] = [Math.floor((least - 2) / 5) * 5, Math.ceil((most + 2) / 5) * 5];
  const y = (/** @type {number} */ db) => 6 + ((high - db) / (high - low)) * (bottom - 6);

  plot.axis();
  for (let db = Math.ceil(low / step) * step; db <= high; db += step) {
    pen.fillStyle = colours.grid;
    pen.fillRect(plot.left, Math.round(y(db)), width, 1);
    label(pen, fixed(db) + (db + step > high ? " dBFS" : ""), plot.left - 5, y(db), { align: "right" });
  }
  const windows = around(state.timeline.levels, view);
  /** @type {(pick: (window: Level) => number | null) => [number, number][]} */
  const line = (pick) =>
    windows.flatMap((window) => {
      const tenths = pick(window);
      return tenths === null ? [] : [[plot.x(window[0]), y(tenths / 10)]];
    });
  plot.inside(() => {
    dashed(pen, "floor", line((window) => window[4]));
    dashed(pen, "threshold", line((window) => window[3]));
    for (const [time, code, power] of windows) {
      if (power !== null) verdict(pen, code, plot.x(time), y(power / 10), 3);
    }
  });
}

// The main picture: a lane for each channel. Every kind of mark has its own shape and place in the lane.

/** @import { Row, State, View } from "./state.js" */
import { byId, element } from "./dom.js";
import { AXIS, TimePlot, colours, label, nameRoom, prepare } from "./plot.js";

/** @typedef {(pen: CanvasRenderingContext2D, x: number, y: number, width: number, height: number) => void} Shape */

/** The receiver's place in a lane, as a share of its height. */
const RX = 0.82;

/** @type {Shape} */
function primary(pen, x, y, width, height) {
  pen.fillStyle = colours.pu;
  // Stripes in dozens of thin lanes would drown the link's marks, and are slow to draw.
  if (height < 14) return pen.fillRect(x, y, width, height);
  pen.save();
  pen.beginPath();
  // The stripes move with the period, and only those in sight are drawn.
  const from = x < 0 ? x % 7 : x;
  const to = Math.min(x + width, pen.canvas.clientWidth);
  pen.rect(from, y, to - from, height);
  pen.fill();
  pen.clip();
  pen.beginPath();
  for (let foot = from - height; foot < to; foot += 7) {
    pen.moveTo(foot, y + height);
    pen.lineTo(foot + height, y);
  }
  pen.strokeStyle = colours.hatch;
  pen.lineWidth = 0.8;
  pen.stroke();
  pen.restore();
}

/** @type {Shape} */
function sent(pen, x, y, width, height) {
  pen.fillStyle = colours.sent;
  pen.fillRect(x, y, width, height);
}

/** @type {Shape} */
function withheld(pen, x, y, width, height) {
  pen.strokeStyle = colours.sent;
  pen.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
}

/** @type {Shape} */
function withheldBack(pen, x, y, width, height) {
  pen.strokeStyle = colours.received;
  pen.strokeRect(x + 0.5, y + 0.5, width - 1, height - 1);
}

/** @type {Shape} */
function collided(pen, x, y, width, height) {
  pen.fillStyle = colours.collided;
  pen.fillRect(x, y, width, height);
  const [middle, centre, arm] = [x + width / 2, y + height / 2, Math.min(3, height / 2 - 1)];
  if (width < 2 * arm + 2) return;
  pen.beginPath();
  for (const slope of [arm, -arm]) {
    pen.moveTo(middle - arm, centre - slope);
    pen.lineTo(middle + arm, centre + slope);
  }
  pen.strokeStyle = colours.card;
  pen.lineWidth = 1.5;
  pen.stroke();
  pen.lineWidth = 1;
}

/** @type {Shape} */
function received(pen, x, y, width, height) {
  pen.fillStyle = colours.received;
  pen.fillRect(x, y, width, height);
}

/**
 * A ring for idle, a triangle for busy, and a dash for unknown.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} code
 * @param {number} x
 * @param {number} y
 * @param {number} size
 */
export function verdict(pen, code, x, y, size) {
  pen.beginPath();
  pen.fillStyle = colours.ink;
  if (code === 0) {
    pen.arc(x, y, size * 0.75, 0, 2 * Math.PI);
    pen.strokeStyle = colours.sent;
    pen.lineWidth = 1.2;
    pen.stroke();
    pen.lineWidth = 1;
  } else if (code === 1) {
    pen.moveTo(x - size, y - size * 0.85);
    pen.lineTo(x + size, y - size * 0.85);
    pen.lineTo(x, y + size);
    pen.fill();
  } else {
    pen.fillRect(x - size, y - 0.75, 2 * size, 1.5);
  }
}

/**
 * Fills a legend with the entries that apply.
 * @param {string} id
 * @param {[text: string, applies: boolean, draw: (pen: CanvasRenderingContext2D) => void][]} entries
 */
export function legend(id, entries) {
  const list = byId(id);
  const shown = entries.filter(([, applies]) => applies);
  if (list.textContent !== shown.map(([text]) => text).join("")) {
    list.replaceChildren(...shown.map(([text]) => element("li", "", element("canvas"), text)));
  }
  list.querySelectorAll("canvas").forEach((canvas, index) => shown[index][2](prepare(canvas, 16).pen));
}

/** @param {State} state */
export function showTimelineLegend({ has_pu, has_transmitter, has_receiver, two_way, timeline, summary }) {
  const withholds = timeline.withheld.length + timeline.withheld_back.length > 0 || Boolean(summary?.frames_withheld);
  legend("legend", [
    ["primary user", has_pu, (pen) => primary(pen, 0, 1, 18, 14)],
    ["idle", has_transmitter, (pen) => verdict(pen, 0, 12, 8, 4)],
    ["busy", has_transmitter, (pen) => verdict(pen, 1, 12, 8, 4)],
    ["unknown", timeline.verdicts.some((row) => row[3] === 2), (pen) => verdict(pen, 2, 12, 8, 4)],
    ["burst", has_transmitter, (pen) => sent(pen, 0, 3, 18, 10)],
    ["withheld", withholds, (pen) => withheld(pen, 0, 3, 18, 10)],
    ["collision", has_transmitter && has_pu, (pen) => collided(pen, 4, 0, 12, 16)],
    ["receiver", has_receiver, (pen) => received(pen, 0, 7.5, 18, 1)],
    ["received", has_receiver, (pen) => received(pen, 0, 5.5, 18, 5)],
    ["answer", two_way && has_receiver, (pen) => received(pen, 0, 3, 18, 10)],
    ["answer received", two_way && has_transmitter, (pen) => sent(pen, 0, 5.5, 18, 5)],
  ]);
}

/**
 * A station's way from lane to lane. The hops are faint, since a search makes very many.
 * @param {TimePlot} plot
 * @param {Row[]} stays
 * @param {(channel: number) => number} y
 * @param {string} colour
 * @param {number} faintness
 */
function path(plot, stays, y, colour, faintness) {
  const { pen, view } = plot;
  pen.fillStyle = colour;
  stays.forEach(([channel, start], index) => {
    const next = stays.at(index + 1);
    const end = next?.[1] ?? view.to;
    if (end < view.from || start > view.to) return;
    const from = plot.x(Math.max(start, view.from));
    pen.globalAlpha = 1;
    pen.fillRect(from, y(channel) - 0.5, plot.x(end) - from, 1);
    pen.globalAlpha = faintness;
    if (next) pen.fillRect(plot.x(end) - 0.5, y(channel), 1, y(next[0]) - y(channel));
  });
  pen.globalAlpha = 1;
}

/**
 * @param {State} state
 * @param {View} view
 */
export function drawTimeline(state, view) {
  const { channels, timeline } = state;
  const pitch = Math.max(13, Math.min(channels.length === 1 ? 110 : 76, Math.floor(460 / channels.length)));
  const height = pitch - (pitch > 30 ? 5 : 1);
  const bottom = (channels.length - 1) * pitch + height;
  const { pen, width } = prepare(byId("timeline"), bottom + AXIS);
  const twoLines = pitch >= 36 && width > 520;
  const frequencyRoom = twoLines ? Math.max(...channels.map(([, text]) => text.length)) * 6.6 + 14 : 0;
  const left = Math.round(Math.max(nameRoom(state, width), frequencyRoom));
  const plot = new TimePlot(pen, view, { left, right: width, bottom });

  channels.forEach(([name, frequency], index) => {
    const middle = index * pitch + height / 2;
    pen.fillStyle = colours.lane;
    pen.fillRect(left, index * pitch, width - left, height);
    label(pen, name, 0, middle - (twoLines ? 7 : 0), { strong: true, size: pitch > 20 ? 13 : 10, room: left - 6 });
    if (twoLines) label(pen, frequency, 0, middle + 9);
  });
  plot.axis();
  if (!state.begun) return plot.excuse("Waiting for the radios");

  const visible = (/** @type {Row[]} */ rows) => rows.filter((row) => row[2] >= view.from && row[1] <= view.to);
  /** @type {(rows: Row[], shape: Shape, top: number, foot: number) => void} */
  const bars = (rows, shape, top, foot) => {
    const [above, below] = [top, foot].map((share) => Math.round(share * height));
    for (const [channel, start, end] of visible(rows)) {
      const x = plot.x(start);
      shape(pen, x, channel * pitch + above, Math.max(plot.x(end) - x, 1), Math.max(below - above, 2));
    }
  };
  const faintness = channels.length > 12 ? 0.1 : 0.28;
  plot.inside(() => {
    bars(timeline.pu, primary, 0, 1);
    path(plot, timeline.rx, (channel) => channel * pitch + RX * height, colours.received, faintness);
    path(plot, timeline.tx, (channel) => channel * pitch + 0.48 * height, colours.sent, faintness);
    bars(timeline.received, received, RX - 0.055, RX + 0.055);
    const thin = height < 20;
    bars(timeline.withheld, withheld, thin ? 0.25 : 0.34, 0.63);
    bars(timeline.sent, sent, thin ? 0.25 : 0.34, 0.63);
    bars(timeline.collided, collided, thin ? 0 : 0.25, thin ? 1 : 0.71);
    // On the way back, each station takes the other's shapes, and keeps its own place and colour.
    bars(timeline.received_back, sent, 0.425, 0.535);
    bars(timeline.withheld_back, withheldBack, RX - 0.13, RX + 0.13);
    bars(timeline.sent_back, received, RX - 0.13, RX + 0.13);
    bars(timeline.collided_back, collided, thin ? 0 : RX - 0.2, 1);
    const size = Math.min(3.6, Math.max(2, height / 9), Math.max(2.4, width / 250));
    for (const [channel, , end, code] of visible(timeline.verdicts)) {
      verdict(pen, code, plot.x(end), channel * pitch + 0.14 * height, size);
    }
  }, timeline.now);

  if (timeline.complete_from > view.from) {
    plot.inside(() => {
      pen.fillStyle = colours.card;
      pen.fillRect(left, 0, width, bottom);
      label(pen, "Too many marks to keep", left + 6, 12);
    }, timeline.complete_from);
  }
}

// What the canvases share: colours, sharp pixels, and the axis of radio time.

/** @import { State, View } from "./state.js" */
import { fixed } from "./dom.js";

const NAMES = /** @type {const} */ ([
  "card", "ink", "soft", "line", "lane", "grid", "pu", "hatch", "sent", "collided", "received",
]);
/** The height of the labels under a plot. */
export const AXIS = 22;

export const colours = /** @type {Record<typeof NAMES[number], string>} */ ({});

/** Takes the colours from the style sheet, where they follow the system's scheme. */
export function readColours() {
  const style = getComputedStyle(document.documentElement);
  for (const name of NAMES) colours[name] = style.getPropertyValue(`--${name}`).trim();
}

/**
 * Clears a canvas and gives it this height. Its pen then draws in CSS pixels.
 * @param {HTMLElement} canvas
 * @param {number} height
 */
export function prepare(canvas, height) {
  const pen = canvas instanceof HTMLCanvasElement && canvas.getContext("2d");
  if (!pen) throw new Error("the browser cannot draw");
  canvas.style.height = `${height}px`;
  const width = canvas.clientWidth;
  const [across, down] = [width, height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) [canvas.width, canvas.height] = [across, down];
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  return { pen, width };
}

/**
 * The least of 1, 2 or 5 times a power of ten that is no less than `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return ([1, 2, 5].find((step) => step * decade >= least) ?? 10) * decade;
}

/**
 * Writes a line of text, cut to `room` in its middle, since names often differ only at the end.
 * @param {CanvasRenderingContext2D} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {{ align?: CanvasTextAlign, strong?: boolean, size?: number, room?: number }} style
 */
export function label(pen, text, x, y, { align = "left", strong = false, size = 11, room = Infinity } = {}) {
  pen.font = `${strong ? 600 : 400} ${size}px system-ui, sans-serif`;
  pen.fillStyle = strong ? colours.ink : colours.soft;
  pen.textAlign = align;
  const letters = [...text];
  let shown = text;
  let kept = letters.length;
  while (room < Infinity && kept > 1 && pen.measureText(shown).width > room) {
    kept = Math.min(kept - 1, Math.ceil(room / 3));
    const tail = Math.ceil(kept / 3);
    shown = [...letters.slice(0, kept - tail), "…", ...letters.slice(-tail)].join("");
  }
  pen.fillText(shown, x, y);
}

/**
 * The width that the channels' names need at the left of a plot that is `width` wide.
 * @param {State} state
 * @param {number} width
 */
export function nameRoom(state, width) {
  const longest = Math.max(...state.channels.map(([name]) => name.length));
  return Math.round(Math.min(longest * 8.5 + 12, width / 5, 150));
}

/** A rectangle of a canvas in which radio time runs from left to right. */
export class TimePlot {
  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {View} view
   * @param {{ left: number, right: number, bottom: number }} box
   */
  constructor(pen, view, { left, right, bottom }) {
    this.pen = pen;
    this.view = view;
    this.left = left;
    this.right = right;
    this.bottom = bottom;
  }

  /** @param {number} time */
  x(time) {
    return this.left + ((time - this.view.from) / (this.view.to - this.view.from)) * (this.right - this.left);
  }

  /** Draws the grid and its labels, in seconds. */
  axis() {
    const { pen, view, left, right, bottom } = this;
    const room = 56 + 7 * fixed(view.to / 1e6).length;
    const step = roundStep(((view.to - view.from) * room) / Math.max(right - left, 1));
    const digits = Math.max(0, Math.ceil(-Math.log10(step / 1e6) - 1e-9));
    for (let tick = Math.ceil(view.from / step); tick * step <= view.to; tick++) {
      const x = this.x(tick * step);
      pen.fillStyle = colours.grid;
      pen.fillRect(x - 0.5, 0, 1, bottom + 4);
      if (x < right - room / 3) label(pen, `${fixed((tick * step) / 1e6, digits)} s`, x, bottom + 14, { align: "center" });
    }
  }

  /**
   * Runs `draw`, keeping what it draws inside the plot, and before `until`.
   * @param {() => void} draw
   * @param {number} until
   */
  inside(draw, until = this.view.to) {
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(this.left, 0, Math.min(this.x(until), this.right) - this.left, this.bottom);
    this.pen.clip();
    draw();
    this.pen.restore();
  }

  /** @param {string} text why the plot is empty */
  excuse(text) {
    const room = this.right - this.left;
    label(this.pen, text, this.left + room / 2, this.bottom / 2, { align: "center", size: 13, room });
  }
}

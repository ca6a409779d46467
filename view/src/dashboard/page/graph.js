// The node graph: each station's ring, and the nodes around them.

/** @import { GraphNode, State } from "./state.js" */
import { byId, element, fixed, plural, setText } from "./dom.js";

/** A sign and a tone for each condition, beside its word. */
const LOOKS = {
  starting: ["○", "neutral"],
  up: ["●", "good"],
  waiting: ["◐", "mixed"],
  silent: ["✕", "bad"],
  stopped: ["■", "neutral"],
};

/** What the graph was built for, and what brings each of its parts up to date. */
let built = { shape: "", updates: /** @type {((state: State) => void)[]} */ ([]) };

/**
 * The topics on which a node publishes, less its samples and its heartbeat.
 * @param {GraphNode} node
 */
function outputs({ kind, station }) {
  /** @type {Record<string, string[]>} */
  const topics = {
    radio: [`${station}/radio/event`],
    sensor: [`${station}/sensing`],
    belief: ["tx/advice", "tx/belief"],
    mac: [`${station}/radio/command`, `${station}/mac`, `${station}/queue`, ...(station === "tx" ? ["tx/position", "tx/peer"] : [])],
    tun: [station === "tx" ? "tx/payload" : "rx/return"],
    pu: ["pu/activity"],
    recorder: ["metrics/summary", "metrics/channels", "graph/ping"],
  };
  return topics[kind] ?? [];
}

/**
 * @param {State} state
 * @param {string[]} names
 */
function rate(state, names) {
  const sum = state.topics.reduce((sum, topic) => sum + (names.includes(topic.name) ? topic.per_s : 0), 0);
  return `${fixed(state.ended ? 0 : sum, sum < 10 ? 1 : 0)}/s`;
}

/**
 * @param {State} first
 * @param {GraphNode} shown
 */
function box(first, shown) {
  const index = first.nodes.indexOf(shown);
  const [health, details] = [element("span"), element("p", "note")];
  const traffic = element("span", "note");
  const frame = element("div", "", element("strong", "", shown.name), health, traffic, details);
  const spread = first.nodes.some(({ machine }) => machine !== shown.machine);
  built.updates.push((state) => {
    const node = state.nodes[index];
    const condition = state.ended ? "stopped" : node.condition;
    const [sign, tone] = LOOKS[condition];
    frame.className = `node ${condition}`;
    health.className = tone;
    setText(health, `${sign} ${condition}${condition === "waiting" ? ` on its ${node.waiting_on}` : ""}`);
    setText(traffic, outputs(node).length > 0 ? ` · ${rate(state, outputs(node))}` : "");
    const facts = [
      plural(node.restarts, "restart"),
      node.malformed > 0 && `${fixed(node.malformed)} malformed`,
      node.dropped > 0 && `${fixed(node.dropped)} dropped`,
      spread && `on ${node.machine}`,
    ];
    setText(details, facts.filter(Boolean).join(", "));
    details.className = node.restarts + node.malformed + node.dropped > 0 ? "mixed" : "note";
  });
  return frame;
}

/**
 * An arrow with a topic's last word and its rate. Samples are not subscribed to, and so have no rate.
 * @param {"left" | "right" | "up" | "down"} direction
 * @param {string} topic
 */
function edge(direction, topic) {
  const word = topic.slice(topic.lastIndexOf("/") + 1);
  const arrow = element("div", `edge ${direction}`, word);
  arrow.title = topic;
  if (word !== "iq") built.updates.push((state) => setText(arrow, `${word}\n${rate(state, [topic])}`));
  return arrow;
}

/**
 * @param {State} state
 * @param {"tx" | "rx"} station
 * @param {Set<GraphNode>} unplaced
 */
function ring(state, station, unplaced) {
  const place = (/** @type {string} */ kind) => {
    const node = state.nodes.find((node) => node.station === station && node.kind === kind);
    if (!node) return element("div", "node absent", element("strong", "", kind), "not running");
    unplaced.delete(node);
    return box(state, node);
  };
  const edges = (/** @type {HTMLElement[]} */ ...arrows) => element("div", "edges", ...arrows);
  const areas = {
    a: place("radio"),
    ab: edges(edge("right", `${station}/iq`)),
    b: place("sensor"),
    bc: edges(edge("down", `${station}/sensing`)),
    ...(station === "tx" ? { c: place("belief"), cd: edges(edge("left", "tx/advice")) } : {}),
    d: place("mac"),
    ad: edges(edge("up", `${station}/radio/command`), edge("down", `${station}/radio/event`)),
  };
  for (const [area, part] of Object.entries(areas)) part.style.gridArea = area;
  return element("div", station === "tx" ? "ring" : "ring short", ...Object.values(areas));
}

/** @param {State} state */
export function showGraph(state) {
  const shape = JSON.stringify([state.two_way, state.nodes.map(({ name, kind, station, machine }) => [name, kind, station, machine])]);
  if (shape !== built.shape) {
    built = { shape, updates: [] };
    const unplaced = new Set(state.nodes);
    /** @type {(title: string, content: HTMLElement) => HTMLElement} */
    const group = (title, content) => element("div", "", element("h3", "", title), content);
    const [first, second] = state.two_way ? ["Station tx, which leads", "Station rx, which answers"] : ["Transmitter", "Receiver"];
    const groups = /** @type {const} */ ([["tx", first], ["rx", second]])
      .filter(([station]) => state.nodes.some((node) => node.station === station))
      .map(([station, title]) => group(title, ring(state, station, unplaced)));
    const others = [...unplaced].map((node) => box(state, node));
    if (others.length > 0) groups.push(group("Around the link", element("div", "others", ...others)));
    byId("graph").replaceChildren(...groups);
  }
  for (const update of built.updates) update(state);
}

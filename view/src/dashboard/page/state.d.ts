// `/state.json`, as board.rs writes it. The timeline's times are microseconds since the run began.

/** `value` is a number of frames, or a verdict: 0 idle, 1 busy, 2 unknown. */
export type Row = [channel: number, start: number, end: number, value: number];
/** Levels are tenths of a dBFS. */
export type Level = [end: number, verdict: number, power: number | null, threshold: number | null, floor: number | null];
export type Frames = "sent" | "withheld" | "collided" | "received";
/** Only a two-way link has frames on the way back. */
export type Layer = "pu" | "verdicts" | Frames | `${Frames}_back` | "tx" | "rx";

export interface Timeline extends Record<Layer, Row[]> {
  now: number;
  history: number;
  complete_from: number;
  levels: Level[];
  beliefs: [time: number, thousandths: number[]][];
}

export interface Totals {
  duration_s: number;
  filled_s: number | null;
  switches: number;
  sent: number;
  collided: number | null;
  energy_j: number;
  /** These five come only from a two-way link. */
  forward_bits?: number | null;
  return_bits?: number | null;
  resent?: number;
  acknowledged?: number;
  waited_s?: number;
}

export interface GraphNode {
  name: string;
  kind: string;
  station: "tx" | "rx" | null;
  machine: string;
  condition: "starting" | "up" | "waiting" | "silent";
  waiting_on: string | null;
  restarts: number;
  malformed: number;
  dropped: number;
}

/** The numbers of `metrics/summary`. */
export type Summary = Record<string, number | null>;

/** `<station>/quality`. */
export interface Quality {
  mode: string;
  frames: number;
  damaged: number;
  snr_db: number;
  carrier_offset_hz: number;
  ppm: number;
  corrected_bits: number;
  constellation: [i: number, q: number][];
}

/** One direction of the link. */
export interface Way {
  quality: Quality | null;
  data_mode: string | null;
}

export interface State {
  name: string;
  facts: [label: string, value: string][];
  channels: [name: string, frequency: string][];
  duration_s: number | null;
  has_transmitter: boolean;
  has_receiver: boolean;
  has_pu: boolean;
  two_way: boolean;
  is_replay: boolean;
  begun: boolean;
  ended: boolean;
  failure: string | null;
  speed: number;
  partial: boolean;
  summary: Summary | null;
  ways: [forward: Way, back: Way];
  trend: Totals[];
  nodes: GraphNode[];
  topics: { name: string; messages: number; per_s: number }[];
  timeline: Timeline;
}

/** The radio time in view. */
export interface View {
  from: number;
  to: number;
}

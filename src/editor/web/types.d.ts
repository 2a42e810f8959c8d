// What the page and the editor send each other. `view.rs`, `form.rs`, `downloads.rs` and `action.rs`
// have the other side, and `editor_scene.rs` in perfuse-export has the scene's.

/** In mm, with y upward. */
export type Point = [number, number];
export type Tone = "good" | "wary" | "bad" | "plain";

export interface Scene {
  size: string;
  corners: [Point, Point];
  contours: Point[][];
  regions: Point[][];
  ports: { at: Point; isInlet: boolean }[];
  network: Network | null;
  oxygen: Oxygen | null;
  rules: {
    name: string;
    shape: string;
    colour: string;
    meaning: string;
    marks: { at: Point | null; text: string }[];
  }[];
  colours: Record<"gel" | "edge" | "channel" | "inlet" | "outlet" | "hypoxic", string>;
}

export interface Network {
  /** Each runs from one junction or corner to another. */
  runs: Point[][];
  width: number;
  isMovable: boolean;
  walls: Point[][] | null;
  leads: Point[][];
  leadWidth: number;
  risers: { at: Point[]; width: number } | null;
  layers: number;
  blockages: Point[];
}

export interface Oxygen {
  /** The paths are in multiples of this many mm, with y downward. */
  unit: number;
  regions: string[];
  hypoxic: string;
  worst: Point;
  colours: string[];
  title: string;
  ticks: string[];
  crossHair: string;
  caption: string;
}

export interface Field {
  key: string;
  label: string;
  help: string;
  value: string;
  default: string | null;
  choices: string[] | null;
  examples: string[];
}
export interface List {
  key: string;
  help: string;
  add: string;
  entries: { key: string; label: string; items: Item[] }[];
}
export type Item = Field | List;
export interface Section {
  title: string;
  help?: string;
  isCommon: boolean;
  items: Item[];
}

export interface Fault {
  key: string | null;
  text: string;
}
export interface Note {
  text: string;
  isWarning: boolean;
}
export type Making = "design" | "forcedDesign" | "repair";
export interface Advice {
  text: string;
  set: string[] | null;
  then: Making | null;
}
interface Findings {
  tone: Tone;
  lines: string[];
  rows: [string, string][];
  advice: Advice[];
}

export interface Chip {
  name: string;
  spec: string;
  form: Section[];
  drawing: { name: string; showsChannels: boolean } | null;
  plates: string[];
  hasNetwork: boolean;
  outdated: string | null;
  errors: Fault[];
  notes: Note[];
  estimate: (Findings & { isHopeless: boolean }) | null;
  scene: Scene | null;
  rules: { tone: Tone; text: string; violations: string[]; canRepair: boolean } | null;
  study: (Findings & { length: string; misses: string[]; warnings: string[] }) | null;
  ladder: { scene: Scene | null; text: string } | null;
  /** Whether the study is no longer a rough one, so that files can be made. */
  isFinal: boolean;
}

export interface View {
  version: number;
  canUndo: boolean;
  canRedo: boolean;
  unsaved: string | null;
  task: string | null;
  detail: string;
  isDesigning: boolean;
  chip: Chip | null;
}

export interface Offer {
  title: string;
  isPlate: boolean;
  rows: { label: string; names: string[] }[];
}
export interface Catalogue {
  version: string;
  templates: { name: string; description: string; scene: Scene }[];
  cellTypes: string[];
  downloads: Offer[];
}
export interface Request {
  name: string;
  isForced: boolean;
  labware: string;
  wells: string;
}
export interface Made {
  name: string;
  description: string;
  notes: Note[];
  commands: string[];
  origin: string;
}

export type Change =
  | { kind: "template"; name: string }
  | { kind: "set"; key: string; value: string; continues: boolean }
  | { kind: "add" | "remove"; key: string }
  | { kind: "spec"; text: string }
  | { kind: "drawing"; showsChannels: boolean }
  | { kind: "discardNetwork" }
  | { kind: "port"; isInlet: boolean; at: Point; isAnother: boolean }
  | { kind: "paint"; stroke: Point[]; brush: string; cells: [string, string] | null }
  | { kind: "channels"; change: ChannelChange };

export type ChannelChange =
  | { kind: "move" | "add"; from: Point; to: Point; reach: number }
  | { kind: "remove"; at: Point; reach: number }
  | { kind: "block"; at: Point; layer: number; reach: number };

export type Action =
  | { kind: "undo" | "redo" | "cancel" }
  | { kind: "make"; how: Making }
  | { kind: "change"; change: Change }
  | { kind: "follow"; set: string[]; then: Making | null };

/** Where a picture looks: the place at its middle, its px per mm, and its size in px. */
export interface Camera {
  centre: Point;
  scale: number;
  size: Point;
}

export interface Tool {
  name: string;
  label: string;
  hint: string;
  /** What it takes: nothing, one place, two, or all that the pointer passes. */
  takes: "nothing" | "place" | "line" | "stroke";
  needs?: "network" | "movable";
  /** The change for those places. Each may be `reach` mm from what it picks. */
  change?: (places: Point[], reach: number) => Change;
}

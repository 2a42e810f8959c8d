// The types of the report's scripts. Lengths are in mm, and oxygen is a fraction of the inlet's.

type Pair<T> = [T, T];
type Point = Pair<number>;
/** The least and the most. */
type Span = Pair<number>;
/** A span of x, then one of y. */
type Box = [...Span, ...Span];

// The JSON, as scene.rs and volume.rs write it. Here y runs up.

type Scene = {
  centre: Point;
  size: Point;
  contours: Point[][];
  regions: Point[][];
  diameter: number;
  thickness: number;
  /** Each as #rrggbb. */
  colours: Record<
    "gel" | "edge" | "channel" | "quiet" | "ink" | "inlet" | "outlet" | "hypoxic",
    string
  > & { ramp: string[]; bands: string[] };
  /** In µM and in mmHg. */
  inletOxygen: Pair<number>;
  toMicromolarPerMinute: number;
  bandStep: number;
  /** Path data in px. */
  crossHair: string;
  /** Only for a stack whose oxygen was solved. */
  volume: Volume | null;
  /** The design, then the networks that it is compared with. */
  views: [SceneView, ...SceneView[]];
};

type SceneView = {
  name: string;
  nodes: Point[];
  edges: Pair<number>[];
  isRound: boolean;
  section: Section;
  /** Of each edge, if they have their own widths. */
  sections: Section[] | null;
  lead: Section;
  stack: SceneStack | null;
  walls: Point[][] | null;
  /** Of each edge, in µL/s. */
  flows: number[] | null;
  /** Of each node, in Pa. */
  pressures: number[] | null;
  /** The edges of each channel that barely flows. */
  stagnant: number[][];
  ports: Port[];
  /** The nodes of each. */
  faces: number[][];
  uptake: number[];
  oxygen: SceneOxygen | null;
  rules: Rule[];
  skipped: string[];
  hasCheckedLimits: boolean;
};

type Section = { width: number; height: number; area: number; shearPerFlow: number };
type SceneStack = { heights: number[]; riser: number; leadHeight: number };
/** An inlet's flow is positive. Only a needle through the side has an `outward`. */
type Port = { node: number; at: Point; flow: number; outward: Point | null };
type Rule = { name: string; shape: string; colour: string; meaning: string; marks: Mark[] };
type Mark = { at: Point | null; text: string };

type SceneOxygen = {
  /** The mm in a unit of the path data, whose y already runs down. */
  unit: number;
  regions: string[];
  hypoxic: string;
  threshold: number;
  least: number;
  worst: Point;
  faceMinima: (number | null)[];
};

type Volume = {
  origin: Point;
  step: Point;
  counts: Pair<number>;
  heights: number[];
  worstHeight: number;
  /** The character code of no oxygen, and the oxygen that each code above it adds. */
  zero: number;
  unit: number;
  top: number;
  /** By level, row and column. A space where there is no gel. */
  samples: string;
};

// Ready to draw. Here y runs down.

type View = Pick<
  SceneView,
  "name" | "isRound" | "ports" | "rules" | "skipped" | "hasCheckedLimits"
> & {
  walls: Path2D | null;
  stack: Stack | null;
  risers: Point[];
  lines: Line[];
  faces: Face[];
  oxygen: Oxygen | null;
  stagnant: Point[];
};

type Stack = SceneStack & { span: Span };
type Oxygen = Omit<SceneOxygen, "regions" | "hypoxic"> & { regions: Path2D[]; hypoxic: Path2D };
type Face = { index: number; corners: Point[]; box: Box; uptake: number; share: number };
type Segment = { from: Point; to: Point; isLead?: boolean };

type Line = Section & {
  from: Point;
  to: Point;
  box: Box;
  flow: number;
  /** At its ends. A lead has none. */
  pressures: Pair<number> | null;
  isLead: boolean;
  isStagnant?: boolean;
};

type Context = CanvasRenderingContext2D;
type Paint = (context: Context, width: number, height: number) => void;
type Camera = { centre: Point; zoom: number };
type Pose = { turn: number; eye: number; zoom: number; pan: Point };
/** Its shape is path data in px. */
type Glyph = { shape: string; fill?: string; stroke?: string };
type Key = Glyph & { text: string };
type Scale = { title: string; shades: string[]; ticks: string[] };
/** Lines of text, of which a false one is left out. */
type Tip = (string | false)[];

type Layer = {
  name: string;
  about: string;
  scale?: Scale | null;
  keys?: (shown: View[]) => Key[];
  paint: (pen: Pen, view: View) => string | undefined;
  read: (view: View, at: Point, reach: number) => Tip | null;
};

type Controls = {
  drag: (dx: number, dy: number, isShifted: boolean) => void;
  zoom: (factor: number, at: Point) => void;
  reset: () => void;
  point?: (at: Point | null) => void;
};

type Tags = HTMLElementTagNameMap;
/** An element's style is read as an object, but set as text. */
type Properties<Tag extends keyof Tags> = Partial<Omit<Tags[Tag], "style"> & { style: string }>;

/** A place and a height in a stack. Here y runs up. */
type Spot = [at: Point, z: number];
/** A level of the volume, and how far a height is toward the next. */
type Level = [level: number, rise: number];
type Frame = [left: number, top: number, width: number, height: number];
type Cut = { z: number; along: number; place: number };
/** The spot at a px of a picture, counted from the upper left. */
type SpotOf = (scale: number, column: number, row: number) => Spot;

// The report keeps doubled braces for its slots, so the scripts name these.
type Named = { name: string };
type NearLine = { line: Line; t: number; gap: number };
type Shown = { layer: Layer; other: View | undefined; camera: Camera };

// The report's numbers, made ready to draw. From here on y runs down, as a canvas has it.

/**
 * A value that the report always has.
 * @type {<T>(value: T | null | undefined) => T}
 */
function present(value) {
  if (value === null || value === undefined) throw new Error("A part of the report is missing");
  return value;
}

/**
 * As `map`, but the result is known to be a pair.
 * @type {<T, U>(pair: Pair<T>, change: (own: T, index: number) => U) => Pair<U>}
 */
const both = ([a, b], change) => [change(a, 0), change(b, 1)];

/** @type {(id: string) => HTMLElement} */
const byId = (id) => present(document.getElementById(id));

/** @type {<T extends HTMLElement>(id: string, kind: new () => T) => T} */
function byIdAs(id, kind) {
  const found = byId(id);
  return present(found instanceof kind ? found : null);
}

/** @type {Scene} */
const scene = JSON.parse(byId("scene").textContent);
const { colours } = scene;
/** @type {(at: Point) => Point} */
const flipped = ([x, y]) => [x, -y];
/** @type {(contours: Point[][]) => Path2D} */
const region = (contours) => new Path2D(contours.map((own) => `M${own.map(flipped)}z`).join(""));
const outline = region(scene.contours);
const regionBorders = region(scene.regions);

/**
 * To three significant figures.
 * @param {number} value
 */
function figure(value) {
  const rounded = Number(value.toPrecision(3));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}
/** @param {number} fraction */
const percent = (fraction) => `${figure(100 * fraction)}%`;
/** @param {number} fraction */
const level = (fraction) => `${(100 * Math.max(fraction, 0)).toFixed(1)}%`;
/**
 * A fraction of the inlet's oxygen, or a range of them, in µM and mmHg.
 * @param {number[]} fractions
 */
function amount(...fractions) {
  /** @param {number} value */
  const quoted = (value) => (value < 10 ? Number(value.toFixed(1)) : Math.round(value));
  const [micromolar, mmHg] = scene.inletOxygen.map((inlet) =>
    fractions.map((fraction) => quoted(fraction * inlet)).join(" to "),
  );
  return `${micromolar} µM (${mmHg} mmHg)`;
}
/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
/** @type {(a: Point, b: Point) => number} */
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
/** @type {(a: Point, b: Point, t: number) => Point} */
const between = (a, b, t) => [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t];
/** @type {(values: number[]) => Span} */
const range = (values) =>
  values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);

/** @type {(points: Point[]) => Box} */
function boxAround(points) {
  return [...range(points.map((p) => p[0])), ...range(points.map((p) => p[1]))];
}

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a[0] <= b[1] && b[0] <= a[1] && a[2] <= b[3] && b[2] <= a[3];

/**
 * The edges and leads of a view, each pointing downstream, with its section.
 * @type {(view: SceneView, nodes: Point[]) => Line[]}
 */
function linesOf(view, nodes) {
  /** @type {(from: Point, to: Point, flow: number, pressures: Line["pressures"]) => Line} */
  const line = (from, to, flow, pressures) => {
    if (flow < 0) return line(to, from, -flow, pressures && [pressures[1], pressures[0]]);
    const isLead = !pressures;
    return {
      ...(isLead ? view.lead : view.section),
      from,
      to,
      flow,
      pressures,
      isLead,
      box: boxAround([from, to]),
    };
  };
  const edges = view.edges.map((ends, i) =>
    line(
      nodes[ends[0]],
      nodes[ends[1]],
      present(view.flows)[i],
      both(ends, (n) => present(view.pressures)[n]),
    ),
  );
  view.sections?.forEach((section, i) => Object.assign(edges[i], section));
  for (const edge of view.stagnant.flat()) edges[edge].isStagnant = true;
  const leads = view.ports.map((p) => line(flipped(p.at), nodes[p.node], p.flow, null));
  return edges.concat(leads.filter((lead) => distance(lead.from, lead.to) > 0));
}

/** @type {(view: SceneView) => View} */
function prepared(view) {
  const { stack, section } = view;
  const nodes = view.nodes.map(flipped);
  const lines = linesOf(view, nodes);
  const mean = view.uptake.reduce((sum, value) => sum + value, 0) / view.uptake.length;
  const faces = view.faces.map((face, index) => {
    const corners = face.map((node) => nodes[node]);
    const uptake = view.uptake[index];
    return { index, corners, box: boxAround(corners), uptake, share: mean > 0 ? uptake / mean : 1 };
  });
  const oxygen = view.oxygen && {
    ...view.oxygen,
    regions: view.oxygen.regions.map((data) => new Path2D(data)),
    hypoxic: new Path2D(view.oxygen.hypoxic),
    worst: flipped(view.oxygen.worst),
  };
  /** @param {number[]} edges */
  const middle = (edges) => lines[edges[edges.length >> 1]];
  return {
    name: view.name,
    isRound: view.isRound,
    walls: view.walls && region(view.walls),
    stack: stack && {
      ...stack,
      span: both([0, -1], (end) => present(stack.heights.at(end)) - (0.5 + end) * section.height),
    },
    risers: stack ? view.ports.map((port) => nodes[port.node]) : [],
    lines,
    faces,
    oxygen,
    stagnant: view.stagnant.map(middle).map((line) => between(line.from, line.to, 0.5)),
    ports: view.ports.map((port) => ({
      ...port,
      at: flipped(port.at),
      outward: port.outward && flipped(port.outward),
    })),
    skipped: view.skipped,
    hasCheckedLimits: view.hasCheckedLimits,
    rules: view.rules.map((rule) => ({
      ...rule,
      marks: rule.marks.map((mark) => ({ ...mark, at: mark.at && flipped(mark.at) })),
    })),
  };
}

const views = scene.views.map(prepared);
const [design, ...others] = views;
const allLines = views.flatMap((view) => view.lines);
const widest = range(allLines.map((line) => line.width))[1];

/** @type {(view: View, at: Point) => Face | undefined} */
function faceAt(view, [x, y]) {
  /** @type {(a: Point, b: Point) => boolean} */
  const crosses = (a, b) =>
    a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]);
  /** @param {Point[]} corners */
  const encloses = (corners) =>
    corners.filter((a, i) => crosses(a, present(corners.at(i - 1)))).length % 2;
  return view.faces.find((face) => overlap(face.box, [x, x, y, y]) && encloses(face.corners));
}

/**
 * How far along a line it is nearest to a point, and the gap between them.
 * @type {(line: Segment, at: Point) => { t: number, gap: number }}
 */
function footOn({ from, to }, at) {
  const dot = (at[0] - from[0]) * (to[0] - from[0]) + (at[1] - from[1]) * (to[1] - from[1]);
  const t = clamp(dot / distance(from, to) ** 2, 0, 1);
  return { t, gap: distance(at, between(from, to, t)) };
}

/**
 * The line nearest to a point, and how far along it that is, if its wall or its middle is within
 * `reach`.
 * @type {(view: View, at: Point, reach: number) => { line: Line, t: number } | null}
 */
function lineAt(view, at, reach) {
  const far = Math.max(reach, widest / 2);
  /** @type {Box} */
  const near = [at[0] - far, at[0] + far, at[1] - far, at[1] + far];
  /** @type {NearLine | null} */
  let found = null;
  for (const line of view.lines.filter((line) => overlap(line.box, near))) {
    const { t, gap } = footOn(line, at);
    if (gap < Math.min(found?.gap ?? Infinity, Math.max(reach, line.width / 2)))
      found = { line, t, gap };
  }
  return found;
}

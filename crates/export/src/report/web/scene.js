// The report's numbers, made ready to draw. From here on y runs down, as a canvas has it.

const byId = (id) => document.getElementById(id);
const scene = JSON.parse(byId("scene").textContent);
const { colours } = scene;
const flipped = ([x, y]) => [x, -y];
const region = (contours) => new Path2D(contours.map((own) => `M${own.map(flipped)}z`).join(""));
const outline = region(scene.contours);
const regionBorders = region(scene.regions);

/** To three significant figures. */
function figure(value) {
  const rounded = Number(value.toPrecision(3));
  return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential() : String(rounded);
}
const percent = (fraction) => `${figure(100 * fraction)}%`;
const level = (fraction) => `${(100 * Math.max(fraction, 0)).toFixed(1)}%`;
/** A fraction of the inlet's oxygen, or a range of them, in µM and mmHg. */
function amount(...fractions) {
  const quoted = (value) => (value < 10 ? Number(value.toFixed(1)) : Math.round(value));
  const [micromolar, mmHg] = scene.inletOxygen.map((inlet) =>
    fractions.map((fraction) => quoted(fraction * inlet)).join(" to "),
  );
  return `${micromolar} µM (${mmHg} mmHg)`;
}
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const between = (a, b, t) => [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t];
const range = (values) =>
  values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);

function boxAround(points) {
  return [...range(points.map((p) => p[0])), ...range(points.map((p) => p[1]))];
}

const overlap = (a, b) => a[0] <= b[1] && b[0] <= a[1] && a[2] <= b[3] && b[2] <= a[3];

/** The edges and leads of a view, each pointing downstream, with its section. */
function linesOf(view, nodes) {
  const line = (from, to, flow, pressures, isLead) => {
    if (flow < 0) return line(to, from, -flow, pressures?.reverse(), isLead);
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
      view.flows[i],
      ends.map((n) => view.pressures[n]),
      false,
    ),
  );
  view.sections?.forEach((section, i) => Object.assign(edges[i], section));
  for (const edge of view.stagnant.flat()) edges[edge].isStagnant = true;
  const leads = view.ports.map((p) => line(flipped(p.at), nodes[p.node], p.flow, null, true));
  return edges.concat(leads.filter((lead) => distance(lead.from, lead.to) > 0));
}

function prepared(view) {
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
  const middle = (edges) => lines[edges[edges.length >> 1]];
  return {
    name: view.name,
    isRound: view.isRound,
    walls: view.walls && region(view.walls),
    stack: view.stack && {
      ...view.stack,
      span: [0, -1].map((end) => view.stack.heights.at(end) - (0.5 + end) * view.section.height),
    },
    risers: view.stack ? view.ports.map((port) => nodes[port.node]) : [],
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

function faceAt(view, [x, y]) {
  const crosses = (a, b) =>
    a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) / (b[1] - a[1])) * (b[0] - a[0]);
  const encloses = (corners) => corners.filter((a, i) => crosses(a, corners.at(i - 1))).length % 2;
  return view.faces.find((face) => overlap(face.box, [x, x, y, y]) && encloses(face.corners));
}

/** How far along a line it is nearest to a point, and the gap between them. */
function footOn({ from, to }, at) {
  const dot = (at[0] - from[0]) * (to[0] - from[0]) + (at[1] - from[1]) * (to[1] - from[1]);
  const t = clamp(dot / distance(from, to) ** 2, 0, 1);
  return { t, gap: distance(at, between(from, to, t)) };
}

/** The line nearest to a point, and how far along it that is, if its wall or its middle is within `reach`. */
function lineAt(view, at, reach) {
  const far = Math.max(reach, widest / 2);
  const near = [at[0] - far, at[0] + far, at[1] - far, at[1] + far];
  let found = null;
  for (const line of view.lines.filter((line) => overlap(line.box, near))) {
    const { t, gap } = footOn(line, at);
    if (gap < Math.min(found?.gap ?? Infinity, Math.max(reach, line.width / 2)))
      found = { line, t, gap };
  }
  return found;
}

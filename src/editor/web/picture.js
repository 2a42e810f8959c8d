// Draws a scene as SVG, and its legend.

import { element, shape } from "./dom.js";

/** @import { Camera, Network, Oxygen, Point, Scene } from "./types.js" */

const INK = "#1d2530";
const DISC = "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0";
const CROSS = "M-6-6l12 12m0-12l-12 12";

/**
 * The camera that shows a whole scene in a picture of this size, within a margin in px.
 * @param {Scene} scene
 * @param {Point} size
 * @returns {Camera}
 */
export function fitted({ corners: [low, high] }, size, margin = 26) {
  const scales = [0, 1].map((i) => Math.max(size[i] - 2 * margin, 1) / (high[i] - low[i]));
  const centre = /** @type {Point} */ ([0, 1].map((i) => (low[i] + high[i]) / 2));
  return { centre, scale: Math.min(...scales), size };
}

/** @type {(camera: Camera, at: Point) => Point} */
export const onPage = ({ centre, scale, size }, [x, y]) => [
  size[0] / 2 + (x - centre[0]) * scale,
  size[1] / 2 - (y - centre[1]) * scale,
];

/** @type {(camera: Camera, px: Point) => Point} */
export const onChip = ({ centre, scale, size }, [x, y]) => [
  centre[0] + (x - size[0] / 2) / scale,
  centre[1] - (y - size[1] / 2) / scale,
];

/** @type {(a: Point, b: Point) => number} */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @param {Point[][]} lines */
export const pathOf = (lines, end = "") => lines.map((own) => `M${own.join(" ")}${end}`).join("");

/**
 * The junctions and corners that can be moved.
 * @param {Network} network
 * @returns {Point[]}
 */
export function handlesOf({ runs }) {
  const ends = runs.flatMap((run) => [run[0], run[run.length - 1]]);
  return [...new Map(ends.map((at) => [String(at), at])).values()];
}

/** @type {(d: string, stroke: string, width: number, cap?: string) => SVGElement} */
export const line = (d, stroke, width, cap = "round") =>
  shape("path", {
    d,
    fill: "none",
    stroke,
    "stroke-width": width,
    "stroke-linecap": cap,
    "stroke-linejoin": "round",
  });

/** @type {(d: string, fill: string) => SVGElement} */
const area = (d, fill) => shape("path", { d, fill, "fill-rule": "evenodd" });

/** @type {(d: string, colour: string) => SVGElement[]} */
export const haloed = (d, colour) => [line(d, "#fff", 4.5), line(d, colour, 2)];

/** @type {(d: string, fill: string, stroke?: string) => SVGElement[]} */
const symbol = (d, fill, stroke = INK) => [shape("path", { d, fill, stroke })];

/** @type {(camera: Camera, at: Point, parts: SVGElement[]) => SVGElement} */
export const placed = (camera, at, parts) =>
  shape("g", { transform: `translate(${onPage(camera, at)})` }, ...parts);

/**
 * @param {Oxygen} oxygen
 * @param {string} hypoxic
 * @param {number} px In mm.
 */
function oxygenLayer({ unit, regions, colours, hypoxic: contour }, hypoxic, px) {
  const bands = regions.map((d, band) => area(d, colours[band])).reverse();
  const edge = line(contour, hypoxic, (1.6 * px) / unit);
  return shape("g", { class: "oxygen", transform: `scale(${unit} ${-unit})` }, ...bands, edge);
}

/**
 * What the channels cover, and `margin` mm more across.
 * @param {Network} network
 * @param {string} colour
 * @param {number} margin
 */
function channels({ runs, width, walls, leads, leadWidth, risers }, colour, margin) {
  const dots = pathOf(risers?.at.map((at) => [at, at]) ?? []);
  return [
    ...(walls
      ? [area(pathOf(walls, "z"), colour), line(pathOf(walls, "z"), colour, margin)]
      : [line(pathOf(runs), colour, width + margin)]),
    line(pathOf(leads), colour, leadWidth + margin, "butt"),
    line(dots, colour, (risers?.width ?? 0) + margin),
  ];
}

/** @param {Camera} camera */
function scaleBar({ scale, size }) {
  const decade = 10 ** Math.floor(Math.log10(70 / scale));
  const length = decade * ([5, 2].find((step) => step * decade * scale <= 70) ?? 1);
  const [left, bottom] = [10, size[1] - 8];
  const text = { x: left + length * scale + 5, y: bottom + 3, "font-size": 11, fill: INK };
  return [
    ...haloed(`M${left} ${bottom}h${length * scale}`, INK),
    shape("text", text, `${Number(length.toPrecision(1))} mm`),
  ];
}

/**
 * @param {Scene} scene
 * @param {Camera} camera
 * @param {{ earlier?: Oxygen | null, isSmall?: boolean }} options The `earlier` oxygen is drawn
 *   faintly until there is some again.
 * @returns {SVGElement[]}
 */
export function picture(scene, camera, { earlier = null, isSmall = false } = {}) {
  const { colours, network, oxygen } = scene;
  const [px, outline] = [1 / camera.scale, pathOf(scene.contours, "z")];
  const shown = oxygen ?? earlier;
  const field = shown ? [oxygenLayer(shown, colours.hypoxic, px)] : [];
  if (!oxygen) field[0]?.setAttribute("class", "stale");
  const borders = pathOf(scene.regions, "z");
  const dashes = line(borders, INK, 1.5 * px, "butt");
  dashes.setAttribute("stroke-dasharray", String(5 * px));
  const inMillimetres = [
    area(outline, colours.gel),
    ...field,
    line(outline, colours.edge, px),
    line(borders, "#fff", 1.5 * px),
    dashes,
    ...(network && shown ? channels(network, colours.edge, 1.5 * px) : []),
    ...(network ? channels(network, shown ? "#fff" : colours.channel, 0.2 * px) : []),
  ];
  const ports = scene.ports.map(({ at, isInlet }, index) => {
    const label = { y: 4, "text-anchor": "middle", "font-size": 11, "font-weight": "bold" };
    const number = shape("text", { ...label, fill: isInlet ? INK : "#fff" }, String(index + 1));
    const disc = symbol(DISC, isInlet ? colours.inlet : colours.outlet, "#fff");
    const small = shape("g", { transform: "scale(.55)" }, ...(isSmall ? disc : []));
    return placed(camera, at, isSmall ? [small] : [...disc, number]);
  });
  const marks = scene.rules.flatMap((rule) =>
    rule.marks.flatMap(({ at }) => (at ? placed(camera, at, symbol(rule.shape, rule.colour)) : [])),
  );
  const transform = `translate(${onPage(camera, [0, 0])}) scale(${camera.scale} ${-camera.scale})`;
  return [
    shape("g", { transform }, ...inMillimetres),
    ...(oxygen ? [placed(camera, oxygen.worst, haloed(oxygen.crossHair, INK))] : []),
    ...ports,
    shape("g", { class: "violations" }, ...marks.slice(0, MOST_MARKS)),
    ...(network?.blockages ?? []).map((at) => placed(camera, at, haloed(CROSS, colours.hypoxic))),
    ...(isSmall ? [] : scaleBar(camera)),
  ];
}

/** More would hide the chip. */
const MOST_MARKS = 2000;

/**
 * @param {Scene} scene
 * @param {Scene | null} ladder It shares the legend.
 */
export function legend({ colours, network, oxygen, regions, rules }, ladder) {
  /** @type {(parts: SVGElement[], text: string) => HTMLElement} */
  const key = (parts, text) => {
    const sign = shape("svg", { viewBox: "-12 -12 24 24", "aria-hidden": "true" }, ...parts);
    return element("span", { className: "key" }, sign, text);
  };
  const swatches = oxygen?.colours.map((background) => {
    const swatch = element("i");
    swatch.style.background = background;
    return swatch;
  });
  const ticks = oxygen?.ticks.map((tick) => element("span", {}, tick));
  const rows = [swatches, ticks].map((cells) => element("div", {}, ...(cells ?? [])));
  return [
    oxygen && element("div", { className: "scale" }, oxygen.title, ...rows),
    key(symbol(DISC, colours.inlet, "#fff"), "Inlet"),
    key(symbol(DISC, colours.outlet, "#fff"), "Outlet"),
    oxygen && key(haloed(oxygen.crossHair, INK), "Worst point"),
    !!(oxygen?.hypoxic || ladder?.oxygen?.hypoxic) &&
      key([line("M-10 0h20", colours.hypoxic, 2)], "Edge of hypoxic gel"),
    regions.length > 0 && key([line("M-10 0h8m4 0h8", INK, 1.5, "butt")], "Region"),
    !!network?.blockages.length && key(haloed(CROSS, colours.hypoxic), "Blocked"),
    ...rules.map((rule) => key(symbol(rule.shape, rule.colour), `${rule.name}: ${rule.meaning}`)),
  ];
}

// The two maps, which move as one, with their legend and tip; and the bench sheet's map.

/** How near the pointer must come to a line or a mark, in px. */
const REACH = 10;
/** @type {() => Camera} */
const home = () => ({ centre: flipped(scene.centre), zoom: 1 });
/** @type {Shown} */
const shown = { layer: layers[0], other: others[0], camera: home() };

/** @param {Key} key */
function keyElement({ shape, fill, stroke, text }) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  svg.setAttribute("viewBox", "-11 -11 22 22");
  path.setAttribute("d", shape);
  Object.assign(path.style, {
    fill: fill ?? "none",
    stroke: stroke ?? colours.ink,
    strokeWidth: fill ? 1 : 2,
  });
  svg.append(path);
  return element("span", { className: "key" }, svg, text);
}

/** @param {Scale} scale */
function scaleElement({ title, shades, ticks }) {
  const swatches = shades.map((shade) => element("i", { style: `background: ${shade}` }));
  const labels = ticks.map((tick) => element("span", {}, tick));
  const rows = [swatches, labels].map((cells) => element("div", {}, ...cells));
  return element("div", { className: "scale" }, title, ...rows);
}

const portKeys = [
  { shape: DISC, fill: colours.inlet, stroke: "#fff", text: "Inlet" },
  { shape: DISC, fill: colours.outlet, stroke: "#fff", text: "Outlet" },
];

function showLegend() {
  const { about, scale, keys } = shown.layer;
  const all = keys?.([design, shown.other].filter((view) => view !== undefined)) ?? [];
  all.push(...portKeys);
  byId("about").textContent = about;
  byId("legend").replaceChildren(...(scale ? [scaleElement(scale)] : []), ...all.map(keyElement));
}

/**
 * The canvas that the tip was last shown for.
 * @type {HTMLCanvasElement | null}
 */
let tipOwner = null;

/**
 * Shows `lines` beside a place on a canvas, or hides that canvas's tip.
 * @type {(canvas: HTMLCanvasElement, at: Point | null, lines: Tip | null) => void}
 */
function showTip(canvas, at, lines) {
  // One map loses the focus only after a tap on the other has shown its value.
  if (!at && canvas !== tipOwner) return;
  const tip = byId("tip");
  tipOwner = canvas;
  tip.hidden = !lines;
  if (!at || !lines) return;
  tip.textContent = lines.filter(Boolean).join("\n");
  const box = canvas.getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const y = box.y + box.height / 2 + at[1];
  tip.style.left = `${clamp(box.x + box.width / 2 + at[0] + 12, 4, room)}px`;
  tip.style.top = `${y > tip.offsetHeight + 16 ? y - tip.offsetHeight - 12 : y + 20}px`;
}

/** @param {Camera} camera */
function moveCamera(camera) {
  const middle = home().centre;
  /** @type {(value: number, axis: number) => number} */
  const within = (value, i) =>
    clamp(value, middle[i] - scene.size[i] / 2, middle[i] + scene.size[i] / 2);
  shown.camera = { ...camera, centre: both(camera.centre, within) };
  refresh();
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {() => View} viewOf
 */
function map(canvas, viewOf) {
  const scale = () => fitted(canvas.clientWidth, canvas.clientHeight) * shown.camera.zoom;
  /** @param {Point} at */
  const inChip = (at) => both(shown.camera.centre, (value, i) => value + at[i] / scale());
  /** @param {Point} at */
  const read = (at) => {
    const [view, place] = [viewOf(), inChip(at)];
    const port = view.ports.findIndex((port) => distance(port.at, place) < REACH / scale());
    const flow = view.ports[port]?.flow;
    const ofPort = flow
      ? [`Port ${port + 1}: ${pumpFlow(Math.abs(flow))} ${flow > 0 ? "in" : "out"}`]
      : [];
    const lines = [...(shown.layer.read(view, place, REACH / scale()) ?? []), ...ofPort];
    return lines.length
      ? [
          ...lines,
          `(${flipped(place)
            .map((v) => v.toFixed(1))
            .join(", ")}) mm`,
        ]
      : null;
  };
  /** @type {Controls} */
  const controls = {
    drag: (dx, dy) => moveCamera({ ...shown.camera, centre: inChip([-dx, -dy]) }),
    zoom(factor, at) {
      const { centre, zoom: before } = shown.camera;
      const zoom = clamp(before * factor, 1, MOST_ZOOM);
      moveCamera({ zoom, centre: between(inChip(at), centre, before / zoom) });
    },
    reset: () => moveCamera(home()),
    point: (at) => showTip(canvas, at, at && read(at)),
  };
  steer(canvas, controls);
  canvas.style.aspectRatio = String(clamp(scene.size[0] / scene.size[1], 0.6, 3.5));
  const redraw = stage(canvas, (context, width, height) => {
    const pen = new Pen(context, width, height, viewOf(), shown.camera);
    pen.finish(shown.layer.paint(pen, viewOf()));
  });
  return { controls, redraw };
}

const maps = [map(byIdAs("map", HTMLCanvasElement), () => design)];
if (shown.other) maps.push(map(byIdAs("other-map", HTMLCanvasElement), () => present(shown.other)));

function refresh() {
  byId("tip").hidden = true;
  for (const { redraw } of maps) redraw();
}

/** @type {<K extends keyof typeof shown>(key: K) => (choice: (typeof shown)[K]) => void} */
const show = (key) => (choice) => {
  shown[key] = choice;
  showLegend();
  refresh();
};
byId("other").hidden = !shown.other;
byId("pair").classList.toggle("stacked", scene.size[0] > 2.2 * scene.size[1]);
choices(byId("layers"), layers, show("layer"));
if (shown.other) choices(byId("others"), others, show("other"));
zoomButtons(byId("map-zoom"), maps[0].controls);
addEventListener("scroll", () => (byId("tip").hidden = true));

/** Canvas pixels per px that stay sharp on paper. */
const PRINT_DENSITY = 3;
/** @type {Paint} */
const paintBenchMap = (context, width, height) => {
  const pen = new Pen(context, width, height, design, home());
  pen.channels(colours.channel);
  pen.stagnant();
  pen.finish();
};
stage(byIdAs("bench-map", HTMLCanvasElement), paintBenchMap, PRINT_DENSITY);
byId("print").onclick = () => print();

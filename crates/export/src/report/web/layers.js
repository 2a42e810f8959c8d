// What each layer shows. `paint` returns a remark or nothing; `read` returns the lines of a tip.

/**
 * A colour scale that all views share.
 * @param {string} title
 * @param {number} least
 * @param {number} most
 * @param {(value: number) => string} format
 * @returns {Scale & { colour: (value: number) => string }}
 */
function colourScale(title, least, most, format, isLogarithmic = false) {
  const [warp, unwarp] = isLogarithmic ? [Math.log, Math.exp] : [Number, Number];
  const span = warp(most) - warp(least);
  /** @param {number} value */
  const part = (value) => (span > 0 ? clamp((warp(value) - warp(least)) / span, 0, 1) : 0.5);
  return {
    title,
    shades: colours.ramp,
    ticks: [0, 0.5, 1].map((t) => format(unwarp(warp(least) + t * span))),
    colour: (value) => colours.ramp[Math.round(part(value) * (colours.ramp.length - 1))],
  };
}

const mostFlow = range(allLines.map((line) => line.flow))[1];
/** @param {number} flow */
const pumpFlow = (flow) => `${figure(60 * flow)} µL/min`;
/** @param {number} value */
const pascals = (value) => `${figure(value)} Pa`;
const stagnantKey = { shape: RING, text: "Barely flows" };

/**
 * A `read` for the channel under the pointer.
 * @type {(read: (line: Line, t: number) => Tip | null) => Layer["read"]}
 */
const alongChannel = (read) => (view, at, reach) => {
  const found = lineAt(view, at, reach);
  return found && read(found.line, found.t);
};

/** @returns {Layer} */
function oxygenLayer() {
  const top = scene.bandStep * colours.bands.length;
  const probe = contextOf(element("canvas"));
  const crossHair = { shape: scene.crossHair, text: "Worst point" };
  /** @type {(oxygen: Oxygen) => Key} */
  const hypoxia = ({ threshold }) => ({
    shape: "M-10 0h20",
    stroke: colours.hypoxic,
    text: `Edge of the hypoxic gel, at ${amount(threshold)}`,
  });
  return {
    name: "Oxygen",
    about: design.oxygen
      ? "The least oxygen through the depth of the gel. Cells in the dark parts get least."
      : "The oxygen field was not solved.",
    scale: design.oxygen && {
      title: `Oxygen, as a percentage of the inlet's ${amount(1)}`,
      shades: colours.bands,
      ticks: [0, top / 2, top].map(percent),
    },
    keys: () => (design.oxygen ? [crossHair, hypoxia(design.oxygen)] : []),
    paint(pen, { oxygen }) {
      if (!oxygen) {
        pen.channels(colours.quiet);
        return "Oxygen was not solved here";
      }
      pen.oxygen(oxygen);
      pen.clearChannels();
      pen.symbol(oxygen.worst, crossHair);
      return `Worst point: ${level(oxygen.least)}, ${amount(oxygen.least)}`;
    },
    read(view, at, reach) {
      if (!view.oxygen) return null;
      const { regions, hypoxic, unit, worst, least, faceMinima } = view.oxygen;
      if (distance(at, worst) < reach) return [`The worst point: ${level(least)}`, amount(least)];
      /** @param {Path2D} region */
      const holds = (region) => probe.isPointInPath(region, at[0] / unit, at[1] / unit, "evenodd");
      const band = regions.findIndex(holds);
      if (band < 0) return null;
      const edges = [band, band + 1].map((edge) => edge * scene.bandStep);
      const [from, to] = edges.map(percent);
      const face = faceAt(view, at);
      const inFace = face && faceMinima[face.index];
      return [
        `${from} to ${to} of the inlet's oxygen${holds(hypoxic) ? ": hypoxic" : ""}`,
        amount(...edges),
        inFace != null && `The least in this face: ${level(inFace)}, ${amount(inFace)}`,
      ];
    },
  };
}

/** @returns {Layer} */
function uptakeLayer() {
  const [least, most] = range(views.flatMap((view) => view.faces.map((face) => face.share)));
  // Centred on the mean, and never so narrow that a trifle looks like a fault.
  const reach = clamp(Math.ceil(10 * Math.max(1 - least, most - 1)) / 10, 0.1, 1);
  /** @param {number} share */
  const format = (share) => percent(share) + (share === 2 && most > 2 ? " or more" : "");
  const scale = colourScale("Uptake, as a percentage of the mean", 1 - reach, 1 + reach, format);
  return {
    name: "Uptake",
    about: "What each face takes up for its size, by the paper's law. One colour is equal supply.",
    scale,
    paint(pen) {
      pen.faces((face) => scale.colour(face.share));
      pen.clearChannels();
    },
    read(view, at) {
      const face = faceAt(view, at);
      if (!face) return null;
      const rate = figure(face.uptake * scene.toMicromolarPerMinute);
      const density = `Face ${face.index} takes up ${rate} µM/min`;
      return [`${percent(face.share)} of the mean uptake`, density];
    },
  };
}

/** @returns {Layer} */
function flowLayer() {
  const flows = allLines.map((line) => line.flow).filter((flow) => flow > 0);
  const least = Math.max(range(flows)[0], mostFlow / 1e4);
  const scale = colourScale("Flow, on a logarithmic scale", least, mostFlow, pumpFlow, true);
  return {
    name: "Flow direction",
    about: "Which way the medium runs, and how much of it. Bubbles stay where it barely flows.",
    scale,
    keys: () => [{ shape: ARROW, fill: "#fff", text: "Downstream" }, stagnantKey],
    paint(pen) {
      pen.colouredChannels((line) => scale.colour(line.flow));
      pen.arrows();
      pen.stagnant();
    },
    read: alongChannel(({ flow, area, width, isStagnant }) => [
      pumpFlow(flow) + (isStagnant ? ": barely flows" : ""),
      `Mean speed ${figure(flow / area)} mm/s, in a channel ${figure(width)} mm wide`,
    ]),
  };
}

/** @returns {Layer} */
function pressureLayer() {
  const most = range(allLines.map((line) => line.pressures?.[0] ?? 0))[1];
  const scale = colourScale("Pressure above the lowest junction", 0, most, pascals);
  /** @type {(pressures: Pair<number>, t: number) => number} */
  const along = ([high, low], t) => high + (low - high) * t;
  /** @type {(pressures: Pair<number>) => number} */
  const pieces = ([high, low]) => 1 + Math.floor((24 * (high - low)) / most);
  return {
    name: "Pressure",
    about:
      "The pressure in the network alone. The needles often take far more: see the bench sheet.",
    scale,
    paint(pen) {
      pen.colouredChannels(
        ({ pressures }, t) => (pressures ? scale.colour(along(pressures, t)) : colours.quiet),
        ({ pressures }) => (pressures ? pieces(pressures) : 1),
      );
    },
    read: alongChannel(({ pressures }, t) => pressures && [pascals(along(pressures, t))]),
  };
}

/** @returns {Layer} */
function shearLayer() {
  /** @param {Line} line */
  const shear = (line) => line.flow * line.shearPerFlow;
  const scale = colourScale("Wall shear", 0, range(allLines.map(shear))[1], pascals);
  return {
    name: "Shear",
    about: "The drag of the medium on the wall, which cells that line a channel feel.",
    scale,
    paint(pen) {
      pen.colouredChannels((line) => scale.colour(shear(line)));
    },
    read: alongChannel((line) => [pascals(shear(line)), `${figure(10 * shear(line))} dyn/cm²`]),
  };
}

/** @returns {Layer} */
function violationLayer() {
  /** @type {(rule: Rule) => Key} */
  const symbol = ({ shape, colour, name, meaning }) => ({
    shape,
    fill: colour,
    text: `${name}: ${meaning}`,
  });
  /** @param {View} view */
  const marksOf = (view) => view.rules.flatMap((rule) => rule.marks);
  /** @param {Rule} rule */
  const isPlaced = (rule) => rule.marks.some((mark) => mark.at);
  const everywhere = marksOf(design).filter((mark) => !mark.at);
  return {
    name: "Violations",
    about: [
      "Where a network breaks the printer's rules.",
      ...everywhere.map((mark) => `Everywhere, ${mark.text}.`),
      design.skipped.length ? `Not checked: ${design.skipped.join(", ")}.` : "",
    ].join(" "),
    keys(shown) {
      const rules = shown.flatMap((view) => view.rules).filter(isPlaced);
      return [...new Map(rules.map((rule) => [rule.name, symbol(rule)])).values()];
    },
    paint(pen, view) {
      pen.channels(colours.quiet);
      for (const rule of view.rules)
        for (const mark of rule.marks) if (mark.at) pen.symbol(mark.at, symbol(rule));
      if (marksOf(view).length) return `Violations: ${marksOf(view).length}`;
      if (!view.hasCheckedLimits) return "No printer's limit was checked";
      return view.skipped.length ? "The rules that were checked are kept" : "All rules are kept";
    },
    read(view, at, reach) {
      /** @param {Mark} mark */
      const gap = (mark) => (mark.at ? distance(mark.at, at) : Infinity);
      const near = marksOf(view).filter((mark) => gap(mark) < reach);
      near.sort((a, b) => gap(a) - gap(b));
      return near.length ? near.slice(0, 4).map((mark) => mark.text) : null;
    },
  };
}

const layers = [flowLayer(), pressureLayer(), shearLayer()];
if (design.faces.length) layers.unshift(uptakeLayer());
if (design.stack)
  for (const layer of layers) layer.about += " This is one layer, with an equal share of the flow.";
layers.push(violationLayer());
layers.splice(design.oxygen ? 0 : layers.length, 0, oxygenLayer());

// The part in three dimensions, without WebGL. Every channel is level, so a level slice
// of the part is centre lines stroked at their widths, and discs for risers;
// slices painted from the bottom up hide
// each other rightly.

/** The eye's least height over the plane, in radians. Seen edge on, slices would vanish. */
const LOWEST_EYE = 0.15;
const TURN_PER_PX = 0.008;
/** Slices times lines in one picture. */
const MOST_STROKES = 40000;
/** The most slices of a riser. */
const MOST_DISCS = 600;
/** A needle is drawn this long outside the gel, at any zoom. */
const NEEDLE_PX = 38;
const NEEDLE_COLOUR = "#6b7684";
/** @type {() => Pose} */
const firstPose = () => ({ turn: -0.45, eye: 0.65, zoom: 1, pan: [0, 0] });
let pose = firstPose();

/**
 * The red, green and blue of #rrggbb.
 * @param {string} colour
 */
const rgbOf = (colour) => present(colour.match(/\w\w/g)).map((hex) => parseInt(hex, 16));

/**
 * The colour of the channels' surface where its normal has risen from -1 to `rise`.
 * @param {number} rise
 */
function channelShade(rise) {
  const light = 0.55 + 0.45 * rise;
  const gloss = 0.45 * Math.max(rise, 0) ** 14;
  const parts = rgbOf(colours.channel).map((part) => part * (0.4 + 0.7 * light));
  return `rgb(${parts.map((part) => Math.round(part + (255 - part) * gloss))})`;
}

/** @param {Line} line */
const isInLayer = (line) => !(design.stack && line.isLead);
const deepest = range(design.lines.filter(isInLayer).map((line) => line.height))[1];
const planes = design.stack?.heights ?? [0];
const leadHeight = design.stack?.leadHeight ?? 0;

/**
 * Draws the slice of `lines` that is `rise` mm over their plane. Returns those that reach it.
 * @type {(context: Context, lines: Line[], rise: number, colour: string) => Line[]}
 */
function sliceLines(context, lines, rise, colour) {
  const cut = lines.filter((line) => Math.abs(2 * rise) <= line.height);
  /** @param {Line} line */
  const chord = (line) => Math.sqrt(line.width ** 2 - 4 * rise * rise);
  strokeLines(context, cut, colour, (line) =>
    design.isRound || !isInLayer(line) ? chord(line) : line.width,
  );
  return cut;
}

/**
 * Draws the slice of a stack's `lines` and risers at the height `z`.
 * @type {(context: Context, lines: Line[], z: number, colour: string) => void}
 */
function sliceAt(context, lines, z, colour) {
  const [layer, leads] = [true, false].map((side) =>
    lines.filter((line) => isInLayer(line) === side),
  );
  for (const plane of planes) sliceLines(context, layer, z - plane, colour);
  sliceLines(context, leads, z - leadHeight, colour);
  const { span, riser } = present(design.stack);
  if (span[0] <= z && z <= span[1]) fillDiscs(context, design.risers, colour, riser);
}

/**
 * The height over their plane and the colour of each slice of tubes that are this `deepest`, from
 * the bottom.
 * @type {(count: number, deepest: number, isRound: boolean) => [number, string][]}
 */
function slices(count, deepest, isRound) {
  return Array.from({ length: count }, (_, i) => {
    if (!isRound)
      return [deepest * (i / (count - 1) - 0.5), channelShade(i === count - 1 ? 0.85 : -0.3)];
    // Below this latitude, the tube hides its own surface.
    const lowest = pose.eye - Math.PI / 2;
    const rise = Math.sin(lowest + ((Math.PI / 2 - lowest) * (i + 0.5)) / count);
    return [(deepest / 2) * rise, channelShade(rise)];
  });
}

/**
 * The height of each slice of the part, and a call that paints it, from the bottom.
 * @type {(context: Context, lines: Line[], scale: number) => [number, () => void][]}
 */
function partSlices(context, lines, scale) {
  const [layer, leads] = [true, false].map((side) =>
    lines.filter((line) => isInLayer(line) === side),
  );
  /** @param {number} height */
  const count = (height) =>
    Math.max(
      Math.ceil(Math.min(2 * height * scale, MOST_STROKES / lines.length / planes.length, 96)),
      2,
    );
  /** @type {(rise: number, colour: string) => void} */
  const paintLayer = (rise, colour) => {
    const cut = sliceLines(context, layer, rise, colour);
    // Pads and corners are as they were drawn, where all channels have one depth.
    if (design.walls && cut.length === layer.length && !design.isRound) {
      context.fillStyle = colour;
      context.fill(design.walls, "evenodd");
    }
  };
  /** @type {[number, () => void][]} */
  const all = planes.flatMap((plane) =>
    slices(count(deepest), deepest, design.isRound).map(([rise, colour]) => [
      plane + rise,
      () => paintLayer(rise, colour),
    ]),
  );
  for (const [rise, colour] of leads.length
    ? slices(count(leads[0].height), leads[0].height, true)
    : [])
    all.push([leadHeight + rise, () => sliceLines(context, leads, rise, colour)]);
  const [low, high] = design.stack?.span ?? [0, 0];
  const discs = design.stack ? Math.ceil(Math.min((high - low) * scale, MOST_DISCS)) : -1;
  for (let i = 0; i <= discs; i++) {
    const colour = channelShade(i === discs ? 0.85 : -0.3);
    all.push([
      low + ((high - low) * i) / discs,
      () => fillDiscs(context, design.risers, colour, present(design.stack).riser),
    ]);
  }
  return all.sort((a, b) => a[0] - b[0]);
}

/** @type {Paint} */
function paintSolid(context, width, height) {
  const across = Math.hypot(...scene.size);
  const up = across * Math.sin(firstPose().eye) + scene.thickness;
  const scale = Math.min((width - 2 * NEEDLE_PX) / across, (height - NEEDLE_PX) / up) * pose.zoom;
  const page = context.getTransform();
  /** @param {number} z */
  const levelAt = (z) =>
    new DOMMatrix()
      .translate(width / 2 + pose.pan[0], height / 2 + pose.pan[1] - z * scale * Math.cos(pose.eye))
      .scale(scale, scale * Math.sin(pose.eye))
      .rotate((pose.turn * 180) / Math.PI)
      .translate(-scene.centre[0], scene.centre[1]);
  /** @type {(at: Point, z: number) => DOMPoint} */
  const project = (at, z) => levelAt(z).transformPoint({ x: at[0], y: at[1] });
  /** @type {(z: number, fillStyle: string) => void} */
  const gel = (z, fillStyle) => {
    const sheet = new Path2D();
    sheet.addPath(outline, levelAt(z));
    context.setTransform(page);
    Object.assign(context, { fillStyle, strokeStyle: colours.edge, lineWidth: 1 });
    context.fill(sheet, "evenodd");
    context.stroke(sheet);
  };

  const [toChip, half] = [levelAt(0).inverse(), scene.thickness / 2];
  const margin = widest * scale;
  const corners = [-margin, width + margin].flatMap((x) =>
    [-margin, height + margin].map((y) => toChip.transformPoint({ x, y })),
  );
  const box = boxAround(corners.map(({ x, y }) => [x, y]));
  const lines = design.lines.filter((line) => overlap(line.box, box));

  gel(-half, colours.gel);
  for (const [z, paint] of partSlices(context, lines, scale)) {
    context.setTransform(page.multiply(levelAt(z)));
    paint();
  }
  gel(half, `${colours.gel}22`);
  /** @type {(at: Point, from: number, to: number) => Segment} */
  const upright = (at, from, to) => {
    const [low, high] = [from, to].map((z) => project(at, z));
    return { from: [low.x, low.y], to: [high.x, high.y] };
  };
  strokeLines(
    context,
    gelCorners.map((at) => upright(at, -half, half)),
    colours.edge,
    () => 1,
  );
  design.ports.forEach((port, i) => {
    const reach = NEEDLE_PX / scale;
    const { outward } = port;
    const hub = outward
      ? project(
          both(port.at, (value, axis) => value + outward[axis] * reach),
          leadHeight,
        )
      : project(port.at, half + reach);
    const tip = project(port.at, outward ? leadHeight : present(planes.at(-1)) + deepest / 2);
    /** @type {Segment} */
    const needle = { from: [tip.x, tip.y], to: [hub.x, hub.y], isLead: true };
    context.setTransform(page);
    strokeLines(context, [needle], NEEDLE_COLOUR, () => clamp(scene.diameter * scale, 3, 14));
    context.translate(hub.x, hub.y);
    drawPort(context, port, i);
  });
}

/** Where the gel's edge turns sharply enough to show as an upright line. */
const gelCorners = scene.contours.flatMap((contour) => {
  /** @type {(a: Point, b: Point) => number} */
  const heading = (a, b) => Math.atan2(b[1] - a[1], b[0] - a[0]);
  /** @type {(at: Point, i: number) => number} */
  const bend = (at, i) =>
    heading(present(contour.at(i - 1)), at) - heading(at, contour[(i + 1) % contour.length]);
  return contour.filter((at, i) => Math.cos(bend(at, i)) < 0.9).map(flipped);
});

const solidCanvas = byIdAs("solid", HTMLCanvasElement);
const redrawSolid = stage(solidCanvas, paintSolid);
/** @param {Partial<Pose>} change */
const repose = (change) => {
  pose = { ...pose, ...change };
  redrawSolid();
};
/** @type {Controls} */
const solidControls = {
  drag(dx, dy, isShifted) {
    if (isShifted) return repose({ pan: [pose.pan[0] + dx, pose.pan[1] + dy] });
    const eye = clamp(pose.eye + dy * TURN_PER_PX, LOWEST_EYE, Math.PI / 2);
    repose({ turn: pose.turn - dx * TURN_PER_PX, eye });
  },
  zoom(factor, at) {
    const zoom = clamp(pose.zoom * factor, 0.5, MOST_ZOOM);
    repose({ zoom, pan: between(at, pose.pan, zoom / pose.zoom) });
  },
  reset: () => repose(firstPose()),
};
steer(solidCanvas, solidControls);
zoomButtons(byId("solid-zoom"), solidControls);

const needleKeys = [
  { isSide: true, shape: "M-10-2h20v4h-20z", text: "Needle through the side" },
  { isSide: false, shape: "M-2-10h4v20h-4z", text: "Needle from above" },
]
  .filter(({ isSide }) => design.ports.some((port) => Boolean(port.outward) === isSide))
  .map((key) => ({ ...key, fill: NEEDLE_COLOUR, stroke: NEEDLE_COLOUR }));
const channelKey = { shape: "M-10-3h20v6h-20z", fill: colours.channel, text: "Channel" };
byId("solid-legend").append(...[channelKey, ...needleKeys, ...portKeys].map(keyElement));

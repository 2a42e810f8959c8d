// A stack's oxygen in one level and in an upright cut. Here y runs up, as the design has it.

const DEPTH_BANDS = 20;

/** @param {Volume} volume */
function showDepth(volume) {
  const { origin, step, counts, heights, samples } = volume;
  const [stack, field] = [present(design.stack), present(design.oxygen)];
  const size = both(step, (own, axis) => own * (counts[axis] - 1));
  const [half, worst] = [scene.thickness / 2, flipped(field.worst)];
  const shades = Array.from(
    { length: DEPTH_BANDS },
    (_, band) => colours.ramp[Math.round((band / (DEPTH_BANDS - 1)) * (colours.ramp.length - 1))],
  );
  const [palette, hypoxic] = [shades.map(rgbOf), rgbOf(colours.hypoxic)];
  /** `along` is the axis that the cut runs along, and `place` is where it crosses the other. */
  const cut = { z: volume.worstHeight, along: 0, place: worst[1] };

  /**
   * The level under a height, and how far that is toward the next.
   * @type {(z: number) => Level}
   */
  function levelUnder(z) {
    const level = clamp(
      heights.findLastIndex((own) => own <= z),
      0,
      heights.length - 2,
    );
    return [level, clamp((z - heights[level]) / (heights[level + 1] - heights[level]), 0, 1)];
  }

  /**
   * Interpolated among the samples that are in the gel; NaN if none is.
   * @type {(at: Point, level: Level) => number}
   */
  function oxygenAt(at, [level, rise]) {
    const [u, v] = at.map((own, axis) =>
      clamp((own - origin[axis]) / step[axis], 0, counts[axis] - 1.001),
    );
    let [sum, weights] = [0, 0];
    for (let corner = 0; corner < 8; corner++) {
      const [i, j, k] = [corner & 1, (corner >> 1) & 1, corner >> 2];
      const index = ((level + k) * counts[1] + Math.floor(v) + j) * counts[0] + Math.floor(u) + i;
      const value = samples.charCodeAt(index) - volume.zero;
      const weight = (i ? u % 1 : 1 - (u % 1)) * (j ? v % 1 : 1 - (v % 1)) * (k ? rise : 1 - rise);
      if (value >= 0) [sum, weights] = [sum + weight * value, weights + weight];
    }
    return (volume.unit * sum) / weights;
  }

  /**
   * The stretches of height at a place that are inside a channel, a riser or a lead.
   * @type {(at: Point) => Span[]}
   */
  function lumensAt(at) {
    const place = flipped(at);
    /** @type {Box} */
    const near = [place[0] - widest, place[0] + widest, place[1] - widest, place[1] + widest];
    /** @type {Span[]} */
    const found = design.lines
      .filter((line) => overlap(line.box, near))
      .flatMap((line) => {
        const { gap } = footOn(line, place);
        if (gap > line.width / 2) return [];
        const isRound = design.isRound || line.isLead;
        const reach = isRound ? Math.sqrt(line.width ** 2 / 4 - gap ** 2) : line.height / 2;
        return (line.isLead ? [stack.leadHeight] : stack.heights).map((z) => [
          z - reach,
          z + reach,
        ]);
      });
    const isInRiser = design.risers.some((riser) => distance(riser, place) < stack.riser / 2);
    return isInRiser ? [...found, stack.span] : found;
  }

  const probe = contextOf(element("canvas"));
  /** @param {Point} at */
  const isInOutline = (at) => probe.isPointInPath(outline, ...flipped(at), "evenodd");

  /**
   * Fills a box of the canvas, with the colour of `oxygenOf(column, row)` in each px.
   * @param {Context} context
   * @param {Frame} box
   * @param {(column: number, row: number) => number} oxygenOf
   */
  function paintPixels(context, [left, top, width, height], oxygenOf) {
    const picture = element("canvas", { width, height });
    const image = new ImageData(width, height);
    /** @type {(boolean | null)[]} */
    const above = [];
    for (let row = 0; row < height; row++) {
      for (let column = 0; column < width; column++) {
        const oxygen = oxygenOf(column, row);
        const starves = Number.isNaN(oxygen) ? null : oxygen < field.threshold;
        const isEdge = [above[column], above[column - 1]].includes(!starves);
        above[column] = starves;
        if (starves === null) continue;
        const band = Math.min(Math.floor((oxygen / volume.top) * DEPTH_BANDS), DEPTH_BANDS - 1);
        image.data.set([...(isEdge ? hypoxic : palette[band]), 255], 4 * (row * width + column));
      }
    }
    contextOf(picture).putImageData(image, 0, 0);
    context.drawImage(picture, left, top);
  }

  /**
   * The px per mm and the box in px of a picture of this size in mm, in the middle of a canvas.
   * @type {(canvas: HTMLCanvasElement, size: Point) => { scale: number, box: Frame }}
   */
  function framed(canvas, [across, up]) {
    const { clientWidth, clientHeight } = canvas;
    const scale = Math.min((clientWidth - 2 * PADDING) / across, (clientHeight - 2 * PADDING) / up);
    const [width, height] = [across, up].map((side) => Math.max(Math.round(side * scale), 1));
    return { scale, box: [(clientWidth - width) / 2, (clientHeight - height) / 2, width, height] };
  }

  /** @type {(context: Context, from: Point, to: Point) => void} */
  function dashed(context, from, to) {
    const strokes = [
      { colour: "#fff", dash: [] },
      { colour: colours.ink, dash: [6, 4] },
    ];
    for (const { colour, dash } of strokes) {
      context.setLineDash(dash);
      strokeLines(context, [{ from, to, isLead: true }], colour, () => 1.5);
    }
  }

  /** @type {(along: number) => Point} */
  const onCut = (along) => (cut.along === 0 ? [along, cut.place] : [cut.place, along]);
  const [levelCanvas, cutCanvas] = both(["level-map", "cut-map"], (id) =>
    byIdAs(id, HTMLCanvasElement),
  );
  const [levelSlider, cutSlider] = both(["level-height", "cut-place"], (id) =>
    byIdAs(id, HTMLInputElement),
  );

  /** @type {SpotOf} */
  const inLevel = (scale, column, row) => [
    [origin[0] + column / scale, origin[1] + size[1] - row / scale],
    cut.z,
  ];
  /** @type {SpotOf} */
  const inCut = (scale, column, row) => [
    onCut(origin[cut.along] + column / scale),
    half - row / scale,
  ];

  const redrawLevel = stage(levelCanvas, (context) => {
    const { scale, box } = framed(levelCanvas, size);
    const [page, level] = [context.getTransform(), levelUnder(cut.z)];
    const chip = new DOMMatrix()
      .translate(box[0], box[1])
      .scale(scale)
      .translate(-origin[0], origin[1] + size[1]);
    const gel = new Path2D();
    gel.addPath(outline, chip);
    context.save();
    context.clip(gel, "evenodd");
    paintPixels(context, box, (column, row) =>
      oxygenAt(inLevel(scale, column + 0.5, row + 0.5)[0], level),
    );
    context.setTransform(page.multiply(chip));
    sliceAt(context, design.lines, cut.z, "#fff");
    context.restore();
    const ends = both([0, 1], (end) =>
      chip.transformPoint(
        new DOMPoint(...flipped(onCut(origin[cut.along] + end * size[cut.along]))),
      ),
    );
    dashed(context, [ends[0].x, ends[0].y], [ends[1].x, ends[1].y]);
  });

  const redrawCut = stage(cutCanvas, (context) => {
    const { scale, box } = framed(cutCanvas, [size[cut.along], scene.thickness]);
    const places = Array.from({ length: box[2] }, (_, column) => inCut(scale, column + 0.5, 0)[0]);
    const lumens = places.map((at) => (isInOutline(at) ? lumensAt(at) : [[-half, half]]));
    const rows = Array.from({ length: box[3] }, (_, row) => inCut(scale, 0, row + 0.5)[1]);
    const levels = rows.map(levelUnder);
    paintPixels(context, box, (column, row) =>
      lumens[column].some(([low, high]) => low <= rows[row] && rows[row] <= high)
        ? NaN
        : oxygenAt(places[column], levels[row]),
    );
    Object.assign(context, { strokeStyle: colours.edge, lineWidth: 1 }).strokeRect(...box);
    const y = box[1] + (half - cut.z) * scale;
    dashed(context, [box[0], y], [box[0] + box[2], y]);
  });

  /**
   * Shows the oxygen under the pointer, and calls `pick` with the place of a click.
   * @param {HTMLCanvasElement} canvas
   * @param {() => Point} sizeOf
   * @param {SpotOf} placeOf
   * @param {(...spot: Spot) => Partial<Cut>} pick
   */
  function watch(canvas, sizeOf, placeOf, pick) {
    /** @param {MouseEvent} event */
    const under = ({ offsetX, offsetY }) => {
      const { scale, box } = framed(canvas, sizeOf());
      return placeOf(scale, offsetX - box[0], offsetY - box[1]);
    };
    /** @param {Spot} spot */
    const holds = ([at, z]) => Math.abs(z) <= half && isInOutline(at);
    canvas.onpointermove = canvas.onpointerdown = (event) => {
      const [at, z] = under(event);
      const oxygen = oxygenAt(at, levelUnder(z));
      const isMedium = lumensAt(at).some(([low, high]) => low <= z && z <= high);
      const value = isMedium
        ? ["Medium"]
        : [`About ${Math.round(100 * oxygen)}% of the inlet's oxygen`, amount(oxygen)];
      const place = at.map((own) => own.toFixed(1)).join(", ");
      const where = `(${place}) mm, ${(z + half).toFixed(2)} mm over the floor`;
      /** @type {Point} */
      const fromMiddle = [
        event.offsetX - canvas.clientWidth / 2,
        event.offsetY - canvas.clientHeight / 2,
      ];
      showTip(
        canvas,
        fromMiddle,
        holds([at, z]) && !Number.isNaN(oxygen) ? [...value, where] : null,
      );
    };
    canvas.onpointerleave = (event) => event.pointerType === "mouse" && showTip(canvas, null, null);
    canvas.onclick = (event) => holds(under(event)) && move(pick(...under(event)));
  }

  /** @param {Partial<Cut>} change */
  function move(change) {
    Object.assign(cut, change);
    const across = 1 - cut.along;
    Object.assign(levelSlider, { min: -half, max: half, step: half / 200, value: cut.z });
    const [min, max] = [origin[across], origin[across] + size[across]];
    Object.assign(cutSlider, { min, max, step: size[across] / 400, value: cut.place });
    byId("level-label").textContent = `Level ${(cut.z + half).toFixed(2)} mm over the floor`;
    byId("cut-label").textContent = `Cut at ${"xy"[across]} = ${cut.place.toFixed(2)} mm`;
    cutCanvas.style.aspectRatio = String(clamp(size[cut.along] / scene.thickness, 2, 6));
    redrawLevel();
    redrawCut();
  }

  watch(
    levelCanvas,
    () => size,
    inLevel,
    (at) => ({ place: at[1 - cut.along] }),
  );
  watch(
    cutCanvas,
    () => [size[cut.along], scene.thickness],
    inCut,
    (_, z) => ({ z }),
  );
  levelSlider.oninput = () => move({ z: levelSlider.valueAsNumber });
  cutSlider.oninput = () => move({ place: cutSlider.valueAsNumber });
  levelCanvas.style.aspectRatio = String(clamp(size[0] / size[1], 1.5, 3.5));
  const ways = ["Along x", "Along y"].map((name, along) => ({ name, along }));
  choices(byId("cut-ways"), ways, ({ along }) => move({ along, place: worst[1 - along] }));
  const title = `Oxygen, as a percentage of the inlet's ${amount(1)}`;
  const ticks = [0, 0.5, 1].map((part) => `${Math.round(100 * part * volume.top)}%`);
  const keys = [
    { shape: "M-10-3h20v6h-20z", fill: "#fff", text: "Channel, riser or lead" },
    { shape: "M-10 0h20", stroke: colours.hypoxic, text: "Edge of the hypoxic gel" },
    { shape: "M-10 0h6M4 0h6", text: "Where the other picture lies" },
  ];
  byId("depth-legend").append(scaleElement({ title, shades, ticks }), ...keys.map(keyElement));
}

for (const id of ["depth", "depth-link"]) byId(id).hidden = !scene.volume;
if (scene.volume) showDepth(scene.volume);

// Draws the parts of a map. A pen holds a context whose unit is the mm.

/** Round a chip that fills its canvas, in px. */
const PADDING = 16;
const RING = "M-8 0a8 8 0 1 0 16 0a8 8 0 1 0-16 0";
const DISC = "M-9 0a9 9 0 1 0 18 0a9 9 0 1 0-18 0";
const ARROW = "M5 0l-9 4 2-4-2-4z";

/**
 * The px per mm at which the whole chip fits.
 * @type {(width: number, height: number) => number}
 */
const fitted = (width, height) =>
  Math.min((width - 2 * PADDING) / scene.size[0], (height - 2 * PADDING) / scene.size[1]);

/**
 * Strokes centre lines, each as wide as `widthOf` it. Leads end flat.
 * @template {Segment} T
 * @param {Context} context
 * @param {T[]} lines
 * @param {string} colour
 * @param {(line: T) => number} widthOf
 */
function strokeLines(context, lines, colour, widthOf) {
  context.strokeStyle = colour;
  // One by one: a path of thousands of lines is far slower to fill.
  for (const line of lines) {
    const { from, to, isLead } = line;
    context.lineWidth = widthOf(line);
    context.lineCap = isLead ? "butt" : "round";
    context.beginPath();
    context.moveTo(from[0], from[1]);
    context.lineTo(to[0], to[1]);
    context.stroke();
  }
}

/** @type {(context: Context, centres: Point[], colour: string, diameter: number) => void} */
function fillDiscs(context, centres, colour, diameter) {
  context.fillStyle = colour;
  for (const centre of centres) {
    context.beginPath();
    context.arc(...centre, diameter / 2, 0, 2 * Math.PI);
    context.fill();
  }
}

/**
 * Draws path data in px at the context's origin, with a light halo if it has no fill.
 * @type {(context: Context, symbol: Glyph) => void}
 */
function drawSymbol(context, { shape, fill, stroke = colours.ink }) {
  const path = new Path2D(shape);
  if (fill) {
    context.fillStyle = fill;
    context.fill(path);
  }
  for (const [strokeStyle, lineWidth] of fill
    ? [[stroke, 1]]
    : [
        ["#fff", 4],
        [stroke, 2],
      ]) {
    Object.assign(context, { strokeStyle, lineWidth }).stroke(path);
  }
}

/** @type {(context: Context, port: Port, index: number) => void} */
function drawPort(context, port, index) {
  const isInlet = port.flow > 0;
  drawSymbol(context, { shape: DISC, fill: colours[isInlet ? "inlet" : "outlet"], stroke: "#fff" });
  Object.assign(context, { font: "bold 11px sans-serif", textAlign: "center" });
  context.fillStyle = isInlet ? colours.ink : "#fff";
  context.fillText(String(index + 1), 0, 4);
}

class Pen {
  /**
   * @param {Context} context
   * @param {number} width
   * @param {number} height
   * @param {View} view
   * @param {Camera} camera
   */
  constructor(context, width, height, view, { centre, zoom }) {
    const scale = fitted(width, height) * zoom;
    const [dx, dy] = [width, height].map((side) => (side / 2 + PADDING) / scale + widest);
    this.context = context;
    this.view = view;
    this.scale = scale;
    this.height = height;
    /** @type {Box} */
    this.box = [centre[0] - dx, centre[0] + dx, centre[1] - dy, centre[1] + dy];
    this.lines = view.lines.filter((line) => overlap(line.box, this.box));
    this.page = context.getTransform();
    context.translate(width / 2, height / 2);
    context.scale(scale, scale);
    context.translate(-centre[0], -centre[1]);
    Object.assign(context, { fillStyle: colours.gel, strokeStyle: colours.edge });
    context.lineWidth = 1 / scale;
    context.fill(outline, "evenodd");
    context.stroke(outline);
  }

  /** As much width as shows a colour. */
  get boldWidth() {
    const faceWidth = Math.sqrt((scene.size[0] * scene.size[1]) / this.view.faces.length);
    return Math.min(4 / this.scale, faceWidth / 3);
  }

  /**
   * What the channels cover, and `margin` mm more across.
   * @param {string} colour
   */
  channels(colour, margin = 0) {
    const { context, scale, view } = this;
    if (!view.walls) {
      /** @param {Line} line */
      const widthOf = (line) => Math.max(line.width, 0.6 / scale) + margin;
      if (view.stack) fillDiscs(context, view.risers, colour, view.stack.riser + margin);
      return strokeLines(context, this.lines, colour, widthOf);
    }
    const lineWidth = Math.max(margin, 0.3 / scale);
    Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth });
    context.fill(view.walls, "evenodd");
    context.stroke(view.walls);
  }

  /** White channels over a coloured field, edged where there is room. */
  clearChannels() {
    if (scene.diameter * this.scale > 1.5) this.channels(colours.edge, 1.5 / this.scale);
    this.channels("#fff");
  }

  /**
   * Channels in the colour that `colourOf(line, t)` gives at `t` of the way along.
   * @param {(line: Line, t: number) => string} colourOf
   * @param {(line: Line) => number} pieces
   */
  colouredChannels(colourOf, pieces = () => 1) {
    /** @param {Line} line */
    const widthOf = (line) => Math.max(line.width, this.boldWidth);
    if (this.view.walls) this.channels(colours.quiet);
    for (const line of [...this.lines].sort((a, b) => a.flow - b.flow)) {
      const count = pieces(line);
      for (let i = 0; i < count; i++) {
        const [from, to] = [i, i + 1].map((end) => between(line.from, line.to, end / count));
        const colour = colourOf(line, (i + 0.5) / count);
        strokeLines(this.context, [{ ...line, from, to }], colour, widthOf);
      }
    }
  }

  /** @param {(face: Face) => string} colourOf */
  faces(colourOf) {
    for (const face of this.view.faces.filter((face) => overlap(face.box, this.box))) {
      this.context.beginPath();
      for (const [x, y] of face.corners) this.context.lineTo(x, y);
      this.context.fillStyle = colourOf(face);
      this.context.fill();
    }
  }

  /** @param {Oxygen} oxygen */
  oxygen({ unit, regions, hypoxic }) {
    const { context } = this;
    context.save();
    context.scale(unit, unit);
    for (let band = regions.length - 1; band >= 0; band--) {
      context.fillStyle = colours.bands[band];
      context.fill(regions[band], "evenodd");
    }
    context.strokeStyle = colours.hypoxic;
    context.lineWidth = clamp((scene.diameter * this.scale) / 2, 0.4, 1.6) / this.scale / unit;
    context.stroke(hypoxic);
    context.restore();
    context.save();
    context.lineWidth = 1.5 / this.scale;
    context.strokeStyle = "#fff";
    context.stroke(regionBorders);
    context.setLineDash([5 / this.scale, 5 / this.scale]);
    context.strokeStyle = colours.ink;
    context.stroke(regionBorders);
    context.restore();
  }

  /**
   * Calls `draw` with the origin at a place and the px as its unit.
   * @param {Point} place
   * @param {(context: Context) => void} draw
   */
  at([x, y], draw, angle = 0) {
    if (!overlap(this.box, [x, x, y, y])) return;
    this.context.save();
    this.context.translate(x, y);
    this.context.scale(1 / this.scale, 1 / this.scale);
    this.context.rotate(angle);
    draw(this.context);
    this.context.restore();
  }

  /**
   * @param {Point} place
   * @param {Glyph} symbol
   * @param {number} [angle]
   */
  symbol(place, symbol, angle) {
    this.at(place, (context) => drawSymbol(context, symbol), angle);
  }

  /** At most one arrow in each square of the picture, on its longest line that flows. */
  arrows() {
    /** @type {Set<string>} */
    const taken = new Set();
    /** @param {Line} line */
    const length = (line) => distance(line.from, line.to);
    const spacing = this.lines.length > 1500 ? 36 : 24;
    const flowing = this.lines.filter((line) => line.flow > 0 && !line.isStagnant);
    for (const { from, to } of flowing.sort((a, b) => length(b) - length(a))) {
      const middle = between(from, to, 0.5);
      const square = String(middle.map((value) => Math.floor((value * this.scale) / spacing)));
      if (taken.has(square)) continue;
      taken.add(square);
      const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
      this.symbol(middle, { shape: ARROW, fill: "#fff" }, angle);
    }
  }

  stagnant() {
    for (const place of this.view.stagnant) this.symbol(place, { shape: RING });
  }

  /**
   * Adds the ports, the scale bar and any remark.
   * @param {string} [remark]
   */
  finish(remark) {
    const { context, scale, height } = this;
    context.save();
    context.setTransform(this.page);
    const decade = 10 ** Math.floor(Math.log10(80 / scale));
    const length = decade * ([5, 2].find((step) => step * decade * scale <= 80.001) ?? 1);
    const text = `${figure(length)} mm${remark ? `   ${remark}` : ""}`;
    context.font = "11px sans-serif";
    const [left, bar] = [2 * PADDING, length * scale];
    context.fillStyle = "#fffd";
    context.fillRect(left - 4, height - 15, bar + context.measureText(text).width + 14, 15);
    context.fillStyle = colours.ink;
    context.fillRect(left, height - 9, bar, 3);
    context.fillText(text, left + bar + 6, height - 4);
    context.restore();
    this.view.ports.forEach((port, i) => this.at(port.at, () => drawPort(context, port, i)));
  }
}

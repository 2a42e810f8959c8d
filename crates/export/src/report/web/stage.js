// A canvas that keeps itself sharp, and the mouse, touch and keys that steer it.

const ZOOM_STEP = 1.5;
/**
 * A pointer that slips less than this, in px, still taps.
 * @type {Partial<Record<string, number>> & { touch: number }}
 */
const SLIP = { mouse: 3, pen: 6, touch: 10 };
/** How far an arrow key drags, in px. */
const KEY_STEP = 30;
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** At the most zoom, a channel is about a tenth of the picture across. */
const MOST_ZOOM = Math.max(8, Math.max(...scene.size) / scene.diameter / 10);

/**
 * @template {keyof Tags} Tag
 * @param {Tag} tag
 * @param {Properties<Tag>} properties
 * @param {(Node | string)[]} children
 * @returns {Tags[Tag]}
 */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {HTMLCanvasElement} canvas */
const contextOf = (canvas) => present(canvas.getContext("2d"));

/**
 * Calls `paint(context, width, height)` when the canvas is resized; returns a call for more.
 * @type {(canvas: HTMLCanvasElement, paint: Paint, leastDensity?: number) => () => void}
 */
function stage(canvas, paint, leastDensity = 1) {
  let isPending = false;
  const redraw = () => {
    if (isPending) return;
    isPending = true;
    requestAnimationFrame(() => {
      isPending = false;
      const { clientWidth: width, clientHeight: height } = canvas;
      if (width === 0 || height === 0) return;
      const density = Math.max(devicePixelRatio, leastDensity);
      [canvas.width, canvas.height] = [Math.round(width * density), Math.round(height * density)];
      const context = contextOf(canvas);
      context.scale(density, density);
      paint(context, width, height);
    });
  };
  new ResizeObserver(redraw).observe(canvas);
  return redraw;
}

/**
 * Turns input into `drag(dx, dy, isShifted)`, `zoom(factor, at)`, `reset()` and `point(at)`.
 * Places are in px from the canvas's middle. The wheel scrolls the page past a canvas that has no
 * focus, and a finger that sets off up or down always does.
 * @type {(canvas: HTMLCanvasElement, controls: Controls) => void}
 */
function steer(canvas, { drag, zoom, reset, point = () => {} }) {
  /** @type {Map<number, Point>} */
  const held = new Map();
  /**
   * What the pointers that are down are doing: a "tap" until they move, a "drag" or a "scroll".
   * @type {"tap" | "drag" | "scroll"}
   */
  let gesture = "tap";
  /** @type {(event: MouseEvent) => Point} */
  const place = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2];
  };
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    held.set(event.pointerId, place(event));
    gesture = held.size > 1 ? "drag" : "tap";
    point(held.size > 1 ? null : place(event));
  };
  canvas.onpointermove = (event) => {
    const [last, now] = [held.get(event.pointerId), place(event)];
    if (!last) return point(now);
    if (gesture === "tap") {
      if (distance(now, last) < (SLIP[event.pointerType] ?? SLIP.touch)) return;
      const isUpright = Math.abs(now[1] - last[1]) >= Math.abs(now[0] - last[0]);
      gesture = isUpright && event.pointerType !== "mouse" ? "scroll" : "drag";
    }
    if (gesture === "scroll") return point(null);
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    held.set(event.pointerId, now);
    point(null);
    if (!other) return drag(now[0] - last[0], now[1] - last[1], event.shiftKey);
    drag((now[0] - last[0]) / 2, (now[1] - last[1]) / 2, true);
    zoom(distance(now, other) / Math.max(distance(last, other), 1), between(now, other, 0.5));
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => held.delete(event.pointerId);
  /**
   * Or the browser would take two fingers for scrolling too.
   * @param {TouchEvent} event
   */
  const keepPinch = (event) =>
    event.touches.length > 1 && event.cancelable && event.preventDefault();
  canvas.addEventListener("touchstart", keepPinch, { passive: false });
  canvas.addEventListener("touchmove", keepPinch, { passive: false });
  canvas.onpointerleave = (event) => event.pointerType === "mouse" && point(null);
  canvas.onblur = () => point(null);
  canvas.ondblclick = (event) => zoom(ZOOM_STEP ** 2, place(event));
  /** @param {WheelEvent} event */
  const onWheel = (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** clamp(-event.deltaY / (event.deltaMode ? 3 : 100), -1, 1), place(event));
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
  canvas.onkeydown = (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) drag(...both(ARROWS[key], (sign) => sign * KEY_STEP), event.shiftKey);
    else if (key === "+" || key === "=") zoom(ZOOM_STEP, [0, 0]);
    else if (key === "-") zoom(1 / ZOOM_STEP, [0, 0]);
    else if (key === "0") reset();
    else return;
    event.preventDefault();
    point([0, 0]);
  };
}

/** @type {(holder: HTMLElement, controls: Controls) => void} */
function zoomButtons(holder, { zoom, reset }) {
  /** @type {(text: string, ariaLabel: string, onclick: () => void) => HTMLElement} */
  const button = (text, ariaLabel, onclick) => element("button", { ariaLabel, onclick }, text);
  holder.append(
    button("+", "Zoom in", () => zoom(ZOOM_STEP, [0, 0])),
    button("−", "Zoom out", () => zoom(1 / ZOOM_STEP, [0, 0])),
    button("Reset", "Reset the view", reset),
  );
}

/**
 * Buttons of which one is pressed: at first, the first.
 * @template {Named} T
 * @param {HTMLElement} holder
 * @param {T[]} options
 * @param {(option: T) => void} choose
 */
function choices(holder, options, choose) {
  /** @param {number} chosen */
  const press = (chosen) => {
    buttons.forEach((button, i) => button.setAttribute("aria-pressed", String(i === chosen)));
    choose(options[chosen]);
  };
  const buttons = options.map(({ name }, i) =>
    element("button", { onclick: () => press(i) }, name),
  );
  holder.append(...buttons);
  press(0);
}

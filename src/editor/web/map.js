// The chip's map and its ladder's, and the pointer, fingers and keys on them.

import { button, byId, element, fill, input, notify, part, shape } from "./dom.js";
import { distance, fitted, haloed, handlesOf, legend, line } from "./picture.js";
import { onChip, onPage, pathOf, picture, placed } from "./picture.js";
import { change, reading, wordsOf } from "./server.js";
import { showTools, tool } from "./tools.js";

/** @import { Camera, Oxygen, Point, Scene, View } from "./types.js" */

const ACCENT = "#e8590c";
const ZOOM_STEP = 1.5;
const MOST_ZOOM = 60;
/** In px: how near a mouse and a finger must come to what they pick, and how far a click may slip. */
const REACH = { mouse: 10, touch: 18 };
const SLIP = 5;
/** How far an arrow key moves the cursor in px, without Shift and with it. */
const KEY_STEPS = [10, 1];
/** @type {Record<string, Point | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const [map, ladderMap] = ["map", "ladder-map"].map((id) => byId(id, SVGSVGElement));
const [drawing, overlay] = [shape("g", {}), shape("g", { "pointer-events": "none" })];

/** @type {Scene | null} */
let scene = null;
/** @type {Scene | null} */
let ladder = null;
/** @type {Oxygen | null} */
let earlier = null;
let isDesigning = false;
/** Relative to the whole chip, and in mm from its middle. */
let [zoom, offset] = [1, /** @type {Point} */ ([0, 0])];
let reach = REACH.mouse;
/** The places that the tool has taken so far. @type {Point[]} */
let taken = [];
/** Where the pointer or the keys' cursor is. @type {Point | null} */
let cursor = null;
let isByKeys = false;

/** @type {(picture: Element) => Point} */
const sizeOf = ({ clientWidth, clientHeight }) => [clientWidth, clientHeight];

/** @returns {Camera} */
function camera() {
  if (!scene) return { centre: [0, 0], scale: 1, size: sizeOf(map) };
  const { centre, scale, size } = fitted(scene, sizeOf(map));
  return { centre: [centre[0] + offset[0], centre[1] + offset[1]], scale: scale * zoom, size };
}

/** @param {Scene} shown */
const ladderCamera = (shown) => fitted(shown, sizeOf(ladderMap), 8);

/** @type {(picture: Element, event: MouseEvent) => Point} */
function pixelOf(picture, { clientX, clientY }) {
  const box = picture.getBoundingClientRect();
  return [clientX - box.x, clientY - box.y];
}

function draw() {
  drawing.replaceChildren(...(scene ? picture(scene, camera(), { earlier }) : []));
  const small = ladder ? picture(ladder, ladderCamera(ladder), { isSmall: true }) : [];
  ladderMap.replaceChildren(...small);
  const network = ["move", "add"].includes(tool.name) ? scene?.network : null;
  const now = camera();
  const dots = pathOf(
    network ? handlesOf(network).map((at) => [at, at].map((own) => onPage(now, own))) : [],
  );
  drawing.append(line(dots, "#fff", 10), line(dots, ACCENT, 7));
  drawGesture();
}

/** Shows what the tool would do with the places that it has, and the keys' cursor. */
function drawGesture() {
  const now = camera();
  const inPixels = (/** @type {Point[][]} */ lines) =>
    pathOf(lines.map((own) => own.map((at) => onPage(now, at))));
  const [from, to] = [taken[0], cursor];
  overlay.replaceChildren();
  if (to && tool.takes === "stroke") {
    // Only a brush in mm is previewed at its size; the editor reads any unit.
    const typed = /^\s*([\d.]+)\s*(mm)?\s*$/.exec(input("brush").value);
    const width = typed ? Number(typed[1]) * now.scale : SLIP;
    overlay.append(line(inPixels([[...taken, to, to]]), `${ACCENT}66`, width));
  } else if (from && to) {
    const ends = (scene?.network?.runs ?? []).flatMap((run) => {
      const [first, last] = [run[0], run[run.length - 1]];
      return distance(first, from) === 0 ? [last] : distance(last, from) === 0 ? [first] : [];
    });
    const lines = (tool.name === "move" ? ends : [from]).map((end) => [end, to]);
    overlay.append(...haloed(inPixels(lines), ACCENT));
  }
  const crossHair = "M-12 0h8m8 0h8M0-12v8m0 8v8";
  if (to && isByKeys) overlay.append(placed(now, to, haloed(crossHair, ACCENT)));
}

/** The place whose reading is wanted. @type {[Element, Point, Point] | null} */
let pointed = null;
let isReading = false;

/**
 * Shows the oxygen and any violation at a place of a map, or hides the tip.
 * @param {[picture: Element, px: Point, at: Point] | null} place
 */
async function point(place) {
  pointed = place;
  if (!place) notify("tip", null);
  if (!place || isReading) return;
  const [picture, px, at] = place;
  const shown = picture === map ? scene : ladder;
  isReading = true;
  const oxygen = shown?.oxygen ? await reading(at, picture !== map).catch(() => null) : null;
  isReading = false;
  const marks = shown?.rules.flatMap((rule) => rule.marks) ?? [];
  const near = marks.filter((own) => own.at && distance(own.at, at) < reach / camera().scale);
  const where = `(${at.map((own) => (Math.round(own * 10) / 10 + 0).toFixed(1)).join(", ")}) mm`;
  if (!pointed) return;
  notify("tip", [oxygen ?? where, ...near.slice(0, 3).map((own) => own.text)].join("\n"));
  const [box, tip] = [picture.getBoundingClientRect(), part("tip")];
  const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
  tip.style.left = `${Math.max(Math.min(box.x + px[0] + 14, room), 4)}px`;
  tip.style.top = `${Math.max(box.y + px[1] - tip.offsetHeight - 14, 4)}px`;
  if (pointed !== place) await point(pointed);
}

/** @param {Point} at */
function moveCursor(at) {
  cursor = at;
  if (tool.takes === "stroke" && taken.length) taken.push(at);
  drawGesture();
  void point([map, onPage(camera(), at), at]);
}

/**
 * Gives the tool its first place, and says whether it took it.
 * @param {Point} at
 * @param {number} within In px.
 */
function begin(at, within) {
  const handles = tool.name === "move" && scene?.network ? handlesOf(scene.network) : [at];
  const nearest = handles.reduce((a, b) => (distance(b, at) < distance(a, at) ? b : a));
  const isTaken = !isDesigning && distance(nearest, at) * camera().scale <= within;
  taken = isTaken && tool.takes !== "nothing" ? [nearest] : [];
  if (taken.length) moveCursor(nearest);
  return taken.length > 0;
}

/** @param {Point} at */
function finish(at) {
  const made = tool.change?.([...taken, at], reach / camera().scale);
  letGo();
  if (made && !isDesigning) change(made).catch((error) => notify("refusal", wordsOf(error)));
}

export function letGo() {
  taken = [];
  notify("refusal", null);
  draw();
}

/**
 * Keeps `at` under the pixel `px`, at `factor` times the zoom.
 * @param {Point} at
 * @param {Point} px
 */
function steer(at, px, factor = 1) {
  zoom = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
  const [under, [low, high]] = [onChip(camera(), px), scene?.corners ?? [at, at]];
  offset = /** @type {Point} */ (
    offset.map((own, i) => {
      const most = zoom === 1 ? 0 : (high[i] - low[i]) / 2;
      return Math.min(Math.max(own + at[i] - under[i], -most), most);
    })
  );
  draw();
}

/** @param {number} factor */
function zoomBy(factor, at = camera().centre) {
  steer(at, onPage(camera(), at), factor);
}

function listenToPointers() {
  /** Where each pointer that is down is, in px. @type {Map<number, Point>} */
  const held = new Map();
  /** @type {{ px: Point, at: Point, hasMoved: boolean, mode: "begins" | "ends" | "pans" }} */
  let press = { px: [0, 0], at: [0, 0], hasMoved: false, mode: "pans" };
  map.onpointerdown = (event) => {
    if (event.button !== 0) return;
    const px = pixelOf(map, event);
    const at = onChip(camera(), px);
    map.setPointerCapture(event.pointerId);
    held.set(event.pointerId, px);
    [reach, isByKeys] = [event.pointerType === "touch" ? REACH.touch : REACH.mouse, false];
    if (held.size > 1) {
      press = { px, at, hasMoved: true, mode: "pans" };
      return letGo();
    }
    const goesOn = () => tool.takes !== "place" && begin(at, reach);
    press = { px, at, hasMoved: false, mode: taken.length ? "ends" : goesOn() ? "begins" : "pans" };
    if (press.mode === "pans") moveCursor(at);
  };
  map.onpointermove = (event) => {
    const [px, last] = [pixelOf(map, event), held.get(event.pointerId)];
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    isByKeys = false;
    if (last) held.set(event.pointerId, px);
    press.hasMoved ||= !!last && distance(px, press.px) > SLIP;
    if (last && other) {
      const factor = distance(px, other) / Math.max(distance(last, other), 1);
      steer(onChip(camera(), other), other, factor);
    } else if (last && press.mode === "pans") {
      if (press.hasMoved) steer(onChip(camera(), last), px);
    } else moveCursor(onChip(camera(), px));
  };
  map.onpointerup = (event) => {
    if (!held.delete(event.pointerId)) return;
    const { hasMoved, mode } = press;
    const isDone = {
      pans: !hasMoved && tool.takes === "place",
      begins: hasMoved || tool.takes === "stroke",
      ends: true,
    };
    if (isDone[mode] && (mode === "pans" || taken.length))
      finish(onChip(camera(), pixelOf(map, event)));
  };
  map.onpointercancel = (event) => held.delete(event.pointerId) && letGo();
  map.onpointerleave = ladderMap.onpointerleave = (event) => {
    // A finger leaves as it lifts, and its reading is still wanted.
    if (event.pointerType !== "touch") leave();
  };
  ladderMap.onpointermove = ladderMap.onpointerdown = (event) => {
    const px = pixelOf(ladderMap, event);
    if (ladder) void point([ladderMap, px, onChip(ladderCamera(ladder), px)]);
  };
  map.addEventListener(
    "wheel",
    (event) => {
      // Otherwise the wheel scrolls the page.
      if (document.activeElement !== map && !event.ctrlKey) return;
      event.preventDefault();
      const steps = Math.min(Math.max(-event.deltaY / (event.deltaMode ? 3 : 100), -1), 1);
      zoomBy(ZOOM_STEP ** steps, onChip(camera(), pixelOf(map, event)));
    },
    { passive: false },
  );
}

function leave() {
  cursor = null;
  drawGesture();
  void point(null);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const [arrow, at] = [ARROWS[event.key], cursor ?? camera().centre];
  const step = KEY_STEPS[Number(event.shiftKey)] / camera().scale;
  if (arrow) {
    /** @type {Point} */
    const next = [at[0] + arrow[0] * step, at[1] + arrow[1] * step];
    const isShown = onPage(camera(), next).every((own, i) => own > 0 && own < sizeOf(map)[i]);
    if (!isShown) steer(next, onPage(camera(), at));
    isByKeys = true;
    moveCursor(isShown || zoom > 1 ? next : at);
  } else if (event.key === "Enter" || event.key === " ") {
    [isByKeys, cursor] = [true, at];
    // From the keys, any distance will do to pick the nearest junction.
    if (tool.takes === "place" || taken.length) finish(at);
    else begin(at, Infinity);
  } else if (event.key === "+" || event.key === "=") zoomBy(ZOOM_STEP, at);
  else if (event.key === "-") zoomBy(1 / ZOOM_STEP, at);
  else if (event.key === "Escape") letGo();
  else return;
  event.preventDefault();
}

export function startMap() {
  map.append(drawing, overlay);
  listenToPointers();
  map.onkeydown = onKey;
  map.onblur = leave;
  addEventListener("scroll", () => void point(null));
  button("zoom-in").onclick = () => zoomBy(ZOOM_STEP);
  button("zoom-out").onclick = () => zoomBy(1 / ZOOM_STEP);
  button("zoom-fit").onclick = () => zoomBy(0);
  const observer = new ResizeObserver(draw);
  for (const own of [map, ladderMap]) observer.observe(own);
}

/** @param {View} view */
export function showMap({ chip, task, isDesigning: designs }) {
  if (!chip) return;
  const isSameGel = !chip.scene || String(chip.scene.contours) === String(scene?.contours);
  if (!isSameGel) [zoom, offset, taken] = [1, [0, 0], []];
  // Until the oxygen is found again, the last is shown faintly, so that the map does not flash.
  const awaitsOxygen = task !== null && !designs && isSameGel && !chip.study;
  earlier = awaitsOxygen ? (scene?.oxygen ?? earlier) : null;
  scene = chip.scene ?? (scene && { ...scene, oxygen: null, rules: [] });
  isDesigning = designs;
  drawing.classList.toggle("stale", !chip.scene);
  const awaitsLadder = task !== null && !designs && isSameGel && !chip.ladder;
  if (!awaitsLadder) ladder = chip.ladder?.scene ?? null;
  ladderMap.classList.toggle("stale", awaitsLadder);
  part("ladder").hidden = !chip.ladder && !chip.study && (!awaitsLadder || part("ladder").hidden);

  /** @type {(id: string, title: string, words: (string | undefined)[]) => void} */
  const caption = (id, title, words) => {
    const text = words.filter(Boolean).join(". ");
    fill(part(id), [title, text], () => [element("b", {}, title), new Text(text && ` ${text}.`)]);
  };
  const { scene: own, study } = chip;
  const rough = study && !chip.isFinal ? ", roughly" : "";
  const worst = own?.oxygen ? own.oxygen.caption + rough : undefined;
  caption("caption", "This chip.", [own?.size, worst, study?.length]);
  caption("ladder-caption", "A ladder.", [chip.ladder?.scene?.oxygen?.caption, chip.ladder?.text]);
  const keyed = scene && { ...scene, oxygen: scene.oxygen ?? earlier };
  part("legend").replaceChildren(
    ...(keyed ? legend(keyed, ladder) : []).flatMap((key) => key || []),
  );
  if (own || task === null) showTools(own?.network ?? null);
  draw();
  if (pointed) void point(pointed);
}

// The form, with each error beside its field.

import { element, fill, notify, part } from "./dom.js";
import { change, wordsOf } from "./server.js";

/** @import { Change, Fault, Field, Item, List, Section } from "./types.js" */

/** @param {string} key */
const controlOf = (key) => document.getElementById(`key:${key}`);
/** @param {string} key */
const faultOf = (key) => document.getElementById(`fault:${key}`);
/** @param {string} key */
const faultLine = (key) => element("p", { id: `fault:${key}`, className: "fault" });

/** The field that is being typed in. The view does not overwrite it. */
let typing = "";
/** The field to give the focus once the form has it. */
let wanted = "";
/** @type {Field[]} */
let fields = [];

/** @param {Change & { key: string }} made */
function send(made) {
  change(made).catch((error) => faultOf(made.key)?.replaceChildren(wordsOf(error)));
}

/**
 * @param {Field} field
 * @returns {HTMLElement[]} Its box, and any examples for that.
 */
function control({ key, choices, examples, default: usual }) {
  const id = `key:${key}`;
  if (choices) {
    const blank = element(
      "option",
      { value: "" },
      usual && `(${usual.length < 16 ? usual : "default"})`,
    );
    const options = choices.map((value) => element("option", { value }, value));
    return [element("select", { id }, blank, ...options)];
  }
  const box = element("input", { id, placeholder: usual ?? "", spellcheck: false });
  if (examples.length === 0) return [box];
  box.setAttribute("list", `examples:${key}`);
  const options = examples.map((value) => element("option", { value }));
  return [box, element("datalist", { id: `examples:${key}` }, ...options)];
}

/** @param {Field} field */
function fieldElement(field) {
  const { key, label, help } = field;
  const [box, examples] = control(field);
  box.setAttribute("aria-describedby", `fault:${key} echo:${key} help:${key}`);
  box.oninput = () => {
    if (!(box instanceof HTMLInputElement || box instanceof HTMLSelectElement)) return;
    const continues = typing === key;
    typing = box instanceof HTMLInputElement ? key : "";
    send({ kind: "set", key, value: box.value, continues });
  };
  box.onfocus = () => notify("help", `${key}: ${help}`);
  box.onblur = () => {
    notify("help", null);
    stopTyping();
    const echo = document.getElementById(`echo:${key}`);
    if (echo?.textContent) showValues();
  };
  return element(
    "div",
    { className: "field" },
    element("label", { htmlFor: box.id }, label),
    box,
    examples,
    element("p", { id: `echo:${key}`, className: "echo" }),
    faultLine(key),
    element("p", { id: `help:${key}`, className: "help" }, help),
  );
}

/**
 * @param {List} list
 * @returns {HTMLElement}
 */
function listElement({ key, help, add, entries }) {
  const all = entries.map((entry) => {
    const onclick = () => {
      wanted = key;
      send({ kind: "remove", key: entry.key });
    };
    const ariaLabel = `Remove ${entry.label.toLowerCase()}`;
    return element(
      "fieldset",
      { className: "entry" },
      element("legend", {}, entry.label),
      itemsElement(entry.items),
      faultLine(entry.key),
      element("button", { type: "button", className: "link", ariaLabel, onclick }, "Remove"),
    );
  });
  const onclick = () => send({ kind: "add", key });
  const more = { id: `key:${key}`, className: "link", title: help, onclick };
  const adder = element("button", { type: "button", ...more }, `+ ${add}`);
  return element("div", { className: "list" }, ...all, adder, faultLine(key));
}

/** @param {Item[]} items */
function itemsElement(items) {
  const all = items.map((item) => ("entries" in item ? listElement(item) : fieldElement(item)));
  return element("div", { className: "items" }, ...all);
}

/** @param {Section} section */
function sectionElement({ title, help, isCommon, items }) {
  if (isCommon) return element("section", {}, element("h2", {}, title), itemsElement(items));
  const all = itemsElement(items);
  all.prepend(element("p", { className: "small" }, help));
  return element("details", {}, element("summary", {}, title), all);
}

/**
 * @param {Item[]} items
 * @returns {Field[]}
 */
const fieldsIn = (items) =>
  items.flatMap((item) =>
    "entries" in item ? item.entries.flatMap((entry) => fieldsIn(entry.items)) : item,
  );

function showValues() {
  for (const { key, value } of fields) {
    const box = controlOf(key);
    if (box instanceof HTMLSelectElement) {
      // A spec may hold a value that the list lacks.
      if (![...box.options].some((own) => own.value === value)) box.add(new Option(value, value));
      box.value = value;
    } else if (box instanceof HTMLInputElement) {
      if (key !== typing && box.value !== value) box.value = value;
      const echo = value !== box.value.trim() ? `Read as ${value}` : "";
      document.getElementById(`echo:${key}`)?.replaceChildren(...(echo ? [echo] : []));
    }
  }
}

/**
 * The key of the field, entry or list that is nearest to the one at fault.
 * @param {string | null} key
 * @returns {string | null}
 */
function placeOf(key) {
  return !key || faultOf(key) ? key : placeOf(key.split(".").slice(0, -1).join("."));
}

/** @param {string} key */
export const hasField = (key) => faultOf(key) !== null;

/** Lets the next view overwrite the field that was being typed in. */
export function stopTyping() {
  typing = "";
}

/**
 * Moves the focus to the field of `key`, or to the nearest.
 * @param {string} key
 */
export function visit(key) {
  const place = placeOf(key) ?? "";
  faultOf(place)?.closest("details")?.setAttribute("open", "");
  const first = faultOf(place)?.parentElement?.querySelector("input, select");
  (controlOf(place) ?? (first instanceof HTMLElement ? first : null))?.focus();
}

/**
 * @param {Section[]} sections
 * @param {Fault[] | null} faults None while they are still being looked for.
 */
export function showForm(sections, faults) {
  const layout = JSON.stringify(sections, (name, value) => (name === "value" ? "" : value));
  const [typed, before] = [typing, controlOf(typing)];
  fill(part("form"), layout, () => [
    ...sections.filter((own) => own.isCommon).map(sectionElement),
    element("h2", {}, "All other settings"),
    ...sections.filter((own) => !own.isCommon).map(sectionElement),
    element("p", { id: "help", className: "small", hidden: true, ariaHidden: "true" }),
  ]);
  // Typing can change which fields there are, and must go on where it was.
  const after = controlOf(typed);
  if (before !== after && before instanceof HTMLInputElement && after instanceof HTMLInputElement) {
    [typing, after.value] = [typed, before.value];
    after.setSelectionRange(before.selectionStart, before.selectionEnd);
  }
  fields = fieldsIn(sections.flatMap((section) => section.items));
  showValues();
  if (wanted) controlOf(wanted)?.focus();
  wanted = "";
  if (!faults) return;
  for (const line of part("form").querySelectorAll(".fault")) {
    const key = line.id.replace("fault:", "");
    const texts = faults.filter((own) => placeOf(own.key) === key).map((own) => own.text);
    line.replaceChildren(...(texts.length ? [texts.join(" ")] : []));
    controlOf(key)?.setAttribute("aria-invalid", String(texts.length > 0));
    if (texts.length) line.closest("details")?.setAttribute("open", "");
  }
}

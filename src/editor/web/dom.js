// Makes and finds elements. Text is only ever set as text, never as markup.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`the page has no ${id}`);
}

/** @param {string} id */
export const part = (id) => byId(id, HTMLElement);
/** @param {string} id */
export const input = (id) => byId(id, HTMLInputElement);
/** @param {string} id */
export const button = (id) => byId(id, HTMLButtonElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string | null | undefined | false)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  Object.assign(made, properties);
  made.append(...children.flatMap((child) => child || []));
  return made;
}

/**
 * @param {keyof SVGElementTagNameMap} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  for (const child of children) made.append(child);
  return made;
}

/**
 * Shows a notice with `text`, or hides it if there is none.
 * @param {string} id
 * @param {string | null | undefined} text
 */
export function notify(id, text) {
  const notice = part(id);
  if (notice.textContent !== (text ?? "")) notice.textContent = text ?? "";
  notice.hidden = !text;
}

/** @type {WeakMap<Element, string>} */
const drawnFrom = new WeakMap();

/**
 * Fills `holder` anew only if `data` has changed, so that the focus and what is unfolded stay.
 * @param {Element} holder
 * @param {unknown} data
 * @param {() => (Node | null | undefined | false)[]} make
 */
export function fill(holder, data, make) {
  const text = JSON.stringify([data]);
  if (drawnFrom.get(holder) === text) return;
  drawnFrom.set(holder, text);
  const folds = () => [...holder.querySelectorAll("details")];
  const title = (/** @type {Element} */ fold) => fold.firstChild?.textContent;
  const open = folds().flatMap((fold) => (fold.open ? [title(fold)] : []));
  const focused = holder.contains(document.activeElement) && document.activeElement?.id;
  holder.replaceChildren(...make().flatMap((child) => child || []));
  for (const fold of folds()) fold.open ||= open.includes(title(fold));
  if (focused) document.getElementById(focused)?.focus();
}

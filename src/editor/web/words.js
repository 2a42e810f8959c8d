// Shows the library's messages, which name keys and commands, to one who has a form.

import { element } from "./dom.js";
import { hasField, visit } from "./form.js";

/** Text in backticks, or what may be a dotted key. */
const MARKED = /(`[^`]+`|\b[a-z]+(?:\.(?:[a-z_]+|\d+))+)/;

/** What to say beside a message that names a flag. */
export const ABOUT_FLAGS =
  "Where a message names --set, --spec or another flag, use the form, which has every key.";

/**
 * A paragraph in which each key leads to its field.
 * @param {string} text
 */
export function paragraph(text, className = "") {
  const parts = text.split(MARKED).map((own, i) => {
    if (i % 2 === 0) return own;
    if (own.startsWith("`")) return element("code", {}, own.slice(1, -1));
    const onclick = () => visit(own);
    return hasField(own) ? element("button", { className: "link", onclick }, own) : own;
  });
  return element("p", { className }, ...parts);
}

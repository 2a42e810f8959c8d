// The dialog from which files are downloaded.

import { byId, element, fill, input, notify, part } from "./dom.js";
import { noteElement } from "./results.js";
import { download, wordsOf } from "./server.js";

/** @import { Chip, Offer } from "./types.js" */

/** These need no network. */
const ALWAYS = ["spec", "chip.zip"];
/** A browser may start to save a file this long after it was asked to, in ms. */
const SAVING = 60_000;

const labware = byId("labware", HTMLSelectElement);

/** @param {string} name */
async function save(name) {
  const made = part("made");
  made.replaceChildren(element("p", {}, `Making ${name}…`));
  try {
    const options = { isForced: input("force").checked, wells: input("wells").value };
    const [about, file] = await download({ name, labware: labware.value, ...options });
    const href = URL.createObjectURL(file);
    element("a", { href, download: about.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), SAVING);
    const [[description, ...table], commands] = [
      about.description.split("\n"),
      about.commands.join("\n"),
    ];
    made.replaceChildren(
      element("p", {}, element("b", {}, about.name), description && `: ${description}`),
      ...about.notes.filter((own) => own.isWarning).map(noteElement),
      ...(commands ? [element("pre", { id: "commands" }, commands)] : []),
      element("p", { className: "small" }, about.origin),
      ...(table.length ? [element("pre", {}, table.join("\n"))] : []),
      ...about.notes.filter((own) => !own.isWarning).map(noteElement),
    );
    made.scrollTop = 0;
  } catch (error) {
    made.replaceChildren(element("p", { className: "notice bad" }, wordsOf(error)));
  }
}

/** @param {Offer[]} offers */
export function startDownloads(offers) {
  const plateOptions = part("plate-options");
  const sections = offers.map(({ title, isPlate, rows }) => {
    const lines = rows.map(({ label, names }) => {
      // Files of one name are told apart by their formats alone.
      const isOneName = new Set(names.map((name) => name.split(".")[0])).size === 1;
      const buttons = names.map((name) => {
        const text = isOneName && names.length > 1 ? name.split(".")[1].toUpperCase() : name;
        return element("button", { name, ariaLabel: name, onclick: () => save(name) }, text);
      });
      const choices = element("div", { className: "buttons" }, ...buttons);
      return element("div", { className: "offer" }, element("span", {}, label), choices);
    });
    return element("section", {}, element("h3", {}, title), isPlate && plateOptions, ...lines);
  });
  part("offers").append(...sections);
}

/** @param {Chip} chip */
export function showDownloads({ spec, plates, isFinal, study, scene }) {
  // A plate that has just been opened is the one that is wanted.
  const known = [...labware.options].map((own) => own.value);
  const isOpened = (/** @type {string} */ name) => /\.json$/i.test(name) && !known.includes(name);
  const chosen = plates.find(isOpened) ?? labware.value;
  fill(labware, plates, () => plates.map((name) => new Option(name, name, false, name === chosen)));
  for (const own of part("offers").querySelectorAll("button")) {
    own.disabled = !isFinal && !ALWAYS.includes(own.name);
  }
  const caution = study && study.tone !== "good" ? study.lines[0] : null;
  notify(
    "download-caution",
    isFinal ? caution : "Until the chip is designed and solved, there is only its spec.",
  );
  // What was said of a file, and leave to force one, hold for that chip alone.
  fill(part("made"), [spec, scene?.network], () => {
    input("force").checked = false;
    return [
      element("p", { className: "small" }, "Each file comes with the commands that make it again."),
    ];
  });
}

// Starts the page, and joins its buttons, dialogs and dropped files to the editor.

import { button, byId, element, input, notify, part, shape } from "./dom.js";
import { showDownloads, startDownloads } from "./downloads.js";
import { showForm, stopTyping } from "./form.js";
import { letGo, showMap, startMap } from "./map.js";
import { fitted, picture } from "./picture.js";
import { showResults } from "./results.js";
import { act, catalogue, change, follow, upload, wordsOf } from "./server.js";
import { startTools } from "./tools.js";

/** @import { Action, Catalogue, View } from "./types.js" */

const [start, spec, downloads] = ["start", "spec", "downloads"].map((id) =>
  byId(id, HTMLDialogElement),
);
const specText = byId("spec-text", HTMLTextAreaElement);
const CHANGED_ELSEWHERE =
  "The settings have changed since this was opened. Apply again to replace them with this text.";

/** @type {View | undefined} */
let view;

/** @param {unknown} error */
const refuse = (error) => notify(start.open ? "start-fault" : "refusal", wordsOf(error));

/** @param {Action} action */
function perform(action) {
  stopTyping();
  letGo();
  act(action).catch(refuse);
}

function design() {
  const how = view?.chip?.estimate?.isHopeless ? "forcedDesign" : "design";
  perform(view?.isDesigning ? { kind: "cancel" } : { kind: "make", how });
}

/** @param {Promise<unknown>} opening */
async function begin(opening) {
  notify("start-fault", null);
  letGo();
  await opening.then(() => start.close(), refuse);
}

/** @param {FileList | null | undefined} files */
async function open(files) {
  // A spec goes first, so that the drawings which it names are taken for its own.
  const rank = (/** @type {File} */ file) => Number(!file.name.toLowerCase().endsWith(".toml"));
  const all = [...(files ?? [])].sort((a, b) => rank(a) - rank(b));
  if (all.length === 0) return;
  const status = start.open ? "start-task" : "opening";
  notify(status, `Reading ${all.map((file) => file.name).join(", ")}…`);
  await begin(Promise.all(all.map((file, i) => upload(file, start.open && i === 0))));
  notify(status, null);
}

/** @param {Catalogue["templates"][number]} template */
function templateButton({ name, description, scene }) {
  const shapes = picture(scene, fitted(scene, [180, 80], 6), { isSmall: true });
  return element(
    "button",
    { id: `template-${name}`, onclick: () => begin(change({ kind: "template", name })) },
    shape("svg", { viewBox: "0 0 180 80", "aria-hidden": "true" }, ...shapes),
    element("b", {}, name),
    element("span", { className: "small" }, description),
  );
}

async function applySpec() {
  const present = view?.chip?.spec ?? "";
  if (specText.defaultValue !== present) {
    specText.defaultValue = present;
    return notify("spec-fault", CHANGED_ELSEWHERE);
  }
  try {
    await change({ kind: "spec", text: specText.value });
    specText.defaultValue = "";
    spec.close();
  } catch (error) {
    notify("spec-fault", wordsOf(error));
  }
}

function listen() {
  button("new").onclick = () => start.showModal();
  button("undo").onclick = () => perform({ kind: "undo" });
  button("redo").onclick = () => perform({ kind: "redo" });
  button("design").onclick = design;
  button("show-downloads").onclick = () => downloads.showModal();
  button("show-spec").onclick = () => {
    // Text that was typed and not applied stays, until the spec itself changes.
    if (specText.defaultValue !== view?.chip?.spec) {
      specText.value = specText.defaultValue = view?.chip?.spec ?? "";
    }
    notify("spec-fault", null);
    spec.showModal();
  };
  button("apply-spec").onclick = applySpec;
  for (const own of document.querySelectorAll("button")) {
    if (own.matches(".close")) own.onclick = () => own.closest("dialog")?.close();
    if (own.matches(".open")) own.onclick = () => input("file").click();
  }
  start.oncancel = (event) => view?.chip || event.preventDefault();
  part("settings").onsubmit = (event) => event.preventDefault();
  part("drawing").oninput = () => {
    const showsChannels = input("shows-channels").checked;
    perform({ kind: "change", change: { kind: "drawing", showsChannels } });
  };
  input("file").onchange = () => {
    void open(input("file").files);
    input("file").value = "";
  };
  document.ondragover =
    document.ondragleave =
    document.ondrop =
      (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        document.body.classList.toggle("dragging", event.type === "dragover");
        if (event.type === "drop") void open(event.dataTransfer.files);
      };
  document.onkeydown = (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
    if (key === "z" || key === "y")
      perform({ kind: key === "y" || event.shiftKey ? "redo" : "undo" });
    else if (key === "enter") design();
    else return;
    event.preventDefault();
  };
}

/** @param {View} shown */
function show(shown) {
  const { chip, task, isDesigning } = (view = shown);
  notify("banner", shown.unsaved);
  button("close-start").hidden = !chip;
  if (!chip) return start.open || start.showModal();
  document.querySelector("main")?.removeAttribute("hidden");
  document.title = `${chip.name} – perfuse`;
  part("name").textContent = chip.name;
  button("undo").disabled = !shown.canUndo;
  button("redo").disabled = !shown.canRedo;
  const isDrawn = chip.drawing?.showsChannels ?? false;
  const verb = chip.estimate?.isHopeless
    ? "Design anyway"
    : isDrawn
      ? "Design a better one"
      : "Design";
  button("design").textContent = isDesigning ? "Cancel" : verb;
  // The form is out of reach during a design, and the focus must not be lost with it.
  if (isDesigning && part("settings").contains(document.activeElement)) button("design").focus();
  part("settings").inert = isDesigning;
  part("drawing").hidden = !chip.drawing;
  part("drawing-name").textContent = chip.drawing?.name ?? "";
  input(isDrawn ? "shows-channels" : "shows-outline").checked = true;
  const isChecked = task === null || chip.scene !== null || chip.errors.length > 0;
  showForm(chip.form, isChecked ? chip.errors : null);
  showMap(shown);
  showResults(shown);
  showDownloads(chip);
}

listen();
try {
  const { version, templates, cellTypes, downloads: offers } = await catalogue();
  part("version").textContent = version;
  part("templates").append(...templates.map(templateButton));
  startTools(cellTypes, letGo);
  startDownloads(offers);
  startMap();
  await follow(show, (text) => notify("banner", text ?? view?.unsaved));
} catch (error) {
  notify("banner", wordsOf(error));
}

// The map's tools, their buttons and their options.

import { byId, element, input, notify, part } from "./dom.js";

/** @import { Change, ChannelChange, Network, Tool } from "./types.js" */

const cellType = byId("paint-type", HTMLSelectElement);

/** @type {(name: string, label: string) => Tool} */
const port = (name, label) => ({
  name,
  label,
  hint: `Click where the ${name} is to be. The nearest one moves there.`,
  takes: "place",
  change: ([at]) => ({
    kind: "port",
    isInlet: name === "inlet",
    at,
    isAnother: input("another").checked,
  }),
});

/** @type {(change: ChannelChange) => Change} */
const channels = (change) => ({ kind: "channels", change });

/** @type {Tool[]} */
const TOOLS = [
  {
    name: "look",
    label: "Look",
    hint: "Point at the gel to read its oxygen. Drag to pan.",
    takes: "nothing",
  },
  port("inlet", "Inlet"),
  port("outlet", "Outlet"),
  {
    name: "paint",
    label: "Paint region",
    hint: "Dab, drag or encircle.",
    takes: "stroke",
    change: (stroke) => ({
      kind: "paint",
      stroke,
      brush: input("brush").value,
      cells: cellType.value ? [cellType.value, input("paint-density").value] : null,
    }),
  },
  {
    name: "move",
    label: "Move junction",
    hint: "Drag a marked junction, or click it and then its new place.",
    takes: "line",
    needs: "movable",
    change: ([from, to], reach) => channels({ kind: "move", from, to, reach }),
  },
  {
    name: "add",
    label: "Add channel",
    hint: "Drag from one channel to another, or click each in turn.",
    takes: "line",
    needs: "movable",
    change: ([from, to], reach) => channels({ kind: "add", from, to, reach }),
  },
  {
    name: "remove",
    label: "Remove",
    hint: "Click a channel to remove it, from junction to junction.",
    takes: "place",
    needs: "movable",
    change: ([at], reach) => channels({ kind: "remove", at, reach }),
  },
  {
    name: "block",
    label: "Block",
    hint: "Click a channel to close it as a bubble would, and again to open it.",
    takes: "place",
    needs: "network",
    change: ([at], reach) => {
      const layer = Math.max(Math.round(input("layer").valueAsNumber) || 1, 1);
      return channels({ kind: "block", at, layer, reach });
    },
  },
];

export let tool = TOOLS[0];
/** @type {Network | null} */
let network = null;
let onChoice = () => {};

const buttons = TOOLS.map((own) =>
  element("button", { id: `tool-${own.name}`, onclick: () => choose(own) }, own.label),
);

/** @param {Tool} own */
const isUsable = ({ needs }) => !needs || (needs === "network" ? !!network : !!network?.isMovable);

function showChoice() {
  TOOLS.forEach((own, i) => {
    buttons[i].ariaPressed = String(own === tool);
    buttons[i].disabled = !isUsable(own);
    const why = network ? "Channels that are drawn by their walls stay as drawn" : "Design first";
    buttons[i].title = isUsable(own) ? "" : why;
  });
  part("hint").textContent = tool.hint;
  for (const label of part("options").querySelectorAll("label")) {
    label.hidden = !label.dataset.tools?.split(" ").includes(tool.name);
  }
  if ((network?.layers ?? 1) === 1) {
    part("layer-label").hidden = true;
    input("layer").value = "1";
  }
  input("layer").max = String(network?.layers ?? 1);
}

/** @param {Tool} chosen */
function choose(chosen) {
  tool = chosen;
  notify("refusal", null);
  showChoice();
  onChoice();
}

/**
 * @param {string[]} cellTypes
 * @param {() => void} listener Is called when another tool is chosen.
 */
export function startTools(cellTypes, listener) {
  onChoice = listener;
  cellType.append(...cellTypes.map((name) => new Option(name)), new Option("no cells", ""));
  cellType.onchange = () => (input("paint-density").disabled = !cellType.value);
  part("tools").append(...buttons);
  showChoice();
}

/** @param {Network | null} shown */
export function showTools(shown) {
  network = shown;
  if (isUsable(tool)) showChoice();
  else choose(TOOLS[0]);
}

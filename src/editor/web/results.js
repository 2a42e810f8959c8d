// The cards beside the map: what is wrong, the verdict, the rules, the advice and the estimate.

import { element, fill, notify, part } from "./dom.js";
import { visit } from "./form.js";
import { act, wordsOf } from "./server.js";
import { ABOUT_FLAGS, paragraph } from "./words.js";

/** @import { Action, Advice, Chip, Fault, Note, View } from "./types.js" */
/** @typedef {Node | string | null | undefined | false} Child */

/** @type {(title: string, tone: string, ...children: Child[]) => HTMLElement} */
const card = (title, tone, ...children) =>
  element("section", { className: `card ${tone}` }, element("h2", {}, title), ...children);
/** @type {(title: string, ...children: Child[]) => HTMLElement} */
const fold = (title, ...children) =>
  element("details", {}, element("summary", { id: `fold:${title}` }, title), ...children);

/** @param {[string, string][]} rows */
function table(rows) {
  const cells = rows.flatMap(([label, text]) => [
    element("dt", {}, label),
    element("dd", {}, text),
  ]);
  return element("dl", {}, ...cells);
}

/** @type {(label: string, action: Action) => HTMLElement} */
function actionButton(label, action) {
  const onclick = () => {
    // The button goes once it has acted, and the focus must not be lost with it.
    part("results").focus();
    act(action).catch((error) => notify("refusal", wordsOf(error)));
  };
  return element("button", { onclick }, label);
}

/** @param {Advice} advice */
function adviceCard({ text, set, then }) {
  const label = then ? `Apply, and ${then} again` : "Apply";
  const apply = set && actionButton(label, { kind: "follow", set, then });
  return card("Advice", "advice", paragraph(text), apply);
}

/**
 * @param {Fault} fault
 * @param {boolean} hasNetwork If so, the fault concerns only a new one.
 */
function faultCard({ key, text }, hasNetwork) {
  const link = key && element("button", { className: "link", onclick: () => visit(key) }, key);
  return card(
    hasNetwork ? "Before designing again" : "To put right",
    hasNetwork ? "wary" : "bad",
    link,
    paragraph(text),
  );
}

/** @param {Note} note */
export const noteElement = ({ text, isWarning }) =>
  paragraph(text, `notice ${isWarning ? "wary" : "plain"}`);

/**
 * @param {NonNullable<Chip["study"]>} study
 * @param {boolean} isFinal
 */
function verdictCard({ tone, lines: [headline, ...grounds], rows, misses }, isFinal) {
  return card(
    isFinal ? "Verdict" : "Rough verdict",
    tone,
    paragraph(headline, "headline"),
    ...grounds.slice(0, 2).map((own) => paragraph(own)),
    table(rows.filter(([label]) => ["Stack", "Pump", "Flow", "Blocked"].includes(label))),
    ...misses.map((own) => paragraph(own, "notice bad")),
    fold("Assumptions and figures", ...grounds.slice(2).map((own) => paragraph(own)), table(rows)),
  );
}

/** @param {NonNullable<Chip["rules"]>} rules */
function rulesCard({ tone, text, violations, canRepair }) {
  const list = element("ul", {}, ...violations.map((own) => element("li", {}, own)));
  const repair = canRepair && actionButton("Repair", { kind: "make", how: "repair" });
  return card(
    "Printer's rules",
    tone,
    paragraph(text[0].toUpperCase() + text.slice(1)),
    violations.length > 0 && list,
    repair,
  );
}

/** @param {NonNullable<Chip["estimate"]>} estimate */
function estimateCard({ tone, lines: [headline, caveats], rows }) {
  const all = [paragraph(headline, "headline"), table(rows), paragraph(caveats, "small")];
  return card("Estimate", tone, ...all);
}

/** @param {View} view */
export function showResults({ version, chip, task, detail, isDesigning }) {
  if (!chip) return;
  const { errors, outdated, study, rules, estimate, notes } = chip;
  const doing = task && task[0].toUpperCase() + task.slice(1) + (detail ? `: ${detail}` : "…");
  part("task").textContent = doing ?? "Up to date";
  part("task").classList.toggle("working", task !== null);
  part("results").dataset.version = String(version);
  part("results").ariaBusy = String(task !== null);

  const discard = { kind: /** @type {const} */ ("discardNetwork") };
  fill(part("problems"), [errors, outdated, !study], () => [
    ...errors.map((own) => faultCard(own, !!study)),
    !!outdated &&
      card(
        "Design again",
        "wary",
        paragraph(outdated),
        actionButton("Discard that network", { kind: "change", change: discard }),
      ),
  ]);
  const hasNetwork = (chip.hasNetwork && !outdated) || chip.drawing?.showsChannels;
  const awaited = task && (isDesigning ? "Designing…" : hasNetwork && "Solving…");
  const progress = isDesigning && doing;
  fill(part("verdict"), [study, chip.isFinal, !study && [awaited, progress]], () => [
    study && verdictCard(study, chip.isFinal),
    !study &&
      !!awaited &&
      card("Verdict", "plain", paragraph(awaited, "headline"), progress && paragraph(progress)),
  ]);
  fill(part("rules"), rules, () => [rules && rulesCard(rules)]);

  // The estimate gives way to a verdict. It comes so soon that the last one stays until then.
  const isEstimated = !study && !awaited;
  const advice = study?.advice ?? (isEstimated ? estimate?.advice : null) ?? [];
  fill(part("advice"), advice, () => advice.map(adviceCard));
  const awaitsEstimate = isEstimated && !estimate && task !== null && errors.length === 0;
  part("estimate").classList.toggle("stale", awaitsEstimate);
  const shown = isEstimated && estimate;
  if (!awaitsEstimate) fill(part("estimate"), shown, () => [shown && estimateCard(shown)]);

  const remarks = [...(study?.warnings ?? []).map((text) => ({ text, isWarning: true })), ...notes];
  const plain = remarks.filter((own) => !own.isWarning).map((own) => element("li", {}, own.text));
  fill(part("remarks"), remarks, () => [
    ...remarks.filter((own) => own.isWarning).map(noteElement),
    remarks.some((own) => own.isWarning && own.text.includes(" --")) &&
      paragraph(ABOUT_FLAGS, "small"),
    plain.length > 0 &&
      card("As it was read", "plain", element("ul", { className: "small" }, ...plain)),
  ]);
}

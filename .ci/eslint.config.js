// For .ci/javascript. Paths are from the repository's root.

import { readFileSync } from "node:fs";
import { resolve } from "node:path";

import js from "@eslint/js";
import globals from "globals";

const REPORT = "crates/export/src/report";

/** The report's scripts, in the order in which the page joins them. */
const scripts = Array.from(
  readFileSync(`${REPORT}/page.rs`, "utf8").matchAll(/include_str!\("(web\/[^"]+\.js)"\)/g),
  ([, path]) => resolve(REPORT, path),
);
const textOf = (paths) => paths.map((path) => readFileSync(path, "utf8")).join("");
const linesIn = (paths) => textOf(paths).split("\n").length - 1;

/** Lints each script within the one module that they make, so names are followed across files. */
const joined = {
  preprocess(_, path) {
    if (!scripts.includes(path)) throw new Error(`page.rs does not include ${path}`);
    return [textOf(scripts)];
  },
  postprocess([messages], path) {
    const [before, own] = [scripts.slice(0, scripts.indexOf(path)), [path]].map(linesIn);
    const isLast = path === scripts.at(-1);
    return messages
      .filter(({ line }) => line > before && (isLast || line <= before + own))
      .map((message) => ({
        ...message,
        line: message.line - before,
        endLine: message.endLine && message.endLine - before,
      }));
  },
};

export default [
  js.configs.recommended,
  { languageOptions: { ecmaVersion: 2023, sourceType: "module", globals: globals.browser } },
  { files: [`${REPORT}/web/*.js`], processor: joined },
];

// The page's requests. Those that change anything go one at a time, in order.

/** @import { Action, Catalogue, Change, Fault, Made, Point, Request, View } from "./types.js" */

const STOPPED = "The editor has stopped. Your work is kept: run `perfuse ui` again as before.";
/** In ms. */
const RETRY = 2000;

/** What the editor, or the lack of it, has refused. */
export class Refusal extends Error {
  /** @param {Fault} fault */
  constructor({ key, text }) {
    super(text);
    this.key = key;
  }
}

/**
 * @param {string} path
 * @param {Record<string, string | number | boolean>} query
 * @param {BodyInit} [body]
 */
async function request(path, query = {}, body = undefined) {
  const pairs = Object.entries(query).map(([name, value]) => [name, String(value)]);
  const options = body === undefined ? {} : { method: "POST", body };
  const response = await fetch(`${path}?${new URLSearchParams(pairs)}`, options).catch(() => null);
  if (response?.ok) return response;
  // Another run's server refuses this page's token.
  if (!response || response.status === 403) throw new Refusal({ key: null, text: STOPPED });
  const isFault = response.headers.get("content-type") === "application/json";
  throw new Refusal(isFault ? await response.json() : { key: null, text: await response.text() });
}

let queue = Promise.resolve();
let waiting = 0;
/** The first version of the view that shows the last change. */
let awaited = 0;
let onSettled = () => {};

/**
 * @param {() => Promise<Response>} send
 * @returns {Promise<void>}
 */
function inTurn(send) {
  waiting++;
  const done = queue.then(async () => {
    try {
      awaited = await (await send()).json();
    } finally {
      waiting--;
      onSettled();
    }
  });
  queue = done.catch(() => {});
  return done;
}

/** @param {Action} action */
export const act = (action) => inTurn(() => request("action", {}, JSON.stringify(action)));
/** @param {Change} change */
export const change = (change) => act({ kind: "change", change });

/**
 * @param {File} file
 * @param {boolean} starts Whether it starts a new chip, or joins the present one.
 */
export function upload(file, starts) {
  const about = { name: file.name, size: file.size, starts };
  return inTurn(() => request("upload", about).then(() => request("upload", about, file)));
}

/**
 * Calls `show` with each view that is up to date with the page's changes, and `fail` with why
 * there is none, or with nothing once there is one again.
 * @param {(view: View) => void} show
 * @param {(text: string | null) => void} fail
 */
export async function follow(show, fail) {
  /** @type {View | undefined} */
  let last;
  onSettled = () => last && waiting === 0 && last.version >= awaited && show(last);
  for (;;) {
    try {
      last = await (await request("view", { after: last?.version ?? 0 })).json();
      fail(null);
    } catch (error) {
      fail(error instanceof Refusal ? error.message : STOPPED);
      await new Promise((done) => setTimeout(done, RETRY));
      continue;
    }
    onSettled();
  }
}

/** @returns {Promise<Catalogue>} */
export const catalogue = async () => (await request("catalogue")).json();

/**
 * @param {Point} at
 * @param {boolean} ladder
 * @returns {Promise<string | null>}
 */
export const reading = async ([x, y], ladder) =>
  (await request("reading", { x, y, ladder })).json();

/**
 * @param {Request} wanted
 * @returns {Promise<[Made, Blob]>}
 */
export async function download(wanted) {
  await queue;
  const response = await request("download", {}, JSON.stringify(wanted));
  const bytes = new Uint8Array(await response.arrayBuffer());
  const end = bytes.indexOf("\n".charCodeAt(0));
  const made = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  return [made, new Blob([bytes.subarray(end + 1)], { type: "application/octet-stream" })];
}

/**
 * The words of whatever a request threw.
 * @param {unknown} error
 */
export const wordsOf = (error) => (error instanceof Error ? error.message : String(error));

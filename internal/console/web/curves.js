// The curves of the ticked runs. Each is fetched once, and one at a time.

import { get, settings } from "./api.js";
import { Queue } from "./queue.js";

const mostKept = 400; // curves, which take some 40 MB
const redraw = 500; // ms between two drawings, while curves are still arriving

const queue = new Queue(1);
/** By run, edition and query; oldest first. @type {Map<string, import("./api.js").Plotted>} */
const kept = new Map();
/** A run's edition changes whenever its curve could. One that is still recording has none. @type {Record<number, string>} */
let editions = {};

/** Notes the editions in a list of runs that has just been read. @param {import("./api.js").Listed} listed */
export function noteEditions(listed) {
  editions = { ...editions, ...listed.editions };
}

/** Has the editions read again, since any run may have been changed meanwhile. */
export function forgetEditions() {
  editions = {};
}

/**
 * Gives a run's curve, or undefined if it cannot be read or is no longer wanted.
 * @param {number} run @param {URLSearchParams} query @param {() => boolean} wanted
 */
async function curveOf(run, query, wanted) {
  const edition = editions[run];
  const key = `${run} ${edition} ${settings.units} ${query}`;
  return kept.get(key) ?? queue.run(async () => {
    if (kept.has(key) || !wanted()) return kept.get(key);
    const units = settings.units;
    /** @type {import("./api.js").Plotted | undefined} */
    const curve = await get(`runs/${run}/plot?${query}`).catch(() => undefined);
    if (curve && edition && units === settings.units) kept.set(key, curve);
    if (kept.size > mostKept) kept.delete([...kept.keys()][0]);
    return curve;
  });
}

/**
 * Shows some runs' curves as they arrive, less any that cannot be read.
 * @param {number[]} runs @param {Record<string, string>} query @param {() => boolean} wanted false once something else has been asked for
 * @param {(curves: import("./api.js").Plotted[], awaited: number) => void} show
 */
export async function showCurvesOf(runs, query, wanted, show) {
  if (runs.some((run) => !editions[run])) noteEditions(await get("runs?tables&all"));
  const stated = new URLSearchParams(Object.entries(query).filter(([, value]) => value));
  const curves = [];
  let drawn = performance.now();
  for (const [place, run] of runs.entries()) {
    if (wanted() && performance.now() - drawn > redraw) {
      show(curves, runs.length - place);
      drawn = performance.now();
    }
    const curve = await curveOf(run, stated, wanted);
    if (!wanted()) return;
    if (curve) curves.push(curve);
  }
  if (wanted()) show(curves, 0);
}

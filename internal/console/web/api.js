// Requests to the station, and the shapes of its answers.

import { Queue } from "./queue.js";

/** @typedef {{value: number, unit: string}} Quantity */
/** align has r for each column of numbers. @typedef {{title: string, key?: string, head?: string[], columns?: string[], align?: string, rows: string[][]}} Table */
/** One result, in words. @typedef {{key: string, label: string, value: string, range?: string, meaning?: string}} ResultLine */
/** @typedef {{code: string, label: string, text: string}} Notice */
/** @typedef {{code: string, message: string, note?: boolean}} Warning */
/** @typedef {{level: string, subject: string, message: string}} Finding */
/** @typedef {{name: string, value?: Quantity, quality: string, rate?: Quantity, calibrated?: string, due?: string, zeroed: boolean}} Channel */
/** @typedef {{name: string, bus: string, rate_achieved: Quantity, failures: number, missed_polls: number, error?: string}} Device */
/** @typedef {{load: Quantity, doubtful: boolean, message: string}} UnderLoad */
/** @typedef {{rig: string, simulated: boolean, load?: Quantity, slip?: Quantity, under_load?: UnderLoad, stale: string[], channels: Channel[], devices: Device[]}} Rig */
/** @typedef {{time: Quantity, kind: string, message: string}} RunEvent */
/**
 * @typedef {{run: number, specimen: string, driven: boolean, purpose: string, state: string, step?: string, reason?: string, limit?: string,
 *   fractured?: boolean, elapsed: Quantity, stop?: string, look_at_frame?: boolean, under_load?: UnderLoad, peak_load: Quantity, slip_rate?: Quantity, slip_load?: Quantity,
 *   slip_limit: Quantity, limits: Record<string, Quantity>, events: RunEvent[], logged: number, curve: number[][]}} Progress
 */
/** @typedef {{rig?: Rig, test?: Progress, concluded?: boolean, problems?: string[], predicted?: {model: string, capacity: Quantity}}} Live */
/** @typedef {{key: string, value: string}} Field */
/** @typedef {{id: string, tested: boolean, fields: Field[]}} Planned */
/** @typedef {{run: number, specimen: string, status: string, reason: string, continuable: boolean}} LastTest */
/**
 * @typedef {{units: string, has_rig: boolean, demo: boolean, view_only: boolean, read_only: boolean, procedures: string[], matrix: Planned[],
 *   matrix_error: string, bolts: string[], strokes?: string[], failure_modes: string[], last_test?: LastTest, lane_key?: string}} Setup
 */
/** @typedef {{number: number, created: string, operator: string, kind: string, text: string, withdrawn?: string}} Note */
/** @typedef {{slip_load?: Quantity, slip_case?: string, yield_strength?: Quantity, modulus?: Quantity, found: string}} Candidate */
/**
 * @typedef {{run: number, specimen: string, series?: string, group?: string, status: string, reason?: string, simulated: boolean, excluded?: string,
 *   discarded?: string, counted_run?: number,
 *   started: string, file?: string, relief?: boolean, duplicate?: boolean, failure_mode?: string, signed?: {by: string, at: string}, fingerprint?: string,
 *   notes?: Note[], results: Record<string, Quantity | string>, warnings: Warning[], candidates?: Candidate[], events?: RunEvent[]}} Run
 */
/**
 * @typedef {{data: Run, title: string, marks: Notice[], headline: ResultLine[], changes: string[], tables: Table[], fields: Field[],
 *   specimen_digest: string}} Shown
 */
/** @typedef {{data: Run[], tables: Table[], editions: Record<number, string>}} Listed */
/** @typedef {{key: string, label: string, unit: string}} Axis */
/**
 * @typedef {{run: number, specimen: string, simulated: boolean, x: Axis, y: Axis, axes: Axis[], points: number[][], whole: boolean,
 *   marks: import("./paint.js").Mark[]}} Plotted
 */

/** A refusal by the station, with what it said about each field. */
export class Refusal extends Error {
  /** @param {{error: string, fields?: Record<string, string>, findings?: Finding[]}} answer @param {number} status */
  constructor(answer, status) {
    super(answer.error);
    this.status = status;
    this.fields = answer.fields ?? {};
    this.findings = answer.findings ?? [];
  }
}

export const settings = { units: localStorage.getItem("units") ?? "", operator: localStorage.getItem("operator") ?? "", laneKey: "" };

/** @param {string} path below /api/ @param {Record<string, string>} [more] of its query @returns {string} */
export function url(path, more = {}) {
  return `/api/${path}${path.includes("?") ? "&" : "?"}${new URLSearchParams({ units: settings.units, ...more })}`;
}

/** Sends a request at once. @param {string} path @param {RequestInit} options @returns {Promise<any>} */
export async function send(path, options) {
  const response = await fetch(url(path, options.method ? { operator: settings.operator } : {}), options);
  if (response.ok) return response.json();
  const answer = await response.json().catch(() => ({ error: `the answer was ${response.status} ${response.statusText}` }));
  throw new Refusal(answer, response.status);
}

/**
 * Sends a request that must never wait. A browser keeps six connections to the station, for all its tabs,
 * pictures and downloads together. But requests that carry no cookie have six of their own: the lane.
 * @param {string} path one of lanePaths @param {RequestInit} options
 */
export async function sendOnLane(path, options) {
  const headers = new Headers(settings.laneKey ? { Authorization: `Bearer ${settings.laneKey}` } : {});
  try {
    return await send(path, { ...options, headers, credentials: "omit", cache: "no-store", priority: "high" });
  } catch (error) {
    const needsCookie = error instanceof Refusal && [401, 403].includes(error.status); // as before the key is known
    if (needsCookie) return send(path, options);
    throw error;
  }
}

/** The station has the same list. */
const lanePaths = ["live", "test/stop", "test/hold", "test/press"];
/** Requests for stored runs. Two at a time leave most connections free, for other tabs too. */
const desk = new Queue(2);

/** @param {string} path @param {RequestInit} options @param {number} [patience] in ms */
function request(path, options, patience) {
  const timed = () => ({ ...options, signal: patience ? AbortSignal.timeout(patience) : undefined });
  if (lanePaths.includes(path)) return sendOnLane(path, timed());
  const atFrame = /^(setup|procedure|test|rig)\b/.test(path);
  return atFrame ? send(path, timed()) : desk.run(() => send(path, timed()));
}

/** @param {string} path @param {number} [patience] in ms @returns {Promise<any>} */
export function get(path, patience) {
  return request(path, {}, patience);
}

/** @param {string} path @param {object} [body] JSON, or a file @param {number} [patience] in ms @returns {Promise<any>} */
export function post(path, body = {}, patience) {
  return request(path, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) }, patience);
}

/** Gives a test of whether an answer is to the latest question; call it as each is asked. */
export function turns() {
  let latest = 0;
  return () => {
    const turn = ++latest;
    return () => turn === latest;
  };
}

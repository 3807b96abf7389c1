// What the pages share: the station's set-up, who is operating, and what outlasts a reload.

import { get, settings } from "./api.js";
import { byId, control } from "./dom.js";

export const station = {
  setup: /** @type {import("./api.js").Setup} */ ({}),
  /** The runs that are ticked to be plotted together. @type {Set<number>} */
  ticked: new Set(),
};

export async function readSetup() {
  station.setup = await get("setup");
  settings.laneKey = station.setup.lane_key ?? "";
}

/** Refuses to go on until someone has given their name. */
export function needOperator() {
  if (settings.operator) return;
  byId("operator").ariaInvalid = "true";
  byId("operator").focus();
  throw new Error("Type your name at the top of the page first.");
}

export function initOperator() {
  control("operator").value = settings.operator;
  byId("operator").addEventListener("input", () => {
    settings.operator = control("operator").value.trim();
    localStorage.setItem("operator", settings.operator);
    byId("operator").ariaInvalid = null;
  });
}

/** @param {string} name @param {unknown} value kept for this tab; undefined forgets it */
export function keep(name, value) {
  sessionStorage.setItem(name, JSON.stringify(value ?? null));
}

/** @param {string} name @returns {any} null if nothing is kept */
export function kept(name) {
  return JSON.parse(sessionStorage.getItem(name) ?? "null");
}

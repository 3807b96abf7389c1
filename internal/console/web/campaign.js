// The campaign page.

import { get } from "./api.js";
import { act, byId, control, links, note, table, warnings } from "./dom.js";

export async function showCampaign() {
  const cohort = control("cohort").checked ? "?simulated" : "?";
  const answer = await get(`campaign${cohort}&tables`);
  const { simulated, runs, excluded } = answer.data;
  const files = { Report: `report.html${cohort}`, PDF: `report.pdf${cohort}`, CSV: `export.csv${cohort}`, Excel: `export.xlsx${cohort}` };
  byId("campaign-links").replaceChildren(...links("campaign", files));
  byId("campaign").replaceChildren(
    note(simulated ? "notice" : "quiet", `${simulated ? "SIMULATED: " : ""}${runs.length} runs, and ${excluded.length} excluded.`),
    ...warnings(answer.data.warnings), ...answer.tables.map((/** @type {import("./api.js").Table} */ t) => table(t)),
  );
}

/** @param {import("./api.js").Setup} setup */
export function initCampaign(setup) {
  control("cohort").checked = setup.demo;
  act("cohort", "problem", showCampaign);
}

// The Campaign page: its statistics, its charts, and the class of a surface.

import { get, post, turns } from "./api.js";
import { act, attempt, byId, control, links, make, note, offer, tables, warnings } from "./dom.js";
import { field, valuesOf } from "./form.js";
import { Plot } from "./plot.js";
import { station } from "./station.js";

/** @typedef {{caption: string, x: string, y: string, log_x: boolean, simulated: boolean, lines: import("./paint.js").Line[]}} Chart */

const [askCampaign, askVerdict] = [turns(), turns()];

/** @param {Record<string, string>} [more] */
function query(more = {}) {
  const all = new URLSearchParams(more);
  if (control("cohort").checked) all.set("simulated", "");
  if (control("phi").checked) all.set("phi", "");
  return all;
}

/** @param {Chart} chart */
function figure({ caption, x, y, log_x: logX, simulated, lines }) {
  const plot = new Plot(make("div", { className: "short" }));
  plot.show({ x: { label: x }, y: { label: y }, logX, simulated, lines });
  return make("figure", { className: "card chart" }, make("figcaption", {}, caption), plot.root);
}

async function qualify() {
  const latest = askVerdict();
  const asked = query({ group: control("group").value, ...valuesOf(byId("criteria")) });
  byId("summary-links").replaceChildren();
  const { data, tables: found } = await get(`qualify?tables&${asked}`);
  if (!latest()) return;
  byId("summary-links").replaceChildren(...links("qualify", { Summary: `report.html?${asked}`, PDF: `report.pdf?${asked}` }));
  const [verdict, ...rest] = tables(found);
  const detail = make("details", {}, make("summary", {}, "Its tests"), ...rest);
  byId("qualified").replaceChildren(verdict, ...warnings(data.warnings), note("quiet", "No conformity with a standard is claimed."), detail);
}

/** @param {import("./api.js").Run[]} runs */
function offerGroups(runs) {
  const surfaces = runs.filter((run) => run.results.k_s || run.results.creep_slip);
  const groups = [...new Set(surfaces.map((run) => run.group ?? ""))].filter(Boolean);
  offer("group", groups);
  byId("qualify").hidden = !groups.length;
  if (groups.length) attempt(byId("qualified"), qualify);
}

export async function showCampaign() {
  const latest = askCampaign();
  const [{ data, tables: found }, charts] = await Promise.all([get(`campaign?tables&${query()}`), get(`campaign/charts?${query()}`)]);
  if (!latest()) return;
  const files = { Report: `report.html?${query()}`, PDF: `report.pdf?${query()}`, CSV: `export.csv?${query()}`, Excel: `export.xlsx?${query()}` };
  byId("campaign-links").replaceChildren(...links("campaign", files));
  byId("campaign-count").replaceChildren(`${data.runs.length} runs, and ${data.excluded.length} excluded `, data.simulated ? make("span", { className: "tag" }, "SIMULATED") : "");
  byId("campaign-remarks").replaceChildren(...warnings(data.warnings));
  byId("campaign-tables").replaceChildren(...tables(found));
  byId("charts").replaceChildren(...charts.map(figure));
  offerGroups(data.runs);
}

async function reprocess() {
  byId("reprocessed").replaceChildren(note("quiet", "Reprocessing…"));
  /** @type {{data: import("./api.js").Run[], tables: import("./api.js").Table[]}} */
  const { data, tables: changes } = await post("reprocess?tables", { slip_limit: control("all-limit").value });
  const failures = data.flatMap((run) => run.warnings).filter((w) => w.code === "not_reprocessed");
  control("all-limit").value = "";
  byId("reprocessed").replaceChildren(note("passed", `Runs reprocessed: ${data.length}. With changed results: ${changes.length}.`), ...warnings(failures),
    make("div", { className: "scroll" }, ...tables(changes)));
  await showCampaign();
}

export function initCampaign() {
  control("cohort").checked = station.setup.demo;
  byId("criteria").append(field("specimens", "Specimens needed", "5"), field("class-a", "Class A from", "0.30"), field("class-b", "Class B from", "0.50"));
  for (const id of ["cohort", "phi"]) act(id, "problem", showCampaign);
  for (const id of ["group", "qualify"]) act(id, "qualified", qualify);
  act("reprocess-all", "reprocessed", reprocess);
}

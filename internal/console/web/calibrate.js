// Calibrating a channel against references.

import { post } from "./api.js";
import { act, button, byId, control, note, table, tables } from "./dom.js";
import { field, valuesOf } from "./form.js";
import { keep, kept } from "./station.js";

/** Points are dear, so each channel's outlast a reload. @param {string} channel @returns {{raw: number, reference: string}[]} */
function pointsOf(channel) {
  return kept(`points ${channel}`) ?? [];
}

/** @param {string} channel @param {object[]} points */
function setPoints(channel, points) {
  keep(`points ${channel}`, points);
  showPoints();
}

function forgetFit() {
  byId("fitted").replaceChildren();
  control("save-fit").disabled = true;
}

export function showPoints() {
  const channel = control("channel").value;
  const points = pointsOf(channel);
  const rows = points.map((p) => [p.reference, String(Number(p.raw.toPrecision(8))), button("Remove", () => setPoints(channel, points.filter((other) => other !== p)), "link")]);
  byId("points").replaceChildren(rows.length ? table({ head: ["Reference", "Raw reading", ""], align: "rrl", rows }) : note("quiet", "Take three points or more, so that the fit can be checked."));
  forgetFit();
}

async function takePoint() {
  const channel = control("channel").value;
  byId("fitted").replaceChildren(note("quiet", "Reading…"));
  const point = await post("rig/measure", { channel, reference: control("reference").value });
  control("reference").value = "";
  setPoints(channel, [...pointsOf(channel), point]);
}

/** @param {boolean} save */
async function fit(save) {
  const channel = control("channel").value;
  forgetFit();
  const { data, tables: found } = await post("rig/calibrate?tables", { ...valuesOf(byId("fit-fields")), channel, points: pointsOf(channel), save });
  if (save) setPoints(channel, []);
  byId("fitted").replaceChildren(...tables(found));
  if (data.warning) byId("fitted").append(note("warning", data.warning));
  if (data.uncertainty) byId("fitted").append(note("quiet", `Standard uncertainty: ${data.uncertainty.value.toFixed(3)} %`));
  if (!data.passed) byId("fitted").append(note("error", "A residual is over ±1 %. Check the points, or try another fit."));
  if (save) byId("fitted").append(note("passed", `Saved in ${data.saved}. Zero ${channel} before the next test.`));
  control("save-fit").disabled = save || !data.passed || channel !== control("channel").value;
}

export function initCalibration() {
  byId("fit-fields").append(field("fit", "Fit", ["linear", "poly2", "poly3", "table"], "linear"), field("uncertainty", "Their uncertainty", "0.1 %"),
    field("serial", "Serial number", ""), field("due", "Due, if not in a year", "2030-01-31"));
  byId("fit-fields").addEventListener("input", forgetFit);
  act("point", "fitted", takePoint);
  act("fit", "fitted", () => fit(false));
  act("save-fit", "fitted", () => fit(true));
}

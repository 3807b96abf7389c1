// One run's page: its results, the decisions about them, and its signature.

import { fillAmendment, initAmend } from "./amend.js";
import { get, post, turns } from "./api.js";
import { act, button, byId, control, links, make, messageOf, note, setText, table, typeset, warnings, when } from "./dom.js";
import { initRunPlot, plotRun } from "./runplot.js";
import { needsReview } from "./runs.js";
import { needOperator } from "./station.js";
import { Story } from "./story.js";

const ask = turns();
/** @type {Story} */
let story;
/** @type {import("./api.js").Run | undefined} */
let opened;
let specimenShown = "";
/** The amendment that waits for its reason. */
let proposal = {};

/** @param {import("./api.js").ResultLine} line */
function tile({ label, value, range = "", meaning = "" }) {
  return make("div", { title: meaning }, make("span", {}, ...typeset(label)), make("strong", {}, value), make("span", {}, range));
}

/** @param {import("./api.js").Shown} shown */
function tags({ data, marks: notices }) {
  const tag = (/** @type {string} */ text, kind = "") => make("span", { className: `tag ${kind}` }, text);
  const marks = notices.map((notice) => tag(notice.label));
  if (data.signed) return [...marks, tag("SIGNED", "good")];
  return Object.keys(data.results).length ? [...marks, tag("UNCHECKED", "plain")] : marks;
}

/** @param {import("./api.js").Quantity} q as an amendment takes it */
function typed(q) {
  return `${Number(q.value.toPrecision(5))} ${q.unit}`;
}

/** Asks for the reason for an amendment. @param {string} what @param {object} amendment */
function propose(what, amendment, reason = "") {
  proposal = amendment;
  byId("decide").hidden = false;
  byId("decided").replaceChildren();
  setText("decide-what", what);
  control("decide-reason").value = reason;
  byId("decide-reason").focus();
}

/** @param {import("./api.js").Quantity} load */
function proposeLoad(load, reason = "") {
  propose(`Set the slip load to ${typed(load)}`, { slip_load: typed(load) }, reason);
}

/** @param {import("./api.js").Candidate} candidate */
function candidateButton({ slip_load: load, slip_case: kind, yield_strength: strength, modulus, found }) {
  if (load) return button(`Take ${typed(load)}: case ${kind}, ${found}`, () => proposeLoad(load, `case ${kind}, on review`));
  if (!strength || !modulus) return "";
  const set = [{ key: "coupon.modulus", value: typed(modulus) }];
  return button(`Take ${typed(strength)}: ${found}`, () => propose(`Set the modulus to ${typed(modulus)}`, { set }, "on review"));
}

/** @param {import("./api.js").Shown} shown */
function show(shown) {
  const { data, title, marks, headline, tables } = shown;
  opened = data;
  specimenShown = shown.specimen_digest;
  setText("run-title", title);
  byId("run-tags").replaceChildren(...tags(shown));
  byId("run-links").replaceChildren(...links(`runs/${data.run}`, {
    Report: "report.html", PDF: "report.pdf", CSV: "export.csv", Excel: "export.xlsx", Parquet: "export.parquet", Curve: "export.csv?shape=curve",
  }));
  byId("tiles").replaceChildren(...headline.map(tile));
  byId("run-remarks").replaceChildren(...marks.map((mark) => note("notice", mark.text)), ...warnings(data.warnings));
  byId("candidates").replaceChildren(...(data.candidates ?? []).map(candidateButton));
  byId("signed").replaceChildren(data.signed ? note("passed", `Checked by ${data.signed.by} on ${when(data.signed.at)}.`) : "");
  byId("sign").hidden = !Object.keys(data.results).length;
  byId("sign").classList.toggle("main", !data.signed);
  setText("sign", data.signed ? "Sign them too" : "Sign these results");
  byId("by-rule").hidden = data.results.slip_case !== "manual";
  const details = tables.filter((t) => t.key !== "results" && t.key !== "notes");
  byId("run-body").replaceChildren(...details.map((t, i) => make("details", { open: i === 0 }, make("summary", {}, t.title), table({ ...t, title: "" }))));
  story.show(data);
}

/** @param {number} run */
async function linkNextReview(run) {
  const link = /** @type {HTMLAnchorElement} */ (byId("next-review"));
  link.hidden = true;
  /** @type {import("./api.js").Run[]} */
  const waiting = (await get("runs")).filter((/** @type {import("./api.js").Run} */ other) => needsReview(other) && other.run !== run);
  const next = waiting.find((other) => other.run > run) ?? waiting[0];
  if (next && opened?.run === run) Object.assign(link, { hidden: false, href: `#run/${next.run}`, textContent: `Next to review: ${next.specimen}` });
}

/** Nothing that was typed for one run outlasts it. @param {string} name */
export async function openRun(name) {
  const latest = ask();
  opened = undefined;
  byId("run").hidden = byId("decide").hidden = true;
  for (const id of ["run-missing", "decided", "amended"]) byId(id).replaceChildren();
  /** @type {import("./api.js").Shown | undefined} */
  const shown = await get(`runs/${name}?tables`).catch((error) => byId("run-missing").replaceChildren(note("error", messageOf(error))));
  if (!shown || !latest()) return;
  byId("run").hidden = false;
  show(shown);
  byId("run-title").focus({ preventScroll: true });
  fillAmendment(shown, await plotRun(shown.data.run, true));
  await linkNextReview(shown.data.run);
}

/** Changes the run, and says in an element what came of that. @param {string} route @param {object} body @param {string} where */
async function change(route, body, where) {
  const run = opened?.run;
  /** @type {import("./api.js").Shown} */
  const answer = await post(`runs/${run}/${route}?tables`, body);
  const shown = await get(`runs/${run}?tables`);
  if (!run || opened?.run !== run) return;
  show(shown);
  byId("decide").hidden = true;
  const unwritten = answer.data.warnings.filter((w) => ["no_report", "report_held"].includes(w.code));
  byId(where).replaceChildren(note("passed", answer.changes.join("\n") || "Done. No result changed."), ...warnings(unwritten));
  fillAmendment(shown, await plotRun(run, false));
}

export function initRun() {
  story = new Story(byId("run-story"), show);
  initRunPlot(proposeLoad);
  initAmend((route, body) => change(route, body, "amended"));
  act("decide", "decided", () => change("amend", { ...proposal, reason: control("decide-reason").value }, "decided"));
  act("decide-cancel", "decided", () => (byId("decide").hidden = true));
  act("by-rule", "decided", () => propose("Set the slip load by the rule", { slip_load: "rule" }));
  act("sign", "signed", async () => {
    needOperator();
    const shown = await post(`runs/${opened?.run}/sign?tables`, { fingerprint: opened?.fingerprint, specimen_digest: specimenShown });
    if (shown.data.run === opened?.run) show(shown);
  });
}

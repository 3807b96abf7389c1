// The runs page: search, curves, and one run with its amendments.

import { get, post } from "./api.js";
import { act, byId, control, links, make, messageOf, note, runBody, setText, table } from "./dom.js";
import { draw } from "./plot.js";

/** @type {Set<number>} */
const ticked = new Set();
/** @type {number[] | undefined} */
let span;
/** @type {ReturnType<typeof draw>} */
let drawn;
/** @type {import("./api.js").Shown | undefined} */
let opened;
const asked = { list: 0, curves: 0 }; // only the latest answer is shown

export async function showRuns() {
  const turn = ++asked.list;
  const answer = await get(`runs?tables&last=300&q=${encodeURIComponent(control("search").value)}`);
  if (turn !== asked.list) return;
  /** @type {import("./api.js").Table | undefined} */
  const list = answer.tables[0];
  const rows = (list?.rows ?? []).reverse().map(([number, ...cells]) => {
    const run = Number(number);
    const tick = make("input", { type: "checkbox", checked: ticked.has(run), ariaLabel: `Overlay run ${run}` });
    tick.addEventListener("change", () => {
      if (!ticked.delete(run)) ticked.add(run);
      showCurves();
    });
    return [tick, make("button", { className: "link", type: "button", onclick: () => open(run, true) }, `Run ${run}`), ...cells];
  });
  byId("list").replaceChildren(list ? table({ head: ["Plot", ...(list.head ?? [])], rows }) : note("quiet", "No runs."));
  if (rows.length === 300) byId("list").append(note("quiet", "These are the latest 300; search for earlier ones."));
  await Promise.all([showCurves(), opened && open(opened.data.run, false)]);
}

async function showCurves() {
  const turn = ++asked.curves;
  const query = span ? `?from=${span[0]}&to=${span[1]}` : "";
  const answers = await Promise.allSettled([...ticked].map((run) => get(`runs/${run}/curve${query}`)));
  if (turn !== asked.curves) return;
  const all = answers.flatMap((a) => (a.status === "fulfilled" ? [a.value] : []));
  const curves = all.filter((c) => c.y === all[0].y); // a coupon's stress cannot share an axis with load
  drawn = draw(byId("overlay"), {
    x: curves[0]?.x ?? "slip", y: curves[0]?.y ?? "load", span, mark: curves.some((c) => c.simulated) ? "SIMULATED" : "",
    lines: curves.map((c) => ({ label: `${c.run}: ${c.specimen}`, points: c.points })),
  });
}

/** @param {number[] | undefined} to */
function zoom(to) {
  span = to;
  return showCurves();
}

/** @param {number} run @param {boolean} chosen by the user just now */
export async function open(run, chosen) {
  try {
    opened = /** @type {import("./api.js").Shown} */ (await get(`runs/${run}?tables`));
  } catch (error) {
    byId("imported").replaceChildren(note("error", messageOf(error)));
    return;
  }
  byId("run").hidden = false;
  setText("run-title", opened.title);
  setText("exclude", opened.data.excluded ? "Include again" : "Exclude");
  byId("run-body").replaceChildren(...runBody(opened));
  byId("run-links").replaceChildren(...links(`runs/${run}`, {
    Report: "report.html", PDF: "report.pdf", CSV: "export.csv", Excel: "export.xlsx", Parquet: "export.parquet", "Curve only": "export.csv?shape=curve",
  }));
  if (!chosen) return;
  byId("amended").replaceChildren();
  byId("run-title").focus({ preventScroll: true });
  if (!ticked.size) {
    ticked.add(run);
    await showRuns();
  }
}

/** @param {string} route @param {object} body */
async function change(route, body) {
  /** @type {import("./api.js").Shown} */
  const answer = await post(`runs/${opened?.data.run}/${route}?tables`, body);
  const changed = answer.tables.find((t) => t.title === "Changed");
  byId("amended").replaceChildren(changed ? table(changed) : note("passed", "Done. No result changed."));
  await showRuns();
}

export function initRuns() {
  const [reason, key] = [control("amend-reason"), control("amend-key")];
  byId("search").addEventListener("input", showRuns);
  act("amend", "amended", () => change("amend", {
    reason: reason.value, slip_load: control("amend-slip").value, set: key.value ? [{ key: key.value, value: control("amend-value").value }] : [],
  }));
  act("exclude", "amended", () => change("amend", { reason: reason.value, [opened?.data.excluded ? "include" : "exclude"]: true }));
  act("reprocess", "amended", () => change("reprocess", { slip_limit: control("slip-limit").value }));

  const shift = (/** @type {number} */ by) => zoom(drawn.span.map((x) => x + by * (drawn.span[1] - drawn.span[0])));
  act("zoom-in", "imported", () => zoom([drawn.span[0], (drawn.span[0] + drawn.span[1]) / 2]));
  act("zoom-left", "imported", () => shift(-0.5));
  act("zoom-right", "imported", () => shift(0.5));
  act("zoom-out", "imported", () => zoom(undefined));
  let from = 0;
  byId("overlay").addEventListener("pointerdown", (e) => (from = e.offsetX));
  byId("overlay").addEventListener("pointerup", (e) => {
    if (Math.abs(e.offsetX - from) > 8) zoom([Math.min(from, e.offsetX), Math.max(from, e.offsetX)].map(drawn.xAt));
  });
}

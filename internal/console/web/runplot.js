// The plot on a run's page.

import { get, turns } from "./api.js";
import { showCurvesOf } from "./curves.js";
import { act, attempt, byId, control, messageOf, offer, setText } from "./dom.js";
import { blank, sameAxes } from "./paint.js";
import { Plot } from "./plot.js";
import { station } from "./station.js";

const mostDots = 400; // samples in view, over which they would hide the line
const ask = turns();
/** @type {Plot} */
let plot;
/** @type {{run: number, x: string, y: string, box?: number[]}} */
let view = { run: 0, x: "", y: "" };
/** @type {import("./api.js").Plotted | undefined} */
let own;

function limit() {
  return own?.marks.find((m) => m.y === undefined)?.x;
}

/** @param {import("./api.js").Plotted} curve @param {import("./api.js").Plotted[]} others */
function show(curve, others) {
  const label = (/** @type {string} */ key) => {
    const axis = curve.axes.find((each) => each.key === key);
    return key.startsWith("channel:") ? `Channel ${axis?.label}` : axis?.label ?? key;
  };
  for (const side of /** @type {const} */ (["x", "y"])) {
    offer(`${side}-axis`, curve.axes.map((axis) => axis.key), label);
    control(`${side}-axis`).value = curve[side].key;
  }
  const dotted = curve.whole && curve.points.length <= mostDots;
  const lines = [curve, ...others.filter((c) => sameAxes(c, curve))]
    .map((c) => ({ label: `${c.specimen} (run ${c.run})`, points: c.points, kind: c === curve && dotted ? "dotted" : "line" }));
  const simulated = [curve, ...others].some((c) => c.simulated);
  plot.show({ x: curve.x, y: curve.y, lines, marks: curve.marks, box: view.box, simulated, floating: curve.y.key.startsWith("channel:") });
  byId("zoom-slip").hidden = !limit();
  const picks = limit() && !document.body.classList.contains("view-only");
  setText("plot-hint", `Drag a box to zoom${dotted ? "" : " in to the samples"}.${picks ? " Click one to set the slip load." : ""}`);
}

async function refresh() {
  const latest = ask();
  const query = { x: view.x, y: view.y, box: view.box?.join() ?? "" };
  const ticked = [...station.ticked].filter((run) => run !== view.run);
  byId("with-ticked-label").hidden = !ticked.length;
  try {
    const curve = await get(`runs/${view.run}/plot?${new URLSearchParams(query)}`);
    if (!latest()) return;
    own = curve;
    show(curve, []);
    if (control("with-ticked").checked) attempt(byId("problem"), () => showCurvesOf(ticked, query, latest, (others) => show(curve, others)));
  } catch (error) {
    if (!latest()) return;
    plot.show(blank);
    setText("plot-hint", messageOf(error));
  }
}

/** @param {number[] | undefined} box */
function zoom(box) {
  view.box = box;
  return refresh();
}

/** Plots a run, and gives the names of its channels. @param {number} run @param {boolean} afresh with its usual axes, whole */
export async function plotRun(run, afresh) {
  if (afresh) {
    [view, own] = [{ run, x: "", y: "" }, undefined];
    plot.show(blank);
  }
  await refresh();
  return (own?.axes ?? []).filter((axis) => axis.key.startsWith("channel:")).map((axis) => axis.label);
}

function zoomToSlip() {
  const right = 2.5 * (limit() ?? 0);
  const top = Math.max(0, ...(own?.points ?? []).filter(([x]) => x <= right).map(([, y]) => y));
  return zoom([0, right, 0, 1.12 * top || 1]);
}

/** @param {(load: import("./api.js").Quantity) => void} picked */
export function initRunPlot(picked) {
  plot = new Plot(byId("run-plot"), { zoom, pick: ([, value]) => own && limit() && picked({ value, unit: own.y.unit }) });
  for (const id of ["x-axis", "y-axis"]) {
    act(id, "decided", () => {
      view = { run: view.run, x: control("x-axis").value, y: control("y-axis").value };
      return refresh();
    });
  }
  act("with-ticked", "decided", refresh);
  act("zoom-out", "decided", () => zoom(undefined));
  act("zoom-slip", "decided", async () => {
    if (view.box) await zoom(undefined);
    await zoomToSlip();
  });
}

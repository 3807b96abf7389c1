// A test that has ended: its results, its report, and what happened to the specimen.

import { get, settings } from "./api.js";
import { announce, byId, links, make, messageOf, note, resultTable, warnings } from "./dom.js";
import { blank } from "./paint.js";
import { Story } from "./story.js";
import { showEvents, showPlot, showState } from "./watch.js";

/** @type {Story} */
let story;
let asked = "";
let curve = blank;
/** What went wrong in storing the test or writing its reports. @type {string[]} */
let problems = [];

/** @param {import("./api.js").Shown} shown */
function show({ data, headline, marks }) {
  byId("results").replaceChildren(...problems.map((text) => note("error", text)), resultTable(headline));
  const unsaid = marks.filter((mark) => mark.code !== "status"); // the heading has that
  byId("remarks").replaceChildren(...unsaid.map((mark) => note("notice", mark.text)), ...warnings(data.warnings));
  byId("links").replaceChildren(...links(`runs/${data.run}`, { Report: "report.html", PDF: "report.pdf" }), make("a", { href: `#run/${data.run}` }, "Review"));
  showEvents(`${data.run} ended`, data.events ?? []);
  story.show(data);
}

/** @param {number} run */
async function fetchOutcome(run) {
  const key = asked;
  curve = blank;
  for (const id of ["results", "remarks", "links"]) byId(id).replaceChildren();
  try {
    /** @type {[import("./api.js").Shown, import("./api.js").Plotted]} */
    const [shown, plotted] = await Promise.all([get(`runs/${run}?tables`), get(`runs/${run}/plot`)]);
    if (key !== asked) return;
    curve = { x: plotted.x, y: plotted.y, lines: [{ points: plotted.points }], marks: plotted.marks, simulated: plotted.simulated };
    show(shown);
  } catch (error) {
    const pause = 2000; // ms before it is asked for again
    byId("results").replaceChildren(note("error", messageOf(error)));
    setTimeout(() => (asked = ""), pause);
  }
}

/** @param {import("./api.js").Live} live @param {import("./api.js").LastTest} last */
export function showOutcome(live, last) {
  const { rig, test } = live;
  const own = test?.run === last.run;
  showState(`Specimen ${last.specimen}, run ${last.run}`, last.status, [own && test.fractured ? "it fractured" : "", last.reason]);
  announce("slipped", "");
  showPlot(rig, curve);
  const key = `${last.run} ${last.status} ${settings.units}`;
  if (key === asked) return;
  asked = key;
  problems = (own && live.problems) || [];
  fetchOutcome(last.run);
}

export function initOutcome() {
  story = new Story(byId("test-story"), show);
  addEventListener("hashchange", () => (asked = "")); // it may be amended on its own page
}

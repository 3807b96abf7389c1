// The frame of the console: its pages, its units, its alarms and the polling.

import { showAlarms } from "./alarms.js";
import { get, settings } from "./api.js";
import { initCampaign, showCampaign } from "./campaign.js";
import { forgetEditions } from "./curves.js";
import { announce, attempt, byId, control, quantity, setText } from "./dom.js";
import { initImport, previewAll } from "./import.js";
import { initRig, showRig } from "./rig.js";
import { initRun, openRun } from "./run.js";
import { initRuns, showRuns } from "./runs.js";
import { initSound } from "./sound.js";
import { predict } from "./specimen.js";
import { initOperator, readSetup, station } from "./station.js";
import { initStop } from "./stop.js";
import { initTest, showTest } from "./test.js";
import { remember } from "./trend.js";

/** What each page does when it is opened. @type {Record<string, (argument: string) => unknown>} */
const pages = { test: predict, rig: () => {}, runs: showRuns, run: openRun, import: previewAll, campaign: showCampaign };
let page = "";

function route() {
  forgetEditions();
  const [name, argument] = location.hash.slice(1).split("/");
  const hasRig = station.setup.has_rig;
  const offered = Object.hasOwn(pages, name) && (hasRig || !["test", "rig"].includes(name));
  page = offered ? name : hasRig ? "test" : "runs";
  for (const each of Object.keys(pages)) byId(`page-${each}`).hidden = each !== page;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.getAttribute("href") === (page === "run" ? "#runs" : `#${page}`) ? "page" : null;
  }
  document.title = `${page[0].toUpperCase()}${page.slice(1)} ${argument ?? ""} · sliprig`;
  return attempt(byId("problem"), () => pages[page](argument));
}

/** @param {import("./api.js").Live | undefined} live undefined if the station did not answer */
function show(live) {
  const [rig, test] = [live?.rig, live?.test];
  showAlarms(live, page === "test");
  if (live) byId("simulated").hidden = !rig?.simulated;
  const summary = [test && !live?.concluded ? test.state : "", rig?.load ? quantity(rig.load) : ""];
  setText("summary", page === "test" ? "" : summary.filter(Boolean).join(" · "));
  remember(rig);
  if (page === "rig") showRig(rig);
  if (page === "test") showTest(live);
}

// Each answer holds the whole state, so a page that reloads or falls behind loses
// nothing, and the station keeps nothing for it.
async function poll() {
  const [patience, pause] = [1500, 200]; // ms
  const live = await get("live", patience).catch(() => undefined);
  setTimeout(poll, pause);
  show(live);
}

/** No page can be shown without the set-up, and the station may still be starting. */
async function awaitSetup() {
  const pause = 1000; // ms
  while (!station.setup.procedures) {
    await attempt(byId("problem"), readSetup);
    if (!station.setup.procedures) await new Promise((resolve) => setTimeout(resolve, pause));
  }
  announce("problem", "");
}

initStop();
initSound();
initOperator();
document.addEventListener("click", () => announce("problem", ""), true);
poll();

await awaitSetup();
const { units, view_only: viewOnly, read_only: readOnly, has_rig: hasRig } = station.setup;
settings.units = control("units").value = units;
byId("units").addEventListener("change", () => {
  settings.units = control("units").value;
  localStorage.setItem("units", settings.units);
  route();
});
document.body.classList.toggle("view-only", viewOnly || readOnly);
document.body.classList.toggle("no-rig", !hasRig);
byId("onlooker").hidden = !viewOnly && !readOnly;
control("stop").disabled = viewOnly || !hasRig;
for (const init of [initTest, initRig, initRuns, initRun, initImport, initCampaign]) init();
addEventListener("hashchange", () => {
  scrollTo(0, 0);
  route();
});
route();

// The live view of a run.

import { post } from "./api.js";
import { act, announce, byId, clock, control, offer, quantity, setText, setting, table } from "./dom.js";
import { Plot } from "./plot.js";
import { trend } from "./trend.js";

const limitNames = /** @type {Record<string, string>} */ ({ no_load: "travel with no load", stale: "time with no reading" });
const plot = new Plot(byId("curve"));
let eventsShown = "";
let noteIsFor = 0;

/** @param {string} key that changes when they do @param {import("./api.js").RunEvent[]} events */
export function showEvents(key, events) {
  if (eventsShown === key) return;
  eventsShown = key;
  const rows = events.filter((e) => !["polling", "command", "travel"].includes(e.kind)).slice(-100).reverse();
  byId("events").replaceChildren(table({ rows: rows.map((e) => [clock(e.time.value), e.message]) }));
}

/**
 * Plots a run's curve, or the channel that is chosen in its place.
 * @param {import("./api.js").Rig | undefined} rig @param {import("./paint.js").Figure} curve
 */
export function showPlot(rig, curve) {
  const names = rig?.channels.map((c) => c.name) ?? [];
  if (byId("plotted").children.length !== names.length + 1) offer("plotted", ["", ...names], (name) => (name ? `${name} against time` : "Load against slip"));
  const channel = control("plotted").value;
  const limit = curve.marks?.find((m) => m.y === undefined)?.x;
  byId("close-up-label").hidden = !!channel || !limit;
  const box = limit && control("close-up").checked ? [0, 2.5 * limit] : undefined;
  plot.show(channel ? trend(channel, !!rig?.simulated) : { ...curve, box });
}

/** @param {string} heading @param {string} state @param {(string | undefined)[]} details */
export function showState(heading, state, details) {
  setText("heading", heading);
  setText("state", state);
  byId("state").className = state;
  announce("detail", details.filter(Boolean).join(" · "));
}

/** @param {import("./api.js").Live} live @param {import("./api.js").Progress} test */
export function showRunning({ rig, predicted }, test) {
  if (noteIsFor !== test.run) {
    control("note-text").value = "";
    plot.zoomHere(undefined);
  }
  noteIsFor = test.run;
  const active = ["starting", "running", "holding"].includes(test.state);
  const subject = test.purpose === "unload" ? "Unloading" : `Specimen ${test.specimen}`;
  showState(`${subject}, run ${test.run}`, test.stop === "pending" ? "stopping" : test.state,
    [test.reason, active ? test.step : "analysing…", clock(test.elapsed.value), `peak ${quantity(test.peak_load)}`]);
  const limits = Object.entries(test.limits).map(([key, q]) => `${limitNames[key] ?? key.replaceAll("_", " ")} ${setting(q)}`);
  setText("limits", limits.length ? `Limits: ${limits.join(", ")}` : "");
  const slipped = test.slip_load && test.purpose === "test" ? `SLIPPED at about ${quantity(test.slip_load)}` : "";
  announce("slipped", test.fractured ? `FRACTURED after a peak of ${quantity(test.peak_load)}` : slipped);
  control("hold").disabled = !test.driven || test.state !== "running" || !!test.stop;
  control("resume").disabled = test.state !== "holding";
  showEvents(`${test.run} ${test.logged}`, test.events);

  /** @type {import("./paint.js").Mark[]} */
  const marks = test.purpose === "test" ? [{ label: `Limit ${setting(test.slip_limit)}`, x: test.slip_limit.value }] : [];
  if (predicted) marks.push({ label: `Predicted ${quantity(predicted.capacity)} (${predicted.model})`, y: predicted.capacity.value });
  showPlot(rig, {
    x: { label: "Slip", unit: test.slip_limit.unit }, y: { label: "Load", unit: test.peak_load.unit }, lines: [{ points: test.curve }], marks,
    tip: active && !!rig?.load && !!rig.slip, simulated: rig?.simulated,
  });
}

export function initWatch() {
  act("hold", "problem", () => post("test/hold"));
  act("resume", "problem", () => post("test/resume"));
  act("note", "problem", async () => {
    await post("test/note", { text: control("note-text").value });
    control("note-text").value = "";
  });
}

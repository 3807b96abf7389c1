// The Rig page: channels, devices, zeroing and the shunt check.

import { post } from "./api.js";
import { initCalibration, showPoints } from "./calibrate.js";
import { act, byId, control, note, offer, quantity, setText, table, when } from "./dom.js";
import { Plot } from "./plot.js";
import { station } from "./station.js";
import { trend } from "./trend.js";

const plot = new Plot(byId("trend"));
/** The channels' names, by their rows. @type {string[]} */
let listed = [];

/** @param {import("./api.js").Rig} rig */
function showChannels({ channels }) {
  const today = when(Date.now());
  const rows = channels.map((c) => [
    c.name, c.value ? quantity(c.value) : "no reading", c.quality.replaceAll("_", " "), c.rate && c.value ? quantity(c.rate) : "",
    c.zeroed ? "yes" : "", c.calibrated ?? "–", c.due ? c.due + (c.due < today.slice(0, c.due.length) ? " OVERDUE" : "") : "–",
  ]);
  const classOf = (/** @type {number} */ i) => `${channels[i].value ? "" : "stale"} ${channels[i].name === control("channel").value ? "chosen" : ""}`;
  byId("channels").replaceChildren(table({ head: ["Channel", "Value", "Quality", "Rate", "Zeroed", "Calibrated", "Due"], align: "lrlrlll", rows }, classOf));
  listed = channels.map((c) => c.name);
}

/** @param {import("./api.js").Rig} rig */
function showDevices({ devices }) {
  const rows = devices.map((d) => [d.name, d.bus, quantity(d.rate_achieved), String(d.failures), String(d.missed_polls)]);
  byId("devices").replaceChildren(
    table({ head: ["Device", "Bus", "Mean rate", "Failed reads", "Missed polls"], align: "llrrr", rows }, (i) => (devices[i].error ? "stale" : "")),
    ...devices.filter((d) => d.error).map((d) => note("error", `${d.name}: ${d.error}`)),
  );
}

/** @param {import("./api.js").Rig | undefined} rig undefined when nothing is live */
export function showRig(rig) {
  if (!rig) {
    for (const id of ["channels", "devices"]) byId(id).replaceChildren(note("error", "No live readings."));
    return;
  }
  setText("rig-name", rig.rig || "Channels");
  if (byId("channel").children.length !== rig.channels.length) {
    offer("channel", rig.channels.map((c) => c.name));
    offer("unplug", ["", ...rig.devices.map((d) => d.name)], (name) => name || "nothing");
    showPoints();
  }
  showChannels(rig);
  showDevices(rig);
  plot.show(trend(control("channel").value, rig.simulated));
}

export function initRig() {
  /** @param {string} id @param {string} where @param {() => Promise<Node>} action */
  const measure = (id, where, action) => act(id, where, async () => {
    byId(where).replaceChildren(note("quiet", "Reading…"));
    byId(where).replaceChildren(await action());
  });
  /** @param {string[]} channels */
  const zero = async (channels) => table(await post("rig/zero", { channels }));
  measure("zero-all", "zeroed", () => zero([]));
  measure("zero-bolts", "zeroed", () => zero(station.setup.bolts));
  measure("zero-one", "rig-result", () => zero([control("channel").value]));
  measure("shunt-out", "rig-result", async () => {
    await post("rig/shunt", { channel: control("channel").value });
    return note("passed", "Now switch the shunt in, and read again.");
  });
  measure("shunt-in", "rig-result", async () => {
    const result = await post("rig/shunt", { channel: control("channel").value, in: true });
    return note(result.passed ? "passed" : "error", `${result.channel}: ${result.message}`);
  });
  act("unplug", "problem", () => post("rig/unplug", { device: control("unplug").value }));
  const chosen = () => {
    byId("rig-result").replaceChildren();
    showPoints();
  };
  byId("channel").addEventListener("change", chosen);
  byId("channels").addEventListener("pointerdown", (e) => { // a click would be lost, since the rows keep being replaced
    const row = /** @type {HTMLTableRowElement | null} */ (/** @type {Element} */ (e.target).closest("tbody tr"));
    const name = row && listed[row.sectionRowIndex];
    if (!name) return;
    control("channel").value = name;
    chosen();
  });
  byId("zero-bolts").hidden = !station.setup.bolts.length;
  byId("rehearse").hidden = !station.setup.demo;
  initCalibration();
}

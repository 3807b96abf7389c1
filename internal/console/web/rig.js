// The rig page: channels, buses, zeroing and the shunt check.

import { post } from "./api.js";
import { act, byId, control, note, offer, quantity, setText, table } from "./dom.js";

/** @param {import("./api.js").Rig | undefined} rig undefined when nothing is live */
export function showRig(rig) {
  if (!rig) {
    for (const id of ["channels", "devices"]) byId(id).replaceChildren(note("error", "No live readings."));
    return;
  }
  setText("rig-name", rig.rig || "Channels");
  if (!byId("channel").children.length) {
    offer("channel", rig.channels.map((c) => c.name));
    offer("unplug", ["", ...rig.devices.map((d) => d.name)], (name) => name || "None");
  }
  const today = new Date().toLocaleDateString("sv"); // year first
  byId("channels").replaceChildren(table({
    head: ["Channel", "Value", "Quality", "Rate", "Zeroed", "Calibrated", "Due"],
    rows: rig.channels.map((c) => [
      c.name, c.value ? quantity(c.value) : "no reading", c.quality.replaceAll("_", " "), c.rate && c.value ? quantity(c.rate) : "",
      c.zeroed ? "yes" : "", c.calibrated ?? "–", c.due ? c.due + (c.due < today ? " OVERDUE" : "") : "–",
    ]),
  }, (i) => (rig.channels[i].value ? "" : "stale")));
  byId("devices").replaceChildren(
    table({
      head: ["Device", "Bus", "Mean rate", "Failed reads", "Missed polls"],
      rows: rig.devices.map((d) => [d.name, d.bus, quantity(d.rate_achieved), String(d.failures), String(d.missed_polls)]),
    }, (i) => (rig.devices[i].error ? "stale" : "")),
    ...rig.devices.filter((d) => d.error).map((d) => note("error", `${d.name}: ${d.error}`)),
  );
}

/** @param {import("./api.js").Setup} setup */
export function initRig(setup) {
  /** @param {string} id @param {() => Promise<Node>} action */
  const measure = (id, action) => act(id, "rig-result", async () => {
    byId("rig-result").replaceChildren(note("quiet", "Reading…"));
    byId("rig-result").replaceChildren(await action());
  });
  /** @param {string[]} channels */
  const zero = async (channels) => table(await post("rig/zero", { channels }));
  measure("zero-all", () => zero([]));
  measure("zero-bolts", () => zero(setup.bolts));
  measure("zero-one", () => zero([control("channel").value]));
  measure("shunt-out", async () => {
    await post("rig/shunt", { channel: control("channel").value });
    return note("passed", "Now switch the shunt in, and read again.");
  });
  measure("shunt-in", async () => {
    const result = await post("rig/shunt", { channel: control("channel").value, in: true });
    return note(result.passed ? "passed" : "error", `${result.channel}: ${result.message}`);
  });
  act("unplug", "rig-result", () => post("rig/unplug", { device: control("unplug").value }));
  byId("zero-bolts").hidden = !setup.bolts.length;
  byId("rehearse").hidden = !setup.demo;
}

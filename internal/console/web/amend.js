// The form that amends, excludes, discards or reprocesses the open run.

import { act, byId, control, setText } from "./dom.js";
import { byKey, field, fieldset, fillSpecimen, inputsOf, mark, valuesOf } from "./form.js";

/** The specimen as it is stored. @type {Record<string, string>} */
let stored = {};
let excluded = false;
let discarded = false;

/** Starts the form afresh. @param {import("./api.js").Shown} shown @param {string[]} channels */
export function fillAmendment({ data, fields }, channels) {
  stored = byKey(fields);
  excluded = !!data.excluded;
  discarded = !!data.discarded;
  fillSpecimen(byId("amend-specimen"), stored);
  const columns = [field("load", "Load", channels), field("load-unit", "Load unit", "kN"), field("slip", "Slip", channels), field("slip-unit", "Slip unit", "mm")];
  const calibration = [field("channel", "Channel", channels), field("scale", "Scale", "0.0011"), field("zero", "Zero, as a raw reading", "")];
  byId("amend-others").replaceChildren(data.file ? fieldset("Other columns or units", columns) : fieldset("Another calibration", calibration));
  control("amend-reason").value = control("slip-limit").value = "";
  setText("exclude", excluded ? "Include again" : "Exclude");
  setText("discard", discarded ? "Restore" : "Discard");
}

function amendment() {
  const set = inputsOf(byId("amend-specimen")).filter(({ name, value }) => value !== (stored[name] ?? "")).map(({ name, value }) => ({ key: name, value }));
  const { channel, scale, zero, ...columns } = valuesOf(byId("amend-others"));
  for (const [key, value] of Object.entries({ scale, zero })) {
    if (value && !channel) throw new Error("Choose the channel whose calibration is to change.");
    if (value) set.push({ key: `channels.${channel}.${key}`, value });
  }
  return { set, columns: Object.fromEntries(Object.entries(columns).map(([key, value]) => [key, [value]])) };
}

/** @param {(route: string, body: object) => Promise<void>} change */
export function initAmend(change) {
  const reason = () => control("amend-reason").value;
  act("amend", "amended", () => change("amend", { ...amendment(), reason: reason() }).catch((error) => {
    byId("amended").replaceChildren(...mark(byId("amend-specimen"), error));
  }));
  act("exclude", "amended", () => change("amend", { [excluded ? "include" : "exclude"]: true, reason: reason() }));
  act("discard", "amended", () => change("amend", { [discarded ? "restore" : "discard"]: true, reason: reason() }));
  act("reprocess", "amended", () => change("reprocess", { slip_limit: control("slip-limit").value }));
}

// The specimen form.

import { byId, make } from "./dom.js";

/** Each field is its key, its label, and an example or its choices. @type {Record<string, [string, string, string | string[]][]>} */
const sections = {
  "": [["id", "Id", "13A"], ["series", "Series", "13"], ["group", "Group", "2x2 Class A"], ["test", "Test", ["splice", "bearing", "coupon"]]],
  Bolts: [
    ["bolts.count", "Count", "4"], ["bolts.diameter", "Diameter", "3/4 in"], ["bolts.grade", "Grade", "A325"],
    ["bolts.method", "Method", ["turn-of-nut", "tension-control", "calibrated-wrench", "direct-tension-indicator", "snug-tight"]],
    ["bolts.hole", "Hole", ["standard", "oversized", "short-slot", "long-slot"]], ["surface.class", "Surface class", ["A", "B"]],
    ["shear_planes", "Shear planes", "2"], ["bolts.lot", "Lot", "L7"], ["bolts.pretension", "Measured pretension", "42.7 kip"],
    ["bolts.pretension_tests", "Or pretension tests", "42.1 kip; 44 kip"],
  ],
  Welds: [
    ["welds.count", "Count", "4"], ["welds.length", "Length of each", "2-1/4 in"], ["welds.leg", "Leg", "5/16 in"],
    ["welds.throat", "Measured throat", "0.194 in"], ["weld_metal.electrode", "Electrode", "E70"],
  ],
  bearing: [["sheet.thickness", "Thickness", "0.0439 in"], ["sheet.fu", "Tensile strength", "70.3 ksi"], ["sheet.end_distance", "End distance", "2 in"]],
  coupon: [["coupon.area", "Area", "120.6 mm2"], ["coupon.gauge_length", "Gauge length", "2 in"]],
};

/** @param {string} key @param {string} label @param {string | string[]} hint */
export function field(key, label, hint) {
  const input = Array.isArray(hint)
    ? make("select", { name: key }, ...["", ...hint].map((value) => make("option", { value }, value)))
    : make("input", { name: key, placeholder: hint && `e.g. ${hint}` });
  return make("label", {}, label, input, make("em"));
}

/** @param {HTMLElement} root */
export function inputsOf(root) {
  return /** @type {HTMLInputElement[]} */ ([...root.querySelectorAll("[name]")]);
}

/** Builds the form for a specimen. Keys that have no field of their own get one. @param {{key: string, value: string}[]} values */
export function fill(values) {
  const known = Object.values(sections).flat().map(([key]) => key);
  /** @type {typeof sections} */
  const all = { ...sections, More: values.filter((v) => !known.includes(v.key)).map((v) => [v.key, v.key, ""]) };
  const sets = Object.entries(all).filter(([, fields]) => fields.length).map(([title, fields]) => {
    const legend = title ? [make("legend", {}, { bearing: "Sheet", coupon: "Coupon" }[title] ?? title)] : [];
    return make("fieldset", { id: `set-${title}` }, ...legend, make("div", { className: "grid" }, ...fields.map((f) => field(...f))));
  });
  byId("fields").replaceChildren(...sets);
  for (const input of inputsOf(byId("fields"))) {
    const value = values.find((v) => v.key === input.name)?.value ?? "";
    input.value = value;
    if (input.value !== value) input.append(make("option", { value, selected: true }, value)); // a choice spelt another way
  }
  read();
}

/** Gives the keys that are filled in, and shows the sections that the kind of test needs. */
export function read() {
  const values = Object.fromEntries(inputsOf(byId("fields")).filter((input) => input.value.trim()).map((input) => [input.name, input.value]));
  for (const [kind, prefix] of [["bearing", "sheet."], ["coupon", "coupon."]]) {
    byId(`set-${kind}`).hidden = values.test !== kind && !Object.keys(values).some((key) => key.startsWith(prefix));
  }
  return values;
}

/** Puts each error beside its field, and gives those that have none. @param {Record<string, string>} errors */
export function mark(errors) {
  const left = new Map(Object.entries(errors).map(([key, text]) => [key.replace(/^welds\.1\./, "welds.").replace(/\.\d+$/, ""), text]));
  for (const input of inputsOf(byId("fields"))) {
    input.setAttribute("aria-invalid", String(left.has(input.name)));
    /** @type {Element} */ (input.nextElementSibling).textContent = left.get(input.name) ?? "";
    left.delete(input.name);
  }
  return [...left].map(([key, text]) => `${key}: ${text}`);
}

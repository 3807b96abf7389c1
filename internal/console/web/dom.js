// Building the page. Text only ever goes in as text nodes.

import { url } from "./api.js";

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** An input, a select or a button. @param {string} id */
export function control(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Partial<HTMLElementTagNameMap[K]>} properties @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Sets text only if it differs, so that a screen reader is not told again. @param {string} id @param {string} text */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/** Shows an element with the text, or hides it if there is none. @param {string} id @param {string} text */
export function announce(id, text) {
  setText(id, text);
  byId(id).hidden = !text;
}

/** @param {string} className @param {string} text */
export function note(className, text) {
  return make("p", { className }, ...typeset(text));
}

/** Sets k_s and its like with a subscript. @param {Node | string} text @returns {(Node | string)[]} */
export function typeset(text) {
  if (typeof text !== "string") return [text];
  return text.split(/(?<=\b[kCF])_([swuyn])\b/).map((part, i) => (i % 2 ? make("sub", {}, part) : part));
}

/** @param {{title?: string, head?: (Node | string)[], align?: string, rows: (Node | string)[][]}} t @param {(row: number) => string} [classOf] */
export function table(t, classOf) {
  const classes = [...(t.align ?? "")].map((letter) => (letter === "r" ? "number" : ""));
  /** @param {"th" | "td"} tag @param {(Node | string)[]} row */
  const cells = (tag, row) => row.map((cell, c) => make(tag, { className: classes[c] ?? "" }, ...typeset(cell)));
  const element = make("table");
  if (t.title) element.append(make("caption", {}, ...typeset(t.title)));
  if (t.head) element.append(make("thead", {}, make("tr", {}, ...cells("th", t.head))));
  element.append(make("tbody", {}, ...t.rows.map((row, i) => make("tr", { className: classOf?.(i) ?? "" }, ...cells("td", row)))));
  return make("div", { className: "table" }, element);
}

/** @param {import("./api.js").Table[]} all */
export function tables(all) {
  return all.map((t) => table(t));
}

/** Lists results, without what a case means. @param {import("./api.js").ResultLine[]} lines */
export function resultTable(lines) {
  return table({ rows: lines.map(({ label, value, range }) => [label, range ? `${value} (${range})` : value]) });
}

/** @param {import("./api.js").Warning[]} all */
export function warnings(all) {
  return all.map((w) => note(w.note ? "quiet" : "warning", w.message));
}

/** @param {import("./api.js").Finding[]} all */
export function findings(all) {
  return all.map((f) => note(f.level, `${f.subject}: ${f.message}`));
}

/** @param {string} base below /api/ @param {Record<string, string>} files by label */
export function links(base, files) {
  return Object.entries(files).map(([label, file]) => make("a", { href: url(`${base}/${file}`), target: "_blank" }, label));
}

/** @param {string} text @param {() => unknown} onclick @param {string} [className] */
export function button(text, onclick, className = "") {
  return make("button", { type: "button", className, onclick }, text);
}

/** @param {string} id @param {string[]} values @param {(value: string) => string} [label] */
export function offer(id, values, label = (value) => value) {
  const chosen = control(id).value;
  byId(id).replaceChildren(...values.map((value) => make("option", { value }, label(value))));
  if (values.includes(chosen)) control(id).value = chosen;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** Runs an action, and shows its failure in an element. @param {HTMLElement} where @param {() => unknown} action */
export async function attempt(where, action) {
  try {
    await action();
  } catch (error) {
    where.hidden = false;
    where.replaceChildren(note("error", messageOf(error)));
    where.scrollIntoView({ block: "nearest" });
  }
}

/**
 * Runs an action on a click, a change or a submit, and shows its failure in the element `where`.
 * @param {string} id @param {string} where @param {() => unknown} action
 */
export function act(id, where, action) {
  const element = byId(id);
  const event = { FORM: "submit", SELECT: "change", INPUT: "change" }[element.tagName] ?? "click";
  element.addEventListener(event, (e) => {
    e.preventDefault();
    attempt(byId(where), action);
  });
}

/** @type {Record<string, number>} */
const decimals = { kip: 1, kN: 1, in: 4, mm: 3, "in/min": 4, "mm/min": 3, Hz: 1, s: 1, "%": 0, "µε": 0 };

/** A steady number of decimals, for a value that keeps changing. @param {import("./api.js").Quantity} q */
export function digits(q) {
  const small = q.unit.startsWith("k") && Math.abs(q.value) < 10;
  return q.value.toFixed(small ? 2 : decimals[q.unit] ?? 3).replace(/^-(?=[0.]+$)/, "");
}

/** @param {import("./api.js").Quantity} q */
export function quantity(q) {
  return `${digits(q)} ${q.unit}`;
}

/** A setting, without trailing zeros. @param {import("./api.js").Quantity} q */
export function setting(q) {
  return `${Number(q.value.toPrecision(4))} ${q.unit}`;
}

const twoDigits = (/** @type {number} */ n) => String(Math.floor(n)).padStart(2, "0");

/** @param {number} seconds */
export function clock(seconds) {
  const minutes = seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${twoDigits((seconds / 60) % 60)}`;
  return `${minutes}:${twoDigits(seconds % 60)}`;
}

/** A local date and time, year first. @param {string | number} time */
export function when(time) {
  const d = new Date(time);
  return `${d.getFullYear()}-${twoDigits(d.getMonth() + 1)}-${twoDigits(d.getDate())} ${twoDigits(d.getHours())}:${twoDigits(d.getMinutes())}`;
}

// One file on its way in, with its own columns, specimen and preview.

import { post, turns } from "./api.js";
import { button, make, note, resultTable, table, warnings } from "./dom.js";
import { byKey, field, fillSpecimen, inputsOf, mark, valuesOf } from "./form.js";
import { Plot } from "./plot.js";

/** @typedef {{number: number, name: string, unit: string, role: string, first: number[]}} Column */
/**
 * @typedef {{parts: number, columns: Column[], question?: string, asks?: string[], specimen: import("./api.js").Field[],
 *   run?: import("./api.js").Run, plot?: import("./api.js").Plotted}} Preview
 */

/** Each role, with an example of its unit. @type {Record<string, string>} */
const roles = { load: "kN", slip: "mm", time: "s", strain: "%", clamp: "kN" };

export class Upload {
  ask = turns();
  /** Whether the user has chosen the columns, or described the specimen; until then the station does. */
  chosen = { columns: false, specimen: false };
  ready = false;

  /** @param {File} file @param {(upload: Upload) => void} done with it, imported or removed */
  constructor(file, done) {
    this.file = file;
    this.done = done;
    this.columns = make("div");
    this.units = make("div", { className: "grid" }, ...Object.entries(roles).map(([role, unit]) => field(`${role}-unit`, `${role[0].toUpperCase()}${role.slice(1)} unit`, unit)));
    this.format = make("div", { className: "grid" }, field("part", "Sheet or part", "1"), field("decimal", "Decimal mark", ["point", "comma"]), field("encoding", "Encoding", "windows-1250"));
    this.specimen = make("div");
    this.more = make("details", {}, make("summary", {}, "How the file is read"), this.format);
    this.described = make("summary", {}, "Specimen");
    this.said = make("div", { role: "status" });
    this.results = make("div");
    this.plot = new Plot(make("div", { className: "short", hidden: true }));
    this.go = button("Import", () => this.store(), "main");
    const remove = button("Remove", () => {
      this.element.remove();
      done(this);
    }, "push");
    this.element = make("div", { className: "card upload" },
      make("div", { className: "heading" }, make("h2", {}, file.name), remove, this.go), this.said,
      make("div", { className: "columns even" },
        make("div", {}, this.columns, this.units, make("details", {}, this.described, this.specimen), this.more),
        make("div", {}, this.plot.root, this.results)));
    this.element.addEventListener("input", () => this.allow(false));
    this.element.addEventListener("change", (e) => this.edited(/** @type {Node} */ (e.target)));
    this.allow(false);
  }

  /** @param {boolean} ready */
  allow(ready) {
    this.ask();
    this.ready = ready;
    this.go.disabled = !ready;
  }

  /** @param {Node} input */
  edited(input) {
    if (this.columns.contains(input)) this.chosen.columns = true;
    if (this.format.contains(input)) this.chosen.columns = false; // it may have others now
    if (this.specimen.contains(input)) this.chosen.specimen = true;
    this.preview();
  }

  query() {
    const query = new URLSearchParams({ name: this.file.name, ...valuesOf(this.units), ...valuesOf(this.format), tables: "" });
    for (const role of this.chosen.columns ? Object.keys(roles) : []) {
      const numbers = inputsOf(this.columns).filter((select) => select.value === role).map((select) => select.name);
      for (const number of numbers.length ? numbers : ["none"]) query.append(role, number);
    }
    for (const [key, value] of Object.entries(this.chosen.specimen ? valuesOf(this.specimen) : {})) query.append(`specimen.${key}`, value);
    return query;
  }

  /** @param {Column[]} columns */
  showColumns(columns) {
    const rows = columns.map(({ number, name, unit, role, first }) => {
      const options = ["", ...Object.keys(roles)].map((value) => make("option", { value, selected: value === role }, value || "kept only"));
      const select = make("select", { name: String(number), ariaLabel: `Column ${number}` }, ...options);
      return [unit ? `${name} (${unit})` : name, first.map((v) => Number(v.toPrecision(5))).join("; ") + " …", select];
    });
    this.columns.replaceChildren(rows.length ? make("div", { className: "scroll" }, table({ head: ["Column", "First values", "Is the"], rows })) : "");
  }

  /** @param {Preview} preview @param {import("./api.js").ResultLine[]} headline */
  show({ columns, parts, question, asks = [], specimen, run, plot }, headline) {
    if (!this.chosen.columns) this.showColumns(columns);
    if (!this.chosen.specimen) fillSpecimen(this.specimen, { id: this.file.name.replace(/\.[^.]*$/, ""), ...byKey(specimen) });
    mark(this.specimen);
    this.described.textContent = `Describe specimen “${valuesOf(this.specimen).id ?? ""}”`;
    const used = inputsOf(this.columns).map((select) => `${select.value}-unit`);
    for (const input of inputsOf(this.units)) /** @type {HTMLElement} */ (input.parentElement).hidden = !used.includes(input.name) && !input.value;
    if (parts > 1 || inputsOf(this.format).some((input) => asks.includes(input.name))) this.more.open = true;

    this.said.replaceChildren(question ? note("warning", question) : "");
    if (question && columns.length && !this.chosen.columns) this.said.append(button("The columns are right as shown", () => this.edited(this.columns)));
    if (!question && !run) this.said.append(note("notice", "No column is the load, so this file would be stored with no results."));
    this.results.replaceChildren(resultTable(headline), ...warnings(run?.warnings ?? []));
    this.plot.root.hidden = !plot?.points.length;
    if (plot) this.plot.show({ x: plot.x, y: plot.y, lines: [{ points: plot.points }], marks: plot.marks, simulated: run?.simulated });
    this.allow(!question);
  }

  /** @param {unknown} error */
  refuse(error) {
    this.said.replaceChildren(...mark(this.specimen, error));
    this.results.replaceChildren();
    this.plot.root.hidden = true;
  }

  async preview() {
    this.allow(false);
    const latest = this.ask();
    try {
      const { data, headline } = await post(`import/preview?${this.query()}`, this.file);
      if (latest()) this.show(data, headline);
    } catch (error) {
      if (latest()) this.refuse(error);
    }
  }

  async store() {
    if (!this.ready) return;
    this.allow(false);
    try {
      /** @type {import("./api.js").Shown} */
      const { data } = await post(`import?${this.query()}`, this.file);
      const link = make("a", { href: `#run/${data.run}` }, `run ${data.run}`);
      const outcome = make("p", { className: data.duplicate ? "notice" : "passed" }, `${this.file.name} ${data.duplicate ? "was already" : "is"} `, link);
      this.element.replaceChildren(outcome, ...warnings(data.warnings.filter((w) => ["other_columns", "needs_review", "discarded"].includes(w.code))));
      this.done(this);
    } catch (error) {
      this.refuse(error);
      this.allow(true);
    }
  }
}

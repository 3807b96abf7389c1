// The Runs page: the table, the queue for review, and the ticked runs' curves.

import { get, turns } from "./api.js";
import { noteEditions, showCurvesOf } from "./curves.js";
import { act, attempt, byId, control, make, note, offer, setText, table, typeset, when } from "./dom.js";
import { sameAxes } from "./paint.js";
import { Plot } from "./plot.js";
import { station } from "./station.js";

/** Its cells are by the columns' keys. @typedef {{run: import("./api.js").Run, cells: Record<string, string>}} Row */
/** @typedef {{key: string, label: string, align: string}} Column */

/** @param {import("./api.js").Run} run */
export function needsReview(run) {
  return !run.excluded && !run.discarded && run.warnings.some((w) => w.code === "needs_review");
}

/** @type {Record<string, (run: import("./api.js").Run) => boolean>} */
const filters = {
  "All tests": (run) => !run.relief,
  "Needing review": needsReview,
  Unsigned: (run) => !run.signed && !run.excluded && Object.keys(run.results).length > 0,
  Signed: (run) => !!run.signed,
  "Stopped or interrupted": (run) => !run.relief && ["stopped", "interrupted"].includes(run.status),
  Excluded: (run) => !!run.excluded,
  "With jogs and unloads": () => true,
  Discarded: () => true,
};

const pageSize = 200;
const collator = new Intl.Collator(undefined, { numeric: true });
const [askList, askCurves] = [turns(), turns()];
const overlay = new Plot(byId("overlay"), { zoom: showCurves });
const sorting = { by: "run", descending: true };
let list = { columns: /** @type {Column[]} */ ([]), rows: /** @type {Row[]} */ ([]) };
let shownRows = pageSize;

/** Gives what a run is sorted by in a column, or undefined if it has nothing there. @param {import("./api.js").Run} run @param {string} key */
function sortValue(run, key) {
  /** @type {Record<string, string | number | undefined>} */
  const own = {
    run: run.run, specimen: run.specimen, date: Date.parse(run.started), group: run.group, status: run.status,
    failure_mode: run.failure_mode, signed_by: run.signed?.by,
    notes: [needsReview(run), run.excluded, run.counted_run, run.simulated].map((mark) => (mark ? "0" : "1")).join(""),
  };
  const value = own[key] ?? run.results[key];
  if (value === "") return undefined;
  return typeof value === "object" ? value.value : value;
}

/** Runs with no value come last either way. @param {Row} first @param {Row} second */
function compare(first, second) {
  const a = sortValue(first.run, sorting.by);
  const b = sortValue(second.run, sorting.by);
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  const order = typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b));
  return sorting.descending ? -order : order;
}

function chosenRows() {
  const [group, from, to] = ["group-filter", "from-date", "to-date"].map((id) => control(id).value);
  const rows = list.rows.filter(({ run }) => {
    const day = when(run.started).split(" ")[0];
    const state = control("state-filter").value;
    const listed = filters[state](run) && !!run.discarded === (state === "Discarded");
    return listed && (!group || run.group === group) && day >= from && (!to || day <= to);
  });
  return rows.sort(compare);
}

/** @param {number} run */
function tickBox(run) {
  const box = make("input", { type: "checkbox", checked: station.ticked.has(run), ariaLabel: `Overlay run ${run}` });
  box.addEventListener("change", () => {
    if (!station.ticked.delete(run)) station.ticked.add(run);
    showCurves(undefined);
  });
  return box;
}

/** @param {Column} column */
function sortButton({ key, label }) {
  const onclick = () => {
    Object.assign(sorting, { by: key, descending: sorting.by === key && !sorting.descending });
    showList();
    /** @type {HTMLElement} */ (byId("list").querySelector("[aria-sort] button")).focus();
  };
  const element = make("button", { type: "button", name: label, onclick }, ...typeset(label));
  element.dataset.key = key;
  return element;
}

function showList() {
  const all = chosenRows();
  const shown = all.slice(0, shownRows);
  const columns = list.columns.filter(({ key }) => shown.some(({ cells }) => cells[key]));
  const rows = shown.map(({ run, cells }) => {
    const link = (/** @type {string} */ text) => make("a", { href: `#run/${run.run}` }, text);
    return [tickBox(run.run), ...columns.map(({ key }) => (["run", "specimen"].includes(key) ? link(cells[key]) : cells[key]))];
  });
  const head = ["Plot", ...columns.map(sortButton)];
  const align = `l${columns.map((column) => column.align).join("")}`;
  const classOf = (/** @type {number} */ i) => (needsReview(shown[i].run) ? "review" : shown[i].run.excluded || shown[i].run.counted_run ? "excluded" : "");
  const empty = list.rows.length || control("search").value ? "No run fits." : "There are no runs yet. Import some files, or make a test.";
  byId("list").replaceChildren(rows.length ? table({ head, align, rows }, classOf) : note("quiet", empty));
  byId("list").querySelector(`[data-key="${sorting.by}"]`)?.parentElement?.setAttribute("aria-sort", sorting.descending ? "descending" : "ascending");
  setText("count", all.length ? `${shown.length} of ${all.length} runs` : "");
  byId("more").hidden = shown.length === all.length;
}

/** @param {import("./api.js").Run[]} runs */
function showQueue(runs) {
  const mostLinks = 20;
  const waiting = runs.filter(needsReview);
  byId("queue").hidden = !waiting.length;
  byId("queue").replaceChildren(make("strong", {}, `To review: ${waiting.length}`),
    ...waiting.slice(0, mostLinks).map((run) => make("a", { href: `#run/${run.run}` }, `${run.specimen} (run ${run.run})`)));
}

async function readList() {
  const latest = askList();
  /** @type {import("./api.js").Listed} */
  const listed = await get(`runs?tables&all&q=${encodeURIComponent(control("search").value)}`);
  if (!latest()) return;
  noteEditions(listed);
  const { data, tables: [found] } = listed;
  const keys = found?.columns ?? [];
  const first = [["run", "Run"], ["specimen", "Specimen"], ["date", "Date"], ["group", "Group"]].map(([key, label]) => ({ key, label, align: "l" }));
  const given = keys.map((key, c) => ({ key, label: found.head?.[c] ?? key, align: found.align?.[c] ?? "l" }));
  const rows = data.map((run, i) => {
    const cells = Object.fromEntries(keys.map((key, c) => [key, found.rows[i][c]]));
    return { run, cells: { ...cells, date: when(run.started), group: run.group ?? "" } };
  });
  list = { columns: [...first, ...given.filter(({ key }) => !first.some((column) => column.key === key))], rows };
  const groups = new Set([control("group-filter").value, ...data.map((run) => run.group ?? "")].filter(Boolean).sort(collator.compare));
  offer("group-filter", ["", ...groups], (group) => group || "All groups");
  showQueue(data);
  showList();
}

/** @param {import("./api.js").Plotted[]} all @param {number} awaited how many are yet to come @param {number[] | undefined} box */
function showOverlay(all, awaited, box) {
  const curves = all.filter((c) => sameAxes(c, all[0]));
  byId("compare").hidden = !curves.length;
  if (!curves.length) return;
  const omitted = station.ticked.size - awaited - curves.length;
  const whenWhole = omitted ? `Left out, for want of these axes: ${omitted}.` : "Drag a box to zoom.";
  setText("overlay-note", awaited ? `Reading ${awaited} more…` : whenWhole);
  overlay.show({
    x: curves[0].x, y: curves[0].y, box, simulated: curves.some((c) => c.simulated), marks: curves[0].marks.filter((m) => m.y === undefined),
    lines: curves.map((c) => ({ label: `${c.specimen} (run ${c.run})`, points: c.points })),
  });
}

/** @param {number[] | undefined} box */
function showCurves(box) {
  const latest = askCurves();
  const wanted = () => latest() && !byId("page-runs").hidden;
  return attempt(byId("problem"), () => showCurvesOf([...station.ticked], { box: box?.join() ?? "" }, wanted, (all, awaited) => showOverlay(all, awaited, box)));
}

export async function showRuns() {
  await readList();
  await showCurves(undefined);
}

export function initRuns() {
  offer("state-filter", Object.keys(filters));
  byId("search").addEventListener("input", () => attempt(byId("problem"), readList));
  for (const id of ["group-filter", "state-filter", "from-date", "to-date"]) act(id, "problem", showList);
  act("more", "problem", () => {
    shownRows += pageSize;
    showList();
  });
  act("overlay-whole", "problem", () => showCurves(undefined));
  act("untick", "problem", () => {
    station.ticked.clear();
    return showRuns();
  });
}

// A plot that can be read with a cursor, zoomed with a box, and clicked.

import { turns } from "./api.js";
import { make } from "./dom.js";
import { axisLabel, blank, paintFigure, paintPointer, sameAxes, scaleOf, swatch } from "./paint.js";

const leastDrag = 8; // pixels; less is a click
const clickReach = 30; // pixels from a sample
const dark = matchMedia("(prefers-color-scheme: dark)");

export class Plot {
  /** @type {import("./paint.js").Figure} */
  figure = blank;
  /** The figure as it was last painted. The pointer moves over a copy of it. */
  painted = make("canvas");
  /** That painting's scale. @type {import("./paint.js").Scale | undefined} */
  scale;
  /** The next painting, until it is whole. */
  draft = make("canvas");
  nextPainting = turns();
  /** The sample under the cursor. @type {{line: number, index: number, distance: number} | undefined} */
  cursor;
  /** @type {number[][] | undefined} */
  dragged;
  /** Where the pointer is, in pixels. @type {number[] | undefined} */
  pointer;

  /**
   * @param {HTMLElement} root
   * @param {{zoom?: (box: number[] | undefined) => unknown, pick?: (sample: number[]) => unknown}} [on]
   * With no zoom, the plot zooms in on the points that it has. Only the first line's samples are picked.
   */
  constructor(root, on = {}) {
    this.root = root;
    this.pick = on.pick;
    this.zoom = on.zoom ?? ((box) => this.zoomHere(box));
    this.canvas = make("canvas", { role: "img", tabIndex: 0 });
    this.keys = make("span", { className: "legend" });
    this.reading = make("output");
    root.classList.add("plot");
    root.replaceChildren(make("div", { className: "legend" }, this.keys, this.reading), this.canvas);
    this.listen();
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    dark.addEventListener("change", () => this.show(this.figure));
  }

  /** @param {import("./paint.js").Figure} figure */
  show(figure) {
    if (!sameAxes(figure, this.figure)) this.ownBox = undefined;
    this.figure = figure;
    this.canvas.ariaLabel = `${axisLabel(figure.y)} against ${axisLabel(figure.x)}`;
    this.root.dataset.points = String(figure.lines[0]?.points.length ?? 0);
    this.keys.replaceChildren(...figure.lines.flatMap((line, i) => (line.label ? [make("span", {}, swatch(line, i), line.label)] : [])));
    this.cursor = undefined;
    this.draw();
  }

  /** @param {number[] | undefined} box */
  zoomHere(box) {
    this.ownBox = box;
    this.draw();
  }

  sample() {
    return this.cursor && this.figure.lines[this.cursor.line].points[this.cursor.index];
  }

  async draw() {
    const latest = this.nextPainting();
    const { clientWidth, clientHeight } = this.canvas;
    if (!clientWidth || !clientHeight) return;
    const figure = { ...this.figure, box: this.ownBox ?? this.figure.box };
    const scale = scaleOf(figure, clientWidth, clientHeight);
    await paintFigure(this.draft, figure, scale, latest);
    if (!latest()) return;
    [this.painted, this.draft] = [this.draft, this.painted];
    this.scale = scale;
    this.root.dataset.box = scale.box.join();
    if (this.pointer && !this.cursor) this.point(this.pointer);
    else this.drawPointer();
  }

  drawPointer() {
    if (!this.scale) return;
    const [figure, sample] = [this.figure, this.sample()];
    paintPointer(this.canvas, this.painted, this.scale, { cursor: sample, dragged: this.dragged });
    if (!sample || !this.cursor) {
      this.reading.textContent = "";
      return;
    }
    /** @param {import("./paint.js").AxisName} axis @param {number} value */
    const word = ({ label, unit = "" }, value) => `${label} ${Number(value.toPrecision(5))} ${unit}`.trim();
    const parts = [figure.lines[this.cursor.line].label, word(figure.x, figure.logX ? 10 ** sample[0] : sample[0]), word(figure.y, sample[1])];
    this.reading.textContent = parts.filter(Boolean).join(" · ");
  }

  /** Puts the cursor on the sample that is nearest to a pixel. @param {number[]} pixel */
  point([px, py]) {
    if (!this.scale) return;
    const { toPixel } = this.scale;
    this.cursor = undefined;
    this.figure.lines.forEach(({ points, kind }, line) => points.forEach((point, index) => {
      const pixel = toPixel(point);
      const distance = Math.hypot(pixel[0] - px, pixel[1] - py);
      if (kind !== "upright" && distance < (this.cursor?.distance ?? Infinity)) this.cursor = { line, index, distance };
    }));
    this.drawPointer();
  }

  choose() {
    const sample = this.sample();
    if (sample && this.cursor?.line === 0 && this.cursor.distance < clickReach) this.pick?.(sample);
  }

  /** @param {number[]} pixel */
  release(pixel) {
    const from = this.dragged?.[0];
    this.dragged = undefined;
    if (!from || !this.scale) return;
    const [wide, tall] = [0, 1].map((i) => Math.abs(pixel[i] - from[i]) > leastDrag);
    const [[x0, y0], [x1, y1]] = [from, pixel].map(this.scale.toValue);
    const [left, right, bottom, top] = this.scale.box;
    this.point(pixel);
    if (!wide && !tall) this.choose();
    else this.zoom([...(wide ? [Math.min(x0, x1), Math.max(x0, x1)] : [left, right]), ...(tall ? [Math.min(y0, y1), Math.max(y0, y1)] : [bottom, top])]);
  }

  /** The arrows step through the first line's samples, + zooms in on one, 0 zooms out, and Enter picks it. @param {KeyboardEvent} e */
  press(e) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[e.key];
    const [count, sample] = [this.figure.lines[0]?.points.length ?? 0, this.sample()];
    if (step && count) {
      const index = (this.cursor?.index ?? -1) + step * (e.shiftKey ? 20 : 1);
      this.cursor = { line: 0, index: Math.max(0, Math.min(count - 1, index)), distance: 0 };
      this.drawPointer();
    }
    if (e.key === "+" && sample && this.scale) this.zoom(this.scale.box.map((edge, i) => (edge + sample[i >> 1]) / 2));
    if (e.key === "0") this.zoom(undefined);
    if (e.key === "Enter") this.choose();
    if (step || e.key === "Enter") e.preventDefault();
  }

  listen() {
    const canvas = this.canvas;
    canvas.addEventListener("pointerdown", (e) => {
      canvas.setPointerCapture(e.pointerId);
      this.dragged = [[e.offsetX, e.offsetY], [e.offsetX, e.offsetY]];
    });
    canvas.addEventListener("pointermove", (e) => {
      this.pointer = [e.offsetX, e.offsetY];
      if (this.dragged) this.dragged[1] = this.pointer;
      this.point(this.pointer);
    });
    canvas.addEventListener("pointerup", (e) => this.release([e.offsetX, e.offsetY]));
    canvas.addEventListener("pointerleave", (e) => {
      this.pointer = this.dragged = undefined;
      if (e.pointerType === "mouse") this.cursor = undefined; // a finger leaves its reading behind
      this.drawPointer();
    });
    canvas.addEventListener("dblclick", () => this.zoom(undefined));
    canvas.addEventListener("keydown", (e) => this.press(e));
  }
}

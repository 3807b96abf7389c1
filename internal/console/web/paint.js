// Painting a plot on a canvas, in the page's colours.

/** A third number in a point marks a gap before it. @typedef {{label?: string, points: number[][], kind?: string}} Line */
/** A point, or with one of x and y a line across. @typedef {{label: string, x?: number, y?: number}} Mark */
/** @typedef {{label: string, unit?: string}} AxisName */
/**
 * @typedef {object} Figure
 * @property {AxisName} x
 * @property {AxisName} y
 * @property {Line[]} lines of the kind line, dotted (with its samples), markers, guide or upright
 * @property {Mark[]} [marks]
 * @property {number[]} [box] in view: left, right, and perhaps bottom and top
 * @property {boolean} [floating] its axes need not reach zero
 * @property {boolean} [logX] each x is a logarithm
 * @property {boolean} [tip] the last point is live
 * @property {boolean} [simulated]
 */
/** The plot's edges on the canvas, in pixels. @typedef {{left: number, right: number, top: number, bottom: number}} Frame */
/**
 * @typedef {{width: number, height: number, frame: Frame, box: number[],
 *   toPixel: (point: number[]) => number[], toValue: (pixel: number[]) => number[]}} Scale
 */

const dashes = [[], [8, 4], [2, 3], [10, 4, 2, 4], [14, 5]];
/** While the page paints, it cannot hear the STOP key. So many points take about 10 ms. */
const pointsPerSlice = 5000;

/** @type {Figure} */
export const blank = { x: { label: "" }, y: { label: "" }, lines: [] };

/** @param {AxisName} axis */
export function axisLabel({ label, unit }) {
  return unit ? `${label} (${unit})` : label;
}

/** @param {{x: AxisName, y: AxisName}} a @param {{x: AxisName, y: AxisName}} b */
export function sameAxes(a, b) {
  const same = (/** @type {"x" | "y"} */ side) => a[side].label === b[side].label && a[side].unit === b[side].unit;
  return same("x") && same("y");
}

/** @param {string} name */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/** @param {number} low @param {number} high @param {number} most */
function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = ([1, 2, 5].find((m) => (high - low) / (m * power) <= most) ?? 10) * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.min(most + 1, Math.floor(high / step) - first + 1) }, (_, k) => Number(((first + k) * step).toPrecision(10)));
}

/** The least and the greatest of the values that it has been given. */
class Span {
  low = Infinity;
  high = -Infinity;

  /** @param {number} value */
  add(value) {
    this.low = Math.min(this.low, value);
    this.high = Math.max(this.high, value);
  }

  /** Gives the two ends of an axis that shows every value. @param {boolean} floating @param {number} margin as a share */
  axis(floating, margin) {
    if (!floating || this.low > this.high) this.add(0);
    const { low, high } = this;
    const room = margin * (high - low) || 1;
    return [low === 0 && !floating ? 0 : low - (floating ? room : room / 4), high + room];
  }
}

/** @param {Figure} figure @returns {number[]} left, right, bottom, top */
function extent({ lines, marks = [], box = [], floating = false, logX = false }) {
  if (box.length === 4) return box;
  const curves = lines.filter((line) => line.kind !== "upright").map((line) => line.points);
  const [xs, ys] = [new Span(), new Span()];
  for (const points of curves) for (const point of points) xs.add(point[0]);
  for (const mark of marks) if (mark.y === undefined) xs.add(1.25 * (mark.x ?? 0));
  const [left, right] = box.length ? box : xs.axis(floating || logX, 0.03);
  for (const points of [...curves, marks.map((m) => [m.x ?? left, m.y ?? 0])]) {
    for (const point of points) if (point[0] >= left && point[0] <= right) ys.add(point[1]);
  }
  return [left, right, ...ys.axis(floating, 0.15)];
}

class Pen {
  /** @param {HTMLCanvasElement} canvas @param {number} width @param {number} height */
  constructor(canvas, width, height) {
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    this.context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d", { willReadFrequently: true }));
    this.context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.context, { font: "14px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
    this.paper = colour("card");
    this.ink = colour("ink");
    this.quiet = colour("quiet");
    this.curves = colour("curves").split(" ");
  }

  /** @param {Frame} frame */
  keepWithin({ left, right, top, bottom }) {
    this.context.beginPath();
    this.context.rect(left, top, right - left, bottom - top);
    this.context.clip();
  }

  /** Lets the page take its keys and clicks. */
  pause() {
    this.context.getImageData(0, 0, 1, 1); // or the browser would save up the strokes, and paint them all at the end
    return new Promise((resolve) => setTimeout(resolve));
  }

  /** @param {number[][]} path @param {string} strokeStyle @param {number} lineWidth @param {number[]} dash */
  stroke(path, strokeStyle, lineWidth, dash = []) {
    Object.assign(this.context, { strokeStyle, lineWidth });
    this.context.setLineDash(dash);
    this.context.beginPath();
    for (const [x, y, gap] of path) this.context[gap ? "moveTo" : "lineTo"](x, y);
    this.context.stroke();
  }

  /** @param {number[]} centre @param {number} radius @param {string} style @param {boolean} [hollow] */
  circle([x, y], radius, style, hollow) {
    Object.assign(this.context, { fillStyle: style, strokeStyle: style, lineWidth: 2 });
    this.context.setLineDash([]);
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context[hollow ? "stroke" : "fill"]();
  }

  /** @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} textAlign */
  write(text, x, y, textAlign, fillStyle = this.ink) {
    Object.assign(this.context, { textAlign, fillStyle, strokeStyle: this.paper, lineWidth: 4 }); // a halo, where a line passes behind
    this.context.setLineDash([]);
    this.context.strokeText(text, x, y);
    this.context.fillText(text, x, y);
  }

  /** @param {number[][]} path @param {string | undefined} kind @param {number} place among the lines */
  line(path, kind, place) {
    const [style, dash] = [this.curves[place % this.curves.length], dashes[place % dashes.length]];
    if (kind === "guide" || kind === "upright") this.stroke(path, this.quiet, 1.2, [7, 5]);
    else if (kind !== "markers") this.stroke(path, style, kind === "dotted" ? 1.3 : 2, dash);
    if (kind === "markers") for (const point of path) this.circle(point, 4, style, place % 2 === 1);
    if (kind === "dotted") for (const point of path) this.circle(point, 2.7, style);
  }
}

/** A sample of a line, for the legend. @param {Line} line @param {number} place */
export function swatch(line, place) {
  const canvas = Object.assign(document.createElement("canvas"), { className: "swatch" });
  const markers = line.kind === "markers";
  new Pen(canvas, 30, 12).line(markers ? [[15, 6]] : [[0, 6], [30, 6]], line.kind === "dotted" ? "line" : line.kind, place);
  return canvas;
}

/** @param {Pen} pen @param {Figure} figure @param {Scale} scale */
function paintAxes(pen, figure, { frame, box, toPixel }) {
  const [grid, below] = [colour("grid"), frame.bottom + 33];
  for (const x of ticks(box[0], box[1], Math.ceil((frame.right - frame.left) / 90))) {
    const [at] = toPixel([x, 0]);
    if (figure.logX && !Number.isInteger(x)) continue;
    pen.stroke([[at, frame.top], [at, frame.bottom]], grid, 1);
    pen.write(String(figure.logX ? Number(`1e${x}`) : x), at, frame.bottom + 13, "center", pen.quiet);
  }
  for (const y of ticks(box[2], box[3], Math.ceil((frame.bottom - frame.top) / 36))) {
    const [, at] = toPixel([0, y]);
    pen.stroke([[frame.left, at], [frame.right, at]], grid, 1);
    pen.write(String(y), frame.left - 7, at, "right", pen.quiet);
  }
  pen.stroke([[frame.left, frame.top], [frame.left, frame.bottom], [frame.right, frame.bottom]], pen.quiet, 1);
  pen.write(axisLabel(figure.x), (frame.left + frame.right) / 2, below, "center");
  if (figure.simulated) pen.write("SIMULATED", frame.right, below, "right", colour("orange"));
  pen.context.save();
  pen.context.rotate(-Math.PI / 2);
  pen.write(axisLabel(figure.y), -(frame.top + frame.bottom) / 2, 9, "center");
  pen.context.restore();
}

/** @param {Pen} pen @param {Mark[]} marks @param {Scale} scale */
function paintMarks(pen, marks, { frame, toPixel }) {
  const lineHeight = 17;
  /** Where labels already stand: left, right and middle. @type {number[][]} */
  const taken = [];
  /** @param {string} text @param {number} x @param {number} y @param {string} style */
  const label = (text, x, y, style) => {
    const width = pen.context.measureText(text).width;
    const left = Math.min(x, frame.right - width - 4);
    y = Math.max(y, frame.top + lineHeight / 2);
    while (taken.some(([from, to, middle]) => left < to && left + width > from && Math.abs(y - middle) < lineHeight)) y += lineHeight;
    taken.push([left, left + width, y]);
    pen.write(text, left, y, "left", style);
  };
  for (const mark of marks) {
    const [x, y] = toPixel([mark.x ?? NaN, mark.y ?? NaN]);
    if (x < frame.left || x > frame.right || y < frame.top || y > frame.bottom) continue;
    if (mark.y === undefined) {
      pen.stroke([[x, frame.top], [x, frame.bottom]], pen.quiet, 1.2, [7, 5]);
      label(mark.label, x + 6, frame.bottom - 12, pen.quiet);
    } else if (mark.x === undefined) {
      pen.stroke([[frame.left, y], [frame.right, y]], pen.quiet, 1.2, [7, 5]);
      label(mark.label, frame.right, y - 10, pen.quiet);
    } else {
      pen.circle([x, y], 7, colour("orange"), true);
      const leftOfIt = x - 8 - pen.context.measureText(mark.label).width; // where a rising curve leaves room
      label(mark.label, leftOfIt > frame.left ? leftOfIt : x + 10, y - 14, pen.ink);
    }
  }
}

/** @param {Figure} figure @param {number} width @param {number} height @returns {Scale} */
export function scaleOf(figure, width, height) {
  const frame = { left: 72, right: width - 16, top: 8, bottom: height - 43 };
  const box = extent(figure);
  const [perX, perY] = [(frame.right - frame.left) / (box[1] - box[0]), (frame.bottom - frame.top) / (box[3] - box[2])];
  return {
    width, height, frame, box,
    toPixel: (point) => [frame.left + (point[0] - box[0]) * perX, frame.bottom - (point[1] - box[2]) * perY, point[2]],
    toValue: ([x, y]) => [box[0] + (x - frame.left) / perX, box[2] + (frame.bottom - y) / perY],
  };
}

/**
 * Paints a figure. A large one is painted in slices, and left unfinished once it is no longer wanted.
 * @param {HTMLCanvasElement} canvas @param {Figure} figure @param {Scale} scale @param {() => boolean} wanted
 */
export async function paintFigure(canvas, figure, scale, wanted) {
  const { frame, toPixel } = scale;
  const pen = new Pen(canvas, scale.width, scale.height);
  paintAxes(pen, figure, scale);
  pen.keepWithin(frame);
  let inSlice = 0;
  for (const [place, line] of [...figure.lines.entries()].reverse()) { // the first is on top
    if (inSlice + line.points.length > pointsPerSlice) {
      inSlice = 0;
      await pen.pause();
      if (!wanted()) return;
    }
    const path = line.points.map(toPixel);
    pen.line(line.kind === "upright" ? path.flatMap(([x]) => [[x, frame.top, 1], [x, frame.bottom]]) : path, line.kind, place);
    if (figure.tip && path.length) pen.circle(path[path.length - 1], 6, pen.curves[1]);
    inSlice += path.length;
  }
  paintMarks(pen, figure.marks ?? [], scale);
}

/**
 * Copies a painted figure to a canvas, and paints the pointer over it.
 * @param {HTMLCanvasElement} canvas @param {HTMLCanvasElement} painted @param {Scale} scale
 * @param {{cursor?: number[], dragged?: number[][]}} pointer a sample to point out, and the corners of a box, in pixels
 */
export function paintPointer(canvas, painted, { width, height, frame, toPixel }, { cursor, dragged }) {
  const pen = new Pen(canvas, width, height);
  pen.context.drawImage(painted, 0, 0, painted.width / devicePixelRatio, painted.height / devicePixelRatio);
  pen.keepWithin(frame);
  if (cursor) {
    const [x, y] = toPixel(cursor);
    pen.stroke([[x, frame.top], [x, frame.bottom], [frame.left, y, 1], [frame.right, y]], pen.quiet, 0.6);
    pen.circle([x, y], 5, pen.ink, true);
  }
  if (dragged) {
    const [[x0, y0], [x1, y1]] = dragged;
    pen.stroke([[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]], pen.ink, 1.5, [4, 3]);
  }
}

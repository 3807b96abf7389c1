// A line plot on a canvas.

/** @typedef {{label?: string, points: number[][]}} Line */
/** @typedef {{label: string, x?: number, y?: number}} Guide */
/** @typedef {{x: string, y: string, lines: Line[], guides?: Guide[], span?: number[], tip?: boolean, mark?: string}} Plot */

// Okabe and Ito's colours, each with its own dashes.
const colours = ["#0072b2", "#d55e00", "#000000", "#009e73", "#cc79a7", "#e69f00"];
const dashes = [[], [8, 4], [2, 3], [10, 4, 2, 4], [14, 5]];

/** @param {number} low @param {number} high */
function ticks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = ([1, 2, 5].find((m) => (high - low) / (m * power) <= 8) ?? 10) * power;
  const all = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) all.push(Number((k * step).toPrecision(10)));
  return all;
}

/** @param {Plot} plot @returns {number[]} left, right, bottom, top */
function extent(plot) {
  let [left, right, bottom, top] = [0, 0, 0, 0];
  for (const [x, y] of plot.lines.flatMap((line) => line.points)) {
    [left, right] = [Math.min(left, x), Math.max(right, x)];
    if (!plot.span || (x >= plot.span[0] && x <= plot.span[1])) [bottom, top] = [Math.min(bottom, y), Math.max(top, y)];
  }
  for (const guide of plot.guides ?? []) [right, top] = [Math.max(right, 1.5 * (guide.x ?? 0)), Math.max(top, guide.y ?? 0)];
  [left, right] = plot.span ?? [left, 1.04 * right || 1];
  return [left, right, bottom, 1.1 * top || 1];
}

/**
 * Draws a plot.
 * @param {HTMLElement} element a canvas @param {Plot} plot
 * @returns {{span: number[], xAt: (pixel: number) => number}}
 */
export function draw(element, plot) {
  const canvas = /** @type {HTMLCanvasElement} */ (element);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const [left, right, bottom, top] = extent(plot);
  const box = { left: 66, right: width - 18, top: 10, bottom: height - 46 };
  const toX = (/** @type {number} */ x) => box.left + ((x - left) / (right - left)) * (box.right - box.left);
  const toY = (/** @type {number} */ y) => box.bottom - ((y - bottom) / (top - bottom)) * (box.bottom - box.top);
  /** @param {number[][]} path @param {string} colour @param {number} thickness @param {number[]} dash */
  const stroke = (path, colour, thickness, dash = []) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness, lineJoin: "round" });
    pen.setLineDash(dash);
    pen.beginPath();
    for (const [x, y] of path) pen.lineTo(x, y);
    pen.stroke();
  };
  /** @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} textAlign */
  const write = (text, x, y, textAlign, fillStyle = "#15191e") => {
    Object.assign(pen, { font: "15px system-ui, sans-serif", textBaseline: "middle", textAlign, fillStyle });
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 5 }); // a halo, where a line passes behind
    pen.setLineDash([]);
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  };

  pen.scale(devicePixelRatio, devicePixelRatio);
  for (const x of ticks(left, right)) {
    stroke([[toX(x), box.top], [toX(x), box.bottom]], "#e2e6ea", 1);
    write(String(x), toX(x), box.bottom + 14, "center");
  }
  for (const y of ticks(bottom, top)) {
    stroke([[box.left, toY(y)], [box.right, toY(y)]], "#e2e6ea", 1);
    write(String(y), box.left - 7, toY(y), "right");
  }
  stroke([[box.left, box.top], [box.left, box.bottom], [box.right, box.bottom]], "#555e69", 1);
  write(plot.x, (box.left + box.right) / 2, height - 11, "center");
  write(plot.mark ?? "", box.right, height - 11, "right", "#a84a00");
  pen.save();
  pen.rotate(-Math.PI / 2);
  write(plot.y, -(box.top + box.bottom) / 2, 11, "center");
  pen.restore();

  pen.beginPath();
  pen.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
  pen.clip();
  for (const guide of plot.guides ?? []) {
    const [x, y] = [toX(guide.x ?? 0), toY(guide.y ?? 0)];
    stroke(guide.x ? [[x, box.top], [x, box.bottom]] : [[box.left, y], [box.right, y]], "#555e69", 1.5, [7, 5]);
    if (guide.x) write(guide.label, x + 6, box.bottom - 14, "left", "#555e69");
    else write(guide.label, box.right - 6, y + 14, "right", "#555e69");
  }
  plot.lines.forEach((line, i) => {
    const [colour, dash] = [colours[i % colours.length], dashes[i % dashes.length]];
    const path = line.points.map(([x, y]) => [toX(x), toY(y)]);
    stroke(path, colour, plot.tip ? 3.5 : 2, dash);
    if (plot.tip && path.length) {
      pen.fillStyle = "#d55e00";
      pen.beginPath();
      pen.arc(path[path.length - 1][0], path[path.length - 1][1], 7, 0, 2 * Math.PI);
      pen.fill();
    }
  });
  plot.lines.forEach((line, i) => {
    if (!line.label) return;
    const [x, y] = [(box.left + box.right) / 2 - 60, box.bottom - 16 - 20 * (plot.lines.length - 1 - i)];
    stroke([[x, y], [x + 34, y]], colours[i % colours.length], 2, dashes[i % dashes.length]);
    write(line.label, x + 42, y, "left");
  });
  return { span: [left, right], xAt: (pixel) => left + ((pixel - box.left) / (box.right - box.left)) * (right - left) };
}

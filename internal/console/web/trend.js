// Each channel against time, as this page has seen it.

const span = 600; // s that are kept

/** @type {{at: number, values: Map<string, import("./api.js").Quantity | undefined>}[]} */
let seen = [];

/** @param {import("./api.js").Rig | undefined} rig */
export function remember(rig) {
  const at = performance.now() / 1000;
  seen = seen.filter((look) => look.at > at - span);
  seen.push({ at, values: new Map(rig?.channels.map((c) => [c.name, c.value])) });
}

/** @param {string} channel @param {boolean} simulated @returns {import("./paint.js").Figure} */
export function trend(channel, simulated) {
  const [leastSpan, longestStep] = [20, 2]; // s
  const now = performance.now() / 1000;
  const points = [];
  let [unit, last] = ["", -Infinity];
  for (const { at, values } of seen) {
    const value = values.get(channel);
    if (value) points.push([at - now, value.value, Number(at - last > longestStep)]);
    [unit, last] = value ? [value.unit, at] : [unit, -Infinity];
  }
  const box = [Math.min(-leastSpan, points[0]?.[0] ?? 0), 0];
  return { x: { label: "Time until now", unit: "s" }, y: { label: channel, unit }, lines: [{ points }], box, floating: true, simulated };
}

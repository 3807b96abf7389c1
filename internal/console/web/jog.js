// Moving the actuators while a button is held. The station stops them by itself if this page goes silent.

import { post, Refusal, settings } from "./api.js";
import { byId, control, findings, messageOf, note, tables } from "./dom.js";
import { field, mark, valuesOf } from "./form.js";

const buttons = ["jog-back", "jog-home", "jog-on"];
const renewal = 120; // ms between two words that the button is still held
const patience = 400; // ms for an answer to one; the station waits 500

/** The settings that were checked, and what that showed. @type {{values: Record<string, string>, seen: object} | undefined} */
let enabled;
/** The name of the press that is under way. */
let press = "";
/** The run of the latest jog that this page started. */
let run = 0;
let told = "";

/** @param {string} className @param {string} text @param {Node[]} [more] */
function say(className, text, more = []) {
  if (text !== told) byId("jog-state").replaceChildren(note(className, text), ...more);
  told = text;
}

function letGo() {
  if (!press) return;
  post("test/press", { press, held: false }, patience).catch(() => {}); // if it is lost, the silence does the same
  press = "";
  for (const id of buttons) byId(id).ariaPressed = null;
}

/** Only one word is ever on its way, so that none can be delivered late. @param {string} name */
async function keepUp(name) {
  while (press === name) {
    await new Promise((resolve) => setTimeout(resolve, renewal));
    if (press !== name) return;
    await post("test/press", { press, held: true }, patience).catch((error) => {
      if (!(error instanceof Refusal) && press === name) letGo();
    });
  }
}

/** @param {string} id of the button */
async function hold(id) {
  if (press || !enabled) return;
  const name = `${Date.now()} ${Math.random()}`;
  const { by, ...bounds } = enabled.values;
  const way = { "jog-back": { by: `-${by}` }, "jog-on": { by } }[id] ?? { home: true };
  [press, run] = [name, 0];
  byId(id).ariaPressed = "true";
  say("quiet", "Checking…");
  keepUp(name);
  try {
    run = (await post("test/start", { jog: { ...way, ...bounds, press }, seen: enabled.seen })).run;
  } catch (error) {
    if (press === name) letGo();
    say("notice", `Not moved: ${messageOf(error)}`, findings(error instanceof Refusal ? error.findings : []));
  }
}

/** @param {import("./api.js").Live} live */
export function showJog({ test, concluded }) {
  if (test?.purpose !== "jog" || (concluded && test.run !== run)) return;
  if (["starting", "running"].includes(test.state) && !test.stop) say("announce", "MOVING");
  else if (!concluded) say("quiet", "Stopping…");
  else say(test.limit ? "error" : "passed", test.state === "completed" ? "Arrived." : `Stopped: ${test.reason}.`);
}

export function disableJog() {
  letGo();
  enabled = undefined;
  for (const id of buttons) control(id).disabled = true;
  byId("jog-findings").replaceChildren();
  say("quiet", "Enable the buttons first.");
}

async function enable() {
  disableJog();
  const values = valuesOf(byId("jog-fields"));
  const asked = byId("jog-findings").appendChild(note("quiet", "Checking…"));
  try {
    const answer = await post("test/check", { jog: values });
    if (!asked.isConnected) return; // something has been changed meanwhile
    mark(byId("jog-fields"));
    const found = answer.procedure.find((/** @type {import("./api.js").Table} */ t) => t.key === "limits");
    const limits = { ...found, title: `At ${answer.jog_rate}, within these limits` };
    const verdict = answer.passed ? note("notice", "See that everyone is clear of the frame.") : note("error", "The checks failed.");
    asked.replaceWith(...tables([limits]), ...findings(answer.findings), verdict);
    if (!answer.passed) return;
    enabled = { values, seen: { subjects: answer.findings.map((/** @type {import("./api.js").Finding} */ f) => f.subject) } };
    for (const id of buttons) control(id).disabled = false;
    run = 0;
    say("quiet", "Ready.");
  } catch (error) {
    asked.replaceWith(...mark(byId("jog-fields"), error));
  }
}

export function initJog() {
  const [by, rate, load] = settings.units === "si" ? ["10 mm", "10 mm/min", "5 kN"] : ["0.5 in", "0.5 in/min", "2 kip"];
  byId("jog-fields").append(field("by", "Most for one press", by, by), field("rate", "Speed", rate), field("max_load", "Stop at a load of", load));
  byId("jog-fields").addEventListener("input", disableJog);
  byId("jog-form").addEventListener("submit", (e) => {
    e.preventDefault();
    enable();
  });
  for (const id of buttons) {
    const button = byId(id);
    button.addEventListener("pointerdown", (e) => {
      button.releasePointerCapture(e.pointerId); // so that a finger that slides off lets go
      if (e.button === 0) hold(id);
    });
    button.addEventListener("keydown", (e) => {
      if ([" ", "Enter"].includes(e.key) && !e.repeat) hold(id);
    });
    button.addEventListener("contextmenu", (e) => e.preventDefault());
    button.addEventListener("pointerleave", letGo);
    button.addEventListener("blur", () => button.ariaPressed && letGo());
  }
  for (const type of ["pointerup", "pointercancel", "keyup", "blur", "pagehide", "hashchange"]) addEventListener(type, letGo);
  document.addEventListener("visibilitychange", letGo);
}

// The STOP button and its key, and what became of a press on it.

import { Refusal, send, sendOnLane } from "./api.js";
import { announce, byId, control, messageOf, setText } from "./dom.js";
import { sound } from "./sound.js";

const patience = 1000; // ms without an answer before a stop counts as hung
const afterFailure = 250; // ms before a try that failed is made again
const mostTries = 8; // under way at once; more would take every connection, and wait for each other
const lingering = 10000; // ms for which the other tries are left alone, once one has got through
const useEmergencyStop = "USE THE EMERGENCY STOP.";

let sending = false;
/** What went wrong with the latest press; it stays until a stop gets through. */
let failure = "";
/** @type {string | undefined} */
let measured;
let lookAtFrame = false;

function show() {
  const unconfirmed = measured === "failed" ? `STOP NOT CONFIRMED: a drive may still be moving. ${useEmergencyStop}` : "";
  announce("stop-failed", failure || unconfirmed);
  announce("stop-unmeasured", lookAtFrame ? "NO SENSOR COULD MEASURE THE STOP. Look at the frame, and if it moves use the emergency stop." : "");
  setText("stop-word", sending || measured === "pending" ? "STOPPING" : "STOP");
  if (failure || unconfirmed) sound("trip");
}

/** @param {import("./api.js").Progress | undefined} test the one in view */
export function showStop(test) {
  measured = test?.stop;
  lookAtFrame = !!test?.look_at_frame;
  show();
}

/** @param {string} why */
function fail(why) {
  failure = `STOP HAS NOT ARRIVED. ${useEmergencyStop} ${why}`;
  show();
}

/** One press of STOP. It sends stops until the station takes one or refuses it for good. */
class Press {
  /** The tries that have no answer yet, oldest first. @type {AbortController[]} */
  open = [];
  sent = 0;
  over = false;

  constructor() {
    this.timer = setInterval(() => this.hung(), patience);
    this.try();
    this.try();
  }

  /** Sends one more, on each of the two sets of connections in turn. It goes on even if the page is closed. */
  async try() {
    if (this.over) return;
    if (this.open.length === mostTries) this.open.pop()?.abort(); // the earlier ones are never given up
    const attempt = new AbortController();
    const sendOne = this.sent++ % 2 === 0 ? sendOnLane : send;
    this.open.push(attempt);
    try {
      await sendOne("test/stop", { method: "POST", keepalive: true, priority: "high", signal: attempt.signal });
      this.end("");
    } catch (error) {
      this.open = this.open.filter((other) => other !== attempt);
      if (error instanceof Refusal) this.refused(error);
      if (!attempt.signal.aborted && this.open.length < 2) setTimeout(() => this.try(), afterFailure);
    }
  }

  hung() {
    if (!failure) fail("The station does not answer; still trying.");
    this.try();
  }

  /** @param {Refusal} refusal */
  refused(refusal) {
    if (this.over) return;
    fail(messageOf(refusal));
    if (refusal.status < 500) this.end(failure);
  }

  /** @param {string} outcome what went wrong, or nothing */
  end(outcome) {
    if (this.over) return;
    this.over = true;
    sending = false;
    failure = outcome;
    clearInterval(this.timer);
    setTimeout(() => this.open.forEach((attempt) => attempt.abort()), lingering);
    show();
  }
}

function stop() {
  if (sending) return;
  sending = true;
  new Press();
  show();
}

export function initStop() {
  byId("stop").addEventListener("click", stop);
  addEventListener("keydown", (e) => {
    if (e.key === "Escape" && !control("stop").disabled) stop();
  }, true);
}

// A bound on how many requests are under way at once.

export class Queue {
  /** @type {(() => void)[]} */
  waiting = [];

  /** @param {number} places how many tasks may run at once */
  constructor(places) {
    this.free = places;
  }

  /** Runs a task once it has a place, in the order of asking. @template T @param {() => Promise<T>} task @returns {Promise<T>} */
  async run(task) {
    if (this.free > 0) this.free--;
    else await new Promise((resolve) => this.waiting.push(() => resolve(undefined)));
    try {
      return await task();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}

/**
 * The server's clock, as a page can know it. The page's wall clock plays no part.
 *
 * A probe is stamped by the server after it leaves and before it returns, which bounds the offset on both
 * sides. The tightest bounds of recent probes are kept, each direction apart, so queues do not shift the
 * estimate. It is never out by more than half of the quickest way there plus the quickest way back.
 */

/** @import { Link } from "./socket.js" */

const BURST = 5;
const BURST_MS = 60;
const PROBE_MS = 2000;
/** A minute's worth: crystals drift by a few milliseconds in that time. */
const PROBES_KEPT = 30;
/** Bounds further apart could put a sample in the wrong half-second. */
const WIDEST_SECONDS = 1;
const REPORTS_A_SECOND = 4;

/** This page's own steady clock, in seconds. */
export const localTime = () => performance.now() / 1000;

export class Clock {
  #link;
  /** @type {{low: number, high: number}[]} */
  #probes = [];
  #name = "";
  #answers = 0;
  #since = 0;
  #timer = 0;
  #reported = "";
  /** Seconds to add to `localTime`, for each run of the server met since the last `forget`. @type {Record<string, number>} */
  offsets = {};

  /** @param {Link<any>} link */
  constructor(link) {
    this.#link = link;
    link.on("time", (answer) => this.#hear(answer));
    link.on("open", () => {
      this.#answers = 0;
      if (this.#timer) this.#probe();
    });
  }

  /** Whether the offset from the server now connected is known. */
  get synchronised() {
    return this.#link.open && this.#answers >= BURST && this.#name in this.offsets;
  }

  /** Begins to follow the server's clock, unless it does already. */
  start() {
    if (!this.#timer) this.#probe();
  }

  /** Resolves once `frame` can be used. */
  async ready() {
    this.start();
    while (!this.synchronised) await new Promise((resolve) => setTimeout(resolve, BURST_MS));
  }

  /** Call after a sleep, through which the page's clock may have stood still. */
  forget() {
    this.#probes = [];
    this.offsets = {};
    this.#answers = 0;
    this.#since = localTime();
    this.#probe();
  }

  /**
   * For the stage to call with every frame of a run. It sends the `Position` reports that are due.
   * @param {string} run its id
   * @param {number} segment index into the run's segments
   * @param {number} seconds the frame's time within that segment
   * @param {number} shown when it reaches the screen, in the milliseconds of `performance.now()`
   */
  frame(run, segment, seconds, shown) {
    const step = `${run} ${segment} ${Math.floor(seconds * REPORTS_A_SECOND + 1e-3)}`;
    if (step === this.#reported || !this.synchronised) return;
    this.#reported = step;
    const at = shown / 1000 + this.offsets[this.#name];
    this.#link.send({ type: "position", run, segment, seconds: Math.max(0, seconds), at });
  }

  #probe() {
    clearTimeout(this.#timer);
    this.#link.send({ type: "sync", sent: localTime() });
    this.#timer = setTimeout(() => this.#probe(), this.#link.open && this.#answers < BURST ? BURST_MS : PROBE_MS);
  }

  /** @param {import("./protocol.js").Time} answer */
  #hear({ sent, now, clock }) {
    if (sent < this.#since) return;
    if (clock !== this.#name) this.#probes = [];
    this.#name = clock;
    this.#probes = [...this.#probes.slice(1 - PROBES_KEPT), { low: now - localTime(), high: now - sent }];
    const low = () => Math.max(...this.#probes.map((probe) => probe.low));
    const high = () => Math.min(...this.#probes.map((probe) => probe.high));
    // Bounds that contradict each other show that a clock has drifted or stood still since the older ones.
    while (low() > high()) this.#probes.shift();
    this.#answers += 1;
    if (this.#answers >= BURST && high() - low() <= WIDEST_SECONDS) this.offsets[clock] = (low() + high()) / 2;
  }
}

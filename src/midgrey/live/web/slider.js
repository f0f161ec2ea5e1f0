/** The slider of a continuous test: no spring, five labelled lengths, and no mark until it is touched. */

import { element } from "./dom.js";

/** @import { Words } from "./protocol.js" */

const STEPS = 1000;
/** In shares of the travel. @type {Record<string, number | undefined>} */
const KEY_MOVES = { ArrowUp: 0.02, ArrowDown: -0.02, PageUp: 0.1, PageDown: -0.1, Home: -1, End: 1 };

export class Slider {
  /** How far up it stands, from 0 to 1. @type {number | null} */
  #height = null;
  #words;
  #onMove;
  #knob = element("div", { class: "slider-knob" });
  #rule;

  /**
   * @param {Words} words
   * @param {(mark: number) => void} onMove
   */
  constructor(words, onMove) {
    const { low, high, words: names } = words.scale;
    this.#words = words;
    this.#onMove = onMove;
    const lengths = names.map((name) => element("div", { class: "slider-length" }, element("span", {}, name)));
    this.#rule = element("div", { class: "slider-rule" }, ...lengths, this.#knob);
    const node = (this.node = element("div", { class: "slider", role: "slider", tabindex: "0" }, this.#rule));
    Object.assign(node, { ariaLabel: words.question, ariaOrientation: "vertical", ariaValueMin: `${low}`, ariaValueMax: `${high}` });
    node.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      node.setPointerCapture(event.pointerId);
      this.#follow(event);
    });
    node.addEventListener("pointermove", (event) => node.hasPointerCapture(event.pointerId) && this.#follow(event));
    node.addEventListener("contextmenu", (event) => event.preventDefault());
    this.release();
  }

  /** Its position no longer counts. A knob that has been placed stays as a faint reminder. */
  release() {
    this.#knob.hidden = this.#height === null;
    this.node.classList.add("released");
    this.node.ariaValueText = this.#words.phrases.touch;
  }

  /** @param {KeyboardEvent} event from anywhere on the page */
  press(event) {
    const move = KEY_MOVES[event.key];
    if (move === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.place((this.#height ?? 0.5) + move);
  }

  /** @param {number} height from 0 at the bottom to 1 */
  place(height) {
    const { low, high, words } = this.#words.scale;
    const step = Math.round(Math.min(1, Math.max(0, height)) * STEPS);
    const mark = low + (step * (high - low)) / STEPS;
    this.#height = step / STEPS;
    this.#knob.hidden = false;
    this.#knob.style.bottom = `${this.#height * 100}%`;
    this.node.classList.remove("released");
    this.node.ariaValueNow = String(mark);
    this.node.ariaValueText = words[Math.min(words.length - 1, Math.floor((1 - this.#height) * words.length))];
    this.#onMove(mark);
  }

  /** @param {PointerEvent} event */
  #follow(event) {
    const box = this.#rule.getBoundingClientRect();
    if (box.height) this.place((box.bottom - event.clientY) / box.height);
  }
}

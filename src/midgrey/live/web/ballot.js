/** The form that an observer votes on, built from a scale's record. Used by the handset and the stage. */

import { element } from "./dom.js";

/** @import { ScaleView } from "./protocol.js" */

/**
 * @typedef {object} BallotOptions
 * @property {ScaleView} scale
 * @property {string[]} labels one for each mark in a vote
 * @property {string} question the ballot's accessible name
 * @property {string} send the words on the button under continuous scales
 * @property {string} unmarked what a screen reader says of an untouched scale
 * @property {(number | null)[] | null} [marks] marks already made on this trial
 * @property {(marks: number[]) => void} onVote a grade was chosen, or the button was pressed
 * @property {(marks: (number | null)[]) => void} [onMark] a continuous mark was made or moved
 *
 * @typedef {{node: HTMLElement, draw: () => void}} Control
 */

/** A continuous mark is kept to this many steps of its scale: finer than a finger, as a ruler on paper is. */
const STEPS = 100;
/** @type {Record<string, number | undefined>} */
const KEY_STEPS = { ArrowUp: 1, ArrowDown: -1, PageUp: 10, PageDown: -10, Home: -STEPS, End: STEPS };

/** One trial's ballot. Make a new one for each trial, so that nothing carries over, and keep it between updates. */
export class Ballot {
  #options;
  /** @type {Control[]} */
  #controls;

  /** @param {BallotOptions} options */
  constructor(options) {
    this.#options = options;
    /** The marks as they stand; null where none has been made. */
    this.marks = options.labels.map((_, index) => options.marks?.[index] ?? null);
    this.node = element("div", { class: "ballot", role: "group", "aria-label": options.question });
    const box = element("div", { class: options.scale.continuous ? "scales" : "grades" });
    this.node.append(box);
    if (options.scale.continuous) {
      const words = options.scale.words.map((word) => element("span", {}, word));
      const scales = options.labels.map((label, index) => this.#scale(label, index));
      box.append(element("span"), element("div", { class: "scale-words" }, ...words));
      scales.forEach(({ node }, index) => {
        box.append(element("span", { class: "scale-label" }, options.labels[index]), node);
      });
      const send = this.#sendButton();
      this.node.append(send.node);
      this.#controls = [...scales, send];
    } else {
      this.#controls = options.scale.words.map((word, index) => this.#grade(word, options.scale.grades[index]));
      box.append(...this.#controls.map(({ node }) => node));
    }
    this.#draw();
  }

  /**
   * Takes a key pressed anywhere on the page: a digit chooses that grade, and Enter sends continuous marks.
   * @param {KeyboardEvent} event
   */
  press(event) {
    const { scale } = this.#options;
    if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    if (scale.continuous) {
      if (event.key === "Enter" && !(event.target instanceof HTMLButtonElement)) this.vote();
    } else if (scale.numbered && /^\d$/.test(event.key) && scale.low <= Number(event.key) && Number(event.key) <= scale.high) {
      this.#choose(Number(event.key));
    }
  }

  /** @param {number[]} marks a vote that was cast elsewhere */
  show(marks) {
    this.marks = [...marks];
    this.#draw();
  }

  #draw() {
    for (const control of this.#controls) control.draw();
  }

  /** Casts the marks as they stand, if all have been made. */
  vote() {
    const made = this.marks.filter((mark) => mark !== null);
    if (made.length === this.marks.length) this.#options.onVote(made);
  }

  /** @param {number} grade */
  #choose(grade) {
    this.marks = [grade];
    this.#draw();
    this.vote();
  }

  /**
   * @param {string} word
   * @param {number} grade
   * @returns {Control}
   */
  #grade(word, grade) {
    const number = grade < 0 ? `−${-grade}` : `${grade > 0 && this.#options.scale.low < 0 ? "+" : ""}${grade}`;
    const node = element(
      "button",
      { type: "button", class: "grade" },
      this.#options.scale.numbered ? element("span", { class: "grade-number" }, number) : "",
      element("span", { class: "grade-word" }, word),
    );
    node.addEventListener("click", () => this.#choose(grade));
    return { node, draw: () => node.setAttribute("aria-pressed", String(this.marks[0] === grade)) };
  }

  /** @returns {Control} */
  #sendButton() {
    const node = element("button", { type: "button", class: "ballot-send primary" }, this.#options.send);
    node.addEventListener("click", () => this.vote());
    return { node, draw: () => (node.disabled = this.marks.includes(null)) };
  }

  /**
   * A native slider always has a position, which would anchor the observer, so this one is drawn by hand.
   * @param {string} label
   * @param {number} index
   * @returns {Control}
   */
  #scale(label, index) {
    const { scale, question, unmarked, onMark } = this.#options;
    const { low, high, words } = scale;
    const bar = element("div", { class: "scale-mark" });
    const lengths = words.map(() => element("div", { class: "scale-length" }));
    const rule = element("div", { class: "scale-rule" }, ...lengths, bar);
    const node = element("div", { class: "scale", role: "slider", tabindex: "0" }, rule);
    Object.assign(node, {
      ariaLabel: label || question,
      ariaOrientation: "vertical",
      ariaValueMin: String(low),
      ariaValueMax: String(high),
    });

    /** How far up the scale the mark lies, from 0 to 1. */
    const height = () => {
      const mark = this.marks[index];
      return mark === null ? null : (mark - low) / (high - low);
    };
    /** @param {number} fraction */
    const place = (fraction) => {
      const step = Math.round(Math.min(1, Math.max(0, fraction)) * STEPS);
      this.marks[index] = low + (step * (high - low)) / STEPS;
      this.#draw();
      onMark?.([...this.marks]);
    };
    /** @param {PointerEvent} event */
    const follow = (event) => {
      const box = rule.getBoundingClientRect();
      if (box.height) place((box.bottom - event.clientY) / box.height);
    };

    node.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      node.setPointerCapture(event.pointerId);
      follow(event);
    });
    node.addEventListener("pointermove", (event) => {
      if (node.hasPointerCapture(event.pointerId)) follow(event);
    });
    node.addEventListener("keydown", (event) => {
      const steps = KEY_STEPS[event.key];
      if (steps === undefined) return;
      event.preventDefault();
      place((height() ?? 0.5) + steps / STEPS);
    });

    const draw = () => {
      const fraction = height();
      bar.hidden = fraction === null;
      if (fraction === null) {
        node.ariaValueText = unmarked;
        return;
      }
      bar.style.bottom = `${fraction * 100}%`;
      node.ariaValueNow = String(this.marks[index]);
      node.ariaValueText = words[Math.min(words.length - 1, Math.floor((1 - fraction) * words.length))];
    };
    return { node, draw };
  }
}

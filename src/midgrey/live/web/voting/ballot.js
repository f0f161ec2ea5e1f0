/** The form that an observer votes on, built from a scale's record. Used by the handset and the stage. */

import { element, isShortcut, setText } from "../dom.js";
import { markAt, Travel } from "./travel.js";

/** @import { ScaleView } from "../protocol.js" */

/**
 * @typedef {object} BallotOptions
 * @property {ScaleView} scale
 * @property {string[]} labels one for each mark in a vote
 * @property {string} question the ballot's accessible name
 * @property {Record<"ready" | "sending", string>} send the words on the button under continuous scales
 * @property {string} unmarked what a screen reader says of an untouched scale
 * @property {(number | null)[] | null} [marks] marks already made on this trial
 * @property {(marks: number[]) => void} onVote a grade was chosen, or the button was pressed
 * @property {(marks: (number | null)[]) => void} [onMark] a mark was made or moved, and is not yet a vote
 *
 * @typedef {{node: HTMLElement, draw: () => void}} Control
 */

/** A continuous mark is kept to this many steps of its scale: finer than a finger, as a ruler on paper is. */
const STEPS = 100;
/** How long a typed 1 waits for the 0 that would make it 10. */
const TEN_MS = 1000;

/** One trial's ballot. Make a new one for each trial, so that nothing carries over, and keep it between updates. */
export class Ballot {
  #options;
  /** @type {Control[]} */
  #controls;
  /** Whether a minus sign awaits its digit. */
  #minus = false;
  /** The timer of a typed 1 that may yet become 10. */
  #one = 0;
  /** Which mark the next typed grade is for. */
  #next = 0;
  /** @type {"ready" | "sending" | "saved"} */
  #progress = "ready";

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
    } else if (options.labels.length > 1) {
      this.#controls = [];
      box.className = "grade-table";
      box.style.setProperty("--marks", String(options.labels.length));
      box.append(element("span"), ...options.labels.map((label) => element("span", { class: "scale-label" }, label)));
      options.scale.words.forEach((word, row) => {
        const buttons = options.labels.map((_, index) => this.#grade(word, options.scale.grades[row], index));
        box.append(element("span", { class: "grade-word", "aria-hidden": "true" }, word), ...buttons.map(({ node }) => node));
        this.#controls.push(...buttons);
      });
    } else {
      this.#controls = options.scale.words.map((word, index) => this.#grade(word, options.scale.grades[index]));
      box.classList.toggle("across", !options.scale.numbered);
      box.append(...this.#controls.map(({ node }) => node));
    }
    this.#draw();
  }

  /**
   * Takes a key pressed anywhere on the page: a digit, after a minus sign if need be, chooses that grade, and Enter
   * sends continuous marks. Where there are several marks, typed grades go to each in turn.
   * @param {KeyboardEvent} event
   */
  press(event) {
    const { scale } = this.#options;
    if (event.repeat || isShortcut(event) || event.key === "Shift") return;
    if (this.#one) {
      this.#typed(event.key === "0" ? 10 : 1);
      if (event.key === "0") return;
    }
    const grade = this.#minus && scale.low < 0 ? 0 - Number(event.key) : Number(event.key);
    this.#minus = event.key === "-";
    if (scale.continuous) {
      if (event.key === "Enter" && !(event.target instanceof HTMLButtonElement)) this.vote();
    } else if (scale.numbered && /^\d$/.test(event.key) && scale.grades.includes(grade)) {
      if (grade === 1 && scale.grades.includes(10)) this.#one = setTimeout(() => this.#typed(1), TEN_MS);
      else this.#typed(grade);
    }
  }

  /** @param {number} grade */
  #typed(grade) {
    this.#choose(grade, this.#next);
  }

  /** @param {number[]} marks a vote that was cast elsewhere */
  show(marks) {
    this.marks = [...marks];
    this.#draw();
  }

  /** @param {string | null} status how far the marks as they stand have got */
  tell(status) {
    this.#progress = status === "sending" || status === "saved" ? status : "ready";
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

  /**
   * Grades need no button to send them: the vote is cast when the last is chosen, and again at each change.
   * @param {number} grade
   * @param {number} index of the mark
   */
  #choose(grade, index) {
    clearTimeout(this.#one);
    this.#one = 0;
    this.#minus = false;
    this.marks[index] = grade;
    this.#next = (index + 1) % this.marks.length;
    this.#draw();
    if (this.marks.includes(null)) this.#options.onMark?.([...this.marks]);
    else this.vote();
  }

  /**
   * @param {string} word
   * @param {number} grade
   * @param {number} index of the mark
   * @returns {Control}
   */
  #grade(word, grade, index = 0) {
    const { labels } = this.#options;
    const number = grade < 0 ? `−${-grade}` : `${grade > 0 && this.#options.scale.low < 0 ? "+" : ""}${grade}`;
    const node = element(
      "button",
      { type: "button", class: "grade" },
      this.#options.scale.numbered ? element("span", { class: "grade-number" }, number) : "",
      labels.length > 1 ? "" : element("span", { class: "grade-word" }, word),
    );
    if (labels.length > 1) node.ariaLabel = `${labels[index]} ${number} ${word}`;
    node.addEventListener("click", () => this.#choose(grade, index));
    return { node, draw: () => node.setAttribute("aria-pressed", String(this.marks[index] === grade)) };
  }

  /** @returns {Control} */
  #sendButton() {
    const { send, labels } = this.#options;
    const [words, ticks] = [element("span"), element("small")];
    // Its name stays, since a screen reader hears of the vote's progress from the page's status.
    const node = element("button", { type: "button", class: "ballot-send primary", "aria-label": send.ready }, words, ticks);
    node.addEventListener("click", () => this.vote());
    const draw = () => {
      node.disabled = this.marks.includes(null);
      const state = node.disabled ? "ready" : this.#progress;
      node.dataset.state = state;
      setText(words, state === "saved" ? "✓" : send[state]); // the status line has the words
      const lacking = node.disabled && labels.length > 1;
      setText(ticks, lacking ? labels.map((label, index) => `${label}\u00a0${this.marks[index] === null ? "○" : "✓"}`).join("\u2003") : "");
    };
    return { node, draw };
  }

  /**
   * @param {string} label
   * @param {number} index
   * @returns {Control}
   */
  #scale(label, index) {
    const { scale, question, unmarked, onMark } = this.#options;
    const travel = new Travel("scale", scale, label || question, (height) => {
      this.marks[index] = markAt(scale, height, STEPS);
      this.#draw();
      onMark?.([...this.marks]);
    });
    travel.node.ariaValueText = unmarked;
    travel.node.addEventListener("keydown", (event) => travel.press(event, 1 / STEPS));
    const draw = () => {
      const mark = this.marks[index];
      if (mark !== null) travel.show(mark);
    };
    return { node: travel.node, draw };
  }
}

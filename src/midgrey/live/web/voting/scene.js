/** A source's versions side by side, each with a button that plays it and a scale. Used by the handset and the stage. */

import { element, setText } from "../dom.js";
import { Outbox } from "./outbox.js";
import { randomId } from "../socket.js";
import { markAt, Travel } from "./travel.js";
import { phrase } from "./words.js";

/** @import { Ack, Command, ObserverView, Rejected, SceneView, Vote, Words } from "../protocol.js" */

const STEPS = 100;
/** How long a mark must rest before it is sent, if no finger is lifted first. */
const REST_MS = 400;

export class Scene {
  #box;
  #send;
  #onChange;
  /** @type {Outbox<Vote>} */
  #outbox;
  /** @type {SceneView | null} */
  #view = null;
  /** @type {(() => void)[]} */
  #drawings = [];
  /** A mark that is still being moved. @type {{key: string, mark: number} | null} */
  #moving = null;
  #resting = 0;
  #rejected = false;
  /** The version played last, counted from the named reference. @type {number | null} */
  #latest = null;

  /**
   * @param {HTMLElement} box holds the scene while there is one
   * @param {(command: Command) => unknown} send
   * @param {() => void} onChange `status` may have changed
   */
  constructor(box, send, onChange) {
    this.#box = box;
    this.#send = send;
    this.#onChange = onChange;
    this.#outbox = new Outbox("marks", (/** @type {Vote} */ vote) => send(vote));
    addEventListener("pagehide", () => this.#cast());
  }

  /** @returns {"sending" | "not_saved" | null} the key of the phrase to show */
  get status() {
    if (this.#outbox.waiting.length) return "sending";
    return this.#rejected ? "not_saved" : null;
  }

  /** The key of the phrase that says what to do next. */
  get hint() {
    if (!this.#view) return "";
    const { versions, playing, stoppable } = this.#view;
    if (playing !== null) return stoppable ? "stop" : "watch";
    const latest = this.#latest ? versions[this.#latest] : null;
    if (latest?.played && !latest.ballot) return "play_again";
    if (this.#complete) return "revise";
    return versions.some(({ mark }) => mark !== null) ? "to_mark" : "play_first";
  }

  /** The letters that still want a mark. On a small screen some may be out of sight. */
  get unmarked() {
    const left = this.#view?.versions.slice(1).filter(({ mark }) => mark === null) ?? [];
    return left.map(({ label }) => label).join(" ");
  }

  get #complete() {
    return this.#view?.versions.slice(1).every(({ mark }) => mark !== null) ?? false;
  }

  /** Ends the play under way, if the observer may. */
  stop() {
    if (this.#view?.stoppable) this.#send({ type: "stop", scene: this.#view.key });
  }

  /** Call when the link opens. */
  flush() {
    this.#outbox.flush();
  }

  /** @param {Ack | Rejected} answer */
  settle(answer) {
    const vote = this.#outbox.settle(answer);
    if (!vote) return;
    this.#rejected = answer.type !== "ack";
    const version = this.#view?.versions.find(({ ballot }) => ballot === vote.key);
    if (version && !this.#rejected) version.mark = vote.marks[0];
    this.#draw();
  }

  /** @param {ObserverView} view */
  update({ scene, words }) {
    const fresh = scene?.key !== this.#view?.key;
    this.#view = scene ?? null;
    if (fresh) {
      this.#cast();
      this.#latest = null;
      this.#drawings = [];
      this.#box.replaceChildren(...(scene ? [this.#build(scene, words)] : []));
    }
    this.#latest = scene?.playing ?? this.#latest;
    for (const draw of this.#drawings) draw();
  }

  #draw() {
    for (const draw of this.#drawings) draw();
    this.#onChange();
  }

  #cast() {
    clearTimeout(this.#resting);
    if (!this.#moving) return;
    const { key, mark } = this.#moving;
    this.#moving = null;
    this.#outbox.post({ type: "vote", id: randomId(), key, marks: [mark] });
    this.#draw();
  }

  /**
   * @param {SceneView} scene
   * @param {Words} words
   */
  #build({ key, versions }, words) {
    const names = element("div", { class: "scale-words" }, ...words.scale.words.map((word) => element("span", {}, word)));
    const columns = versions.slice(1).flatMap(({ label }, index) => [...this.#scale(index + 1, label, words), this.#playButton(key, index + 1, label, words)]);
    const next = element("button", { type: "button", class: "primary" }, phrase(words, "next"));
    next.addEventListener("click", () => this.#send({ type: "next", scene: key }));
    this.#drawings.push(() => {
      next.disabled = !this.#complete || this.#view?.playing !== null || this.#moving !== null || this.#outbox.waiting.length > 0;
    });
    return element(
      "div",
      { class: "scene", role: "group", "aria-label": words.question },
      element("div", { class: "versions" }, element("span"), names, element("span"), ...columns),
      element("div", { class: "scene-ends" }, this.#playButton(key, 0, versions[0].label, words), next),
    );
  }

  /**
   * @param {string} scene
   * @param {number} version
   * @param {string} label
   * @param {Words} words
   */
  #playButton(scene, version, label, words) {
    const node = element("button", { type: "button", class: "play", "aria-label": phrase(words, "play", { label }) }, label);
    node.addEventListener("click", () => {
      this.#cast();
      if (this.#view?.playing === version) this.stop();
      else this.#send({ type: "play", scene, version });
    });
    this.#drawings.push(() => {
      node.ariaDisabled = String(this.#view?.playing !== null && !this.#view?.stoppable); // not `disabled`, which would drop the keyboard's focus
      node.classList.toggle("latest", this.#latest === version);
    });
    return node;
  }

  /**
   * The mark in figures, and its scale.
   * @param {number} index
   * @param {string} label
   * @param {Words} words
   */
  #scale(index, label, words) {
    const figure = element("span", { class: "figure", "aria-hidden": "true" });
    let held = false;
    const travel = new Travel("scale", words.scale, label, (height) => {
      const key = this.#view?.versions[index].ballot;
      if (!key) return;
      if (this.#moving?.key !== key) this.#cast();
      this.#moving = { key, mark: markAt(words.scale, height, STEPS) };
      clearTimeout(this.#resting);
      if (!held) this.#resting = setTimeout(() => this.#cast(), REST_MS);
      this.#draw();
    });
    const { node } = travel;
    node.addEventListener("keydown", (event) => travel.press(event, 1 / STEPS));
    node.addEventListener("gotpointercapture", () => {
      held = true;
      clearTimeout(this.#resting);
    });
    node.addEventListener("lostpointercapture", () => {
      held = false;
      this.#cast();
    });
    this.#drawings.push(() => {
      if (!this.#view) return;
      const { ballot, mark: stored } = this.#view.versions[index];
      const waiting = this.#outbox.waiting.filter(({ key }) => key === ballot).at(-1)?.marks[0];
      const mark = this.#moving?.key === ballot ? this.#moving.mark : (waiting ?? stored);
      node.ariaDisabled = String(!ballot);
      node.classList.toggle("unmarked", mark === null);
      setText(figure, mark === null ? "" : String(mark));
      if (mark !== null) travel.show(mark);
      else Object.assign(node, { ariaValueNow: null, ariaValueText: phrase(words, "vote_now") });
    });
    return [figure, node];
  }
}

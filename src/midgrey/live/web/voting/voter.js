/** One observer's voting: the ballot on view, its marks, and how far their vote has got. */

import { Ballot } from "./ballot.js";
import { Outbox } from "./outbox.js";
import { randomId } from "../socket.js";
import { Stored } from "../stored.js";
import { phrase } from "./words.js";

/** @import { Ack, ObserverView, Rejected, Vote } from "../protocol.js" */

/** How long a mark must rest before it replaces a vote already sent. */
const REST_MS = 300;

/** @type {(a: unknown, b: unknown) => boolean} */
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export class Voter {
  #box;
  #onChange;
  /** @type {Outbox<Vote>} */
  #outbox;
  #storedDraft = new Stored("draft");
  /** @type {{key: string, marks: (number | null)[]} | null} continuous marks made and not yet sent */
  #draft = this.#storedDraft.read();
  /** @type {{key: string, ballot: Ballot, stored: number[] | null} | null} */
  #open = null;
  /** @type {"saved" | "not_saved" | null} what became of the latest vote */
  #outcome = null;
  #position = "";
  #apart = false;
  #resting = 0;

  /**
   * @param {HTMLElement} box holds the ballot while there is one
   * @param {(vote: Vote) => unknown} send
   * @param {() => void} onChange `status` may have changed
   */
  constructor(box, send, onChange) {
    this.#box = box;
    this.#onChange = () => {
      this.#open?.ballot.tell(this.status);
      onChange();
    };
    this.#outbox = new Outbox("outbox", send);
    addEventListener("keydown", (event) => this.#open?.ballot.press(event));
  }

  /** @returns {"sending" | "saved" | "not_saved" | null} the key of the phrase to show */
  get status() {
    if (this.#outbox.waiting.length) return "sending";
    if (this.#outcome === "not_saved" || !this.#open) return this.#outcome;
    return same(this.#open.ballot.marks, this.#open.stored) ? "saved" : null;
  }

  /** Call when the link opens. */
  flush() {
    this.#outbox.flush();
  }

  /** @param {Ack | Rejected} answer */
  settle(answer) {
    const vote = this.#outbox.settle(answer);
    if (!vote) return;
    this.#outcome = answer.type === "ack" ? "saved" : "not_saved";
    if (answer.type === "ack" && this.#open?.key === vote.key) this.#open.stored = vote.marks.filter((mark) => mark !== null);
    this.#onChange();
  }

  /** @param {ObserverView} view */
  update(view) {
    const position = JSON.stringify(view.position);
    const movedOn = position !== this.#position;
    this.#position = position;
    this.#apart = view.words.apart;
    if (this.#open && this.#open.key !== view.ballot?.key) {
      // As on paper, full marks are a vote when the trial ends, whether or not the button was pressed in time.
      if (movedOn) this.#castUnsent();
      if (movedOn && this.#apart) this.#castPart();
      this.#open = null;
      this.#box.replaceChildren();
    }
    if (movedOn && this.#outcome === "saved") this.#outcome = null;
    if (!view.ballot) return;
    const { key, marks } = view.ballot;
    this.#open ??= { key, ballot: this.#newBallot(view, key, marks), stored: null };
    this.#open.stored = marks;
    // A lone observer may also vote at the stage.
    if (marks && !this.#lastWaiting(key) && !this.#drafted(key)) this.#open.ballot.show(marks);
    this.#open.ballot.tell(this.status);
  }

  /** @param {string} key */
  #lastWaiting(key) {
    return this.#outbox.waiting.filter((vote) => vote.key === key).at(-1)?.marks;
  }

  /** @param {string} key */
  #drafted(key) {
    return this.#draft?.key === key ? this.#draft.marks : undefined;
  }

  /**
   * @param {ObserverView} view
   * @param {string} key
   * @param {number[] | null} stored
   */
  #newBallot({ words }, key, stored) {
    const ballot = new Ballot({
      scale: words.scale,
      labels: words.marks,
      question: words.question,
      send: { ready: phrase(words, "send"), sending: phrase(words, "sending") },
      unmarked: phrase(words, "vote_now"),
      marks: this.#drafted(key) ?? this.#lastWaiting(key) ?? stored,
      onVote: (marks) => this.#cast(key, marks),
      onMark: (marks) => {
        if (!this.#open) return;
        this.#draft = { key, marks };
        this.#storedDraft.write(this.#draft);
        clearTimeout(this.#resting);
        if (this.#open.stored ?? this.#lastWaiting(key)) this.#resting = setTimeout(() => this.#castUnsent(), REST_MS);
        this.#onChange();
      },
    });
    this.#box.replaceChildren(ballot.node);
    return ballot;
  }

  #castUnsent() {
    if (!this.#open) return;
    const { key, ballot, stored } = this.#open;
    if (this.#drafted(key) && !same(ballot.marks, this.#lastWaiting(key) ?? stored)) ballot.vote();
  }

  /** A grade for A is a vote on A, even if B got none in time. */
  #castPart() {
    if (!this.#open || this.#open.stored) return;
    const marks = this.#drafted(this.#open.key);
    if (marks?.includes(null)) this.#cast(this.#open.key, marks);
  }

  /**
   * @param {string} key
   * @param {(number | null)[]} marks
   */
  #cast(key, marks) {
    clearTimeout(this.#resting);
    this.#outcome = null;
    this.#outbox.post({ type: "vote", id: randomId(), key, marks });
    this.#draft = null;
    this.#storedDraft.write(null);
    this.#onChange();
  }
}

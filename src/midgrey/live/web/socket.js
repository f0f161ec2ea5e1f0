/** A page's link to the server, and the outbox that sees a vote through to the disk. */

/** @import { Ack, Command, Refused, Rejected, Time, Traces, TrackKept, Vote } from "./protocol.js" */
/** @typedef {{open: undefined, time: Time, kept: TrackKept, traces: Traces}} Asides what goes to `on`, not `onMessage` */

const REPLACED = 4001;
const ASIDES = ["ping", "time", "kept", "traces"];
const SILENCE_MS = 6000;
const RETRY_MS = 1000;
const RESEND_MS = 1500;

/**
 * @template View
 * @typedef {object} Listeners
 * @property {(message: View | Ack | Rejected | Refused) => void} onMessage
 * @property {(status: "open" | "closed" | "replaced") => void} onStatus
 */

/**
 * A WebSocket that comes back by itself, unless another stage has replaced this one.
 * @template {{type: "view"}} View
 */
export class Link {
  /** @type {WebSocket | null} */
  #socket = null;
  #listeners;
  #asides = new EventTarget();
  #timer = 0;
  #heard = 0;
  #replaced = false;

  /** @param {Listeners<View>} listeners */
  constructor(listeners) {
    this.#listeners = listeners;
    this.#connect();
    // Timers stand still while a phone sleeps, and its socket may have died without a word.
    const wake = () => {
      if (!this.#replaced && Date.now() - this.#heard > SILENCE_MS) this.#drop(0);
    };
    document.addEventListener("visibilitychange", wake);
    addEventListener("online", wake);
  }

  get open() {
    return this.#socket?.readyState === WebSocket.OPEN;
  }

  /**
   * @template {keyof Asides} Type
   * @param {Type} type
   * @param {(message: Asides[Type]) => void} listener
   */
  on(type, listener) {
    this.#asides.addEventListener(type, (event) => listener(/** @type {CustomEvent} */ (event).detail));
  }

  /**
   * @param {Command} command
   * @returns {boolean} false if the link is down; the command is not kept
   */
  send(command) {
    if (this.open) this.#socket?.send(JSON.stringify(command));
    return this.open;
  }

  #connect() {
    const scheme = location.protocol === "https:" ? "wss" : "ws";
    const socket = new WebSocket(`${scheme}://${location.host}${location.pathname}/socket${location.search}`);
    this.#socket = socket;
    this.#expectWord();
    socket.onopen = () => {
      this.#asides.dispatchEvent(new CustomEvent("open"));
      this.#listeners.onStatus("open");
    };
    socket.onmessage = (event) => {
      this.#expectWord();
      const message = JSON.parse(event.data);
      if (ASIDES.includes(message.type)) this.#asides.dispatchEvent(new CustomEvent(message.type, { detail: message }));
      else this.#listeners.onMessage(message);
    };
    socket.onclose = (event) => {
      this.#replaced = event.code === REPLACED;
      this.#drop(RETRY_MS);
    };
  }

  #expectWord() {
    this.#heard = Date.now();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#drop(0), SILENCE_MS);
  }

  /**
   * Lets go of the socket without waiting for its close event, which a dead link holds back for minutes.
   * @param {number} delay milliseconds before the next attempt
   */
  #drop(delay) {
    const socket = this.#socket;
    this.#socket = null;
    if (socket) {
      socket.onopen = socket.onmessage = socket.onclose = null;
      socket.close();
    }
    clearTimeout(this.#timer);
    if (!this.#replaced) this.#timer = setTimeout(() => this.#connect(), delay);
    this.#listeners.onStatus(this.#replaced ? "replaced" : "closed");
  }
}

/** A value that outlives a reload of this page. Where the browser refuses storage, nothing is kept. */
export class Kept {
  #name;

  /**
   * @param {string} name
   * @param {string} owner by default, this page's link
   */
  constructor(name, owner = location.pathname + location.search) {
    this.#name = `midgrey ${name} ${owner}`;
  }

  /** @returns {any} null if there is none */
  read() {
    try {
      return JSON.parse(localStorage.getItem(this.#name) ?? "null");
    } catch {
      return null;
    }
  }

  /** @param {unknown} value */
  write(value) {
    try {
      localStorage.setItem(this.#name, JSON.stringify(value));
    } catch {
      // Private browsing or a full quota: the page goes on with what it holds in memory.
    }
  }
}

/** crypto.randomUUID needs a secure context, which a phone on plain HTTP is not. */
export function randomId() {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * Keeps each vote, across a reload too, until the server has stored or rejected it.
 * Votes go one at a time, so that a changed vote cannot be overtaken by the one it replaces.
 */
export class Outbox {
  #kept = new Kept("outbox");
  /** @type {Vote[]} */
  #waiting = this.#kept.read() ?? [];
  #send;

  /** @param {(vote: Vote) => unknown} send */
  constructor(send) {
    this.#send = send;
    setInterval(() => this.flush(), RESEND_MS);
  }

  /** @returns {readonly Vote[]} the votes that have no answer yet, oldest first */
  get waiting() {
    return this.#waiting;
  }

  /**
   * @param {string} key the ballot's
   * @param {number[]} marks
   */
  cast(key, marks) {
    /** @type {Vote} */
    const vote = { type: "vote", id: randomId(), key, marks };
    this.#change((votes) => [...votes, vote]);
    if (this.#waiting.length === 1) this.flush();
  }

  /** Sends the oldest unanswered vote. Call it when the link opens. */
  flush() {
    if (this.#waiting.length) this.#send(this.#waiting[0]);
  }

  /**
   * @param {Ack | Rejected} answer
   * @returns {Vote | undefined} the vote answered, unless it had been answered before
   */
  settle(answer) {
    const vote = this.#waiting.find(({ id }) => id === answer.id);
    if (!vote) return undefined;
    this.#change((votes) => votes.filter(({ id }) => id !== answer.id));
    this.flush();
    return vote;
  }

  /**
   * The stored list is read afresh, since a second tab on the same seat may have votes of its own in it.
   * @param {(votes: Vote[]) => Vote[]} edit
   */
  #change(edit) {
    this.#waiting = edit(this.#waiting);
    this.#kept.write(edit(this.#kept.read() ?? []));
  }
}

/** Puts pictures on the screen for exactly their length, and measures what was really presented. */

import { display, nextRefresh, place, SOUND_BLOCKED, soundAllowed } from "./display.js";
import { element } from "../dom.js";

/** @import { Command, Measured, Media } from "../protocol.js" */

/**
 * @typedef {object} Frame
 * @property {number} index its place in the clip
 * @property {number} count the browser's running count of frames presented
 * @property {number} time when it reaches the screen
 */

/** Chromium takes the decoder from a player that has idled for 15 s, and the first frame would then be held. */
const STALE_MS = 8000;
const LOAD_MS = 20_000;
const STALL_MS = 3000;
/** How long after the end of a clip its last frame may still be reported. */
const OVERDUE_MS = 100;
/**
 * How far into a refresh a clip's clock is started. The browser chooses frames two refreshes ahead, so a clock
 * started at once cuts the first frame short and, where each frame has one refresh, skips the second.
 */
const START_PHASE = 0.6;

/** One picture, loaded out of sight. Release it, or its decoder and buffers stay. */
export class Clip {
  #video = element("video", { class: "picture", preload: "auto", disablepictureinpicture: "", playsinline: "" });
  /** The newest frame presented; null while the first is on its way. @type {Frame | null} */
  #frame = null;
  /** @type {number | undefined} */
  #firstMediaTime;
  #callback = 0;
  #starter = 0;
  #lastUsed = 0;
  #start = { time: 0, count: 0, dropped: 0 };
  #wound = false;
  /** When it was told to play, since it was last cued. @type {number | null} */
  #rolled = null;
  /** Milliseconds from being told to play until its clock ran, once known. @type {number | null} */
  delay = null;
  /** Whether it ran to its end, and the browser dropped the last frames. */
  lostEnd = false;

  /**
   * @param {Media} media
   * @param {HTMLElement} parent
   */
  constructor(media, parent) {
    this.media = media;
    this.#video.muted = !media.sound; // a muted clip plays without a click
    this.#video.src = media.url;
    this.place();
    this.#load();
    parent.append(this.#video);
  }

  place() {
    place(this.#video, this.media);
  }

  /** @param {boolean} shown */
  show(shown) {
    this.#video.classList.toggle("shown", shown);
  }

  /** @param {boolean} heard of two clips that run together, only one is */
  hear(heard) {
    this.#video.volume = heard ? 1 : 0;
  }

  /** The frame now current. Close it. */
  grab() {
    return new VideoFrame(this.#video);
  }

  /** @param {HTMLElement} node is seen in this clip's stead */
  cover(node) {
    this.#video.after(node);
  }

  hide() {
    this.#video.classList.remove("shown", "cued");
  }

  release() {
    clearTimeout(this.#starter);
    this.#video.cancelVideoFrameCallback(this.#callback);
    this.#video.remove();
    this.#video.removeAttribute("src");
    this.#video.load();
  }

  /**
   * Resolves once the first frame is decoded and the clip can start at once.
   * @param {AbortSignal} signal
   */
  async cue(signal) {
    const video = this.#video;
    const asked = performance.now();
    if (this.media.sound && !soundAllowed()) throw new Error(SOUND_BLOCKED);
    if (video.error || asked - this.#lastUsed > STALE_MS) this.#load();
    else if (this.#wound) video.currentTime = 0;
    this.#wound = false;
    this.#rolled = null;
    video.classList.add("cued");
    await nextRefresh(signal);
    while (this.#frame?.index !== 0 || video.seeking || video.readyState < video.HAVE_FUTURE_DATA) {
      this.#checkDecoder();
      if ((await nextRefresh(signal)) - asked > LOAD_MS) {
        throw new Error(`A picture had not loaded after ${LOAD_MS / 1000} s.`);
      }
    }
    const { width, height } = this.media;
    if (video.videoWidth !== width || video.videoHeight !== height) {
      throw new Error(
        `A picture is ${video.videoWidth} × ${video.videoHeight}, not ${width} × ${height}. Run midgrey prepare again.`,
      );
    }
  }

  /**
   * Sets a cued clip going.
   * @param {number} now the refresh under way; what is drawn in it is seen one later
   */
  start(now) {
    const time = now + display.tick;
    const count = this.#frame?.count ?? 0;
    // Frames that went by before now, in a clip rolled too early, are logged as dropped.
    this.#frame = { index: this.#frame?.index ?? 0, count, time };
    this.#start = { time, count, dropped: this.#dropped };
    this.lostEnd = false;
    this.roll(now + START_PHASE * display.tick);
  }

  /** @param {number} time when to set a cued clip's clock going, unless that has been arranged already */
  roll(time) {
    if (this.media.frames === 1 || this.#wound) return;
    this.#wound = true;
    const play = () => {
      this.#rolled = performance.now();
      this.#video.play().catch(() => {}); // a clip that does not start is reported as stalled
    };
    this.#starter = setTimeout(play, time - performance.now());
  }

  /**
   * Whether to take the picture away in this refresh. The `ended` event keeps time too loosely to say.
   * @param {number} now
   * @param {number} seconds how long a still is held
   */
  isOver(now, seconds) {
    this.#checkDecoder();
    const { frames, rate, still } = this.media;
    const { index, time } = this.presented;
    const last = index >= frames - 1;
    const ranOut = this.#video.ended && this.#video.currentTime * rate > frames - 0.5;
    this.lostEnd = !last && ranOut && now - time > (1000 * (frames - index)) / rate + OVERDUE_MS;
    if (this.lostEnd) return true;
    if (!last && now - time > STALL_MS + 1000 / rate) {
      const how = this.#video.ended ? "ended early" : "stalled";
      throw new Error(`A picture ${how}, at frame ${index + 1} of ${frames}.`);
    }
    // The nearest refresh to the end of the last frame's time.
    return last && now + 1.5 * display.tick >= time + 1000 * (still ? seconds : 1 / rate);
  }

  /**
   * Stops the clip, and tells how it played up to the frame that it had reached.
   * @param {number} now
   * @param {number} seconds how long a still was to be held
   * @param {boolean} covered whether it spent time behind another picture, which the browser counts as dropping
   * @returns {Measured}
   */
  stop(now, seconds, covered = false) {
    clearTimeout(this.#starter);
    this.#video.pause();
    this.#lastUsed = now;
    const { frames, rate, still } = this.media;
    const { index, count, time } = this.presented;
    const due = this.lostEnd ? frames : Math.min(index + 1, frames);
    // The first frame was counted when it was cued. A frame can be counted and still miss its refresh.
    const dropped = covered ? 0 : this.#dropped - this.#start.dropped;
    const presented = Math.min(count - this.#start.count + 1, index + 1, due - dropped);
    const end = Math.max(now + display.tick, still ? 0 : time + 1000 / rate - display.tick / 2);
    return {
      frames_expected: due,
      frames_presented: Math.max(0, presented),
      seconds_expected: still ? seconds : due / rate,
      seconds_taken: (end - this.#start.time) / 1000,
    };
  }

  get presented() {
    if (!this.#frame) throw new Error("A picture was started before it had loaded.");
    return this.#frame;
  }

  get #dropped() {
    return this.#video.getVideoPlaybackQuality().droppedVideoFrames;
  }

  #checkDecoder() {
    const { error } = this.#video;
    if (!error) return;
    throw new Error(
      `The browser could not fetch or decode a picture (${error.message || `error ${error.code}`}). ` +
        "The stage needs a Chromium browser that plays H.264.",
    );
  }

  #load() {
    const video = this.#video;
    /** @type {VideoFrameRequestCallback} */
    const note = (_, { mediaTime, presentedFrames, expectedDisplayTime }) => {
      this.#firstMediaTime ??= mediaTime;
      const index = Math.round((mediaTime - this.#firstMediaTime) * this.media.rate);
      if (index > 0 && this.#rolled) this.delay ??= expectedDisplayTime - (1000 * index) / this.media.rate - this.#rolled;
      // The browser may present a frame twice; its time on the screen runs from the first.
      if (index !== this.#frame?.index) this.#frame = { index, count: presentedFrames, time: expectedDisplayTime };
      this.#callback = video.requestVideoFrameCallback(note);
    };
    video.cancelVideoFrameCallback(this.#callback);
    video.load();
    this.#frame = null;
    this.#lastUsed = performance.now();
    this.#callback = video.requestVideoFrameCallback(note);
  }
}

/**
 * The report of what stopped a showing, a run or a pattern.
 * @param {string} id
 * @param {unknown} error
 * @returns {Command}
 */
export function failure(id, error) {
  return { type: "failed", showing: id, reason: error instanceof Error ? error.message : String(error) };
}

/**
 * Shows a cued clip from the refresh `now` to its end, or until the observer stops it.
 * @param {Clip} clip
 * @param {number} seconds how long a still is held
 * @param {number} now
 * @param {AbortSignal} signal
 * @param {() => boolean} stopped
 * @returns {Promise<{measured: Measured, now: number}>} `now` is the refresh that drew grey again
 */
export async function play(clip, seconds, now, signal, stopped = () => false) {
  const began = now;
  clip.show(true);
  clip.start(now);
  try {
    do now = await nextRefresh(signal);
    while (!clip.isOver(now, seconds) && !stopped());
  } finally {
    clip.hide();
  }
  return { measured: clip.stop(now, stopped() ? (now - began) / 1000 : seconds), now };
}

/** Runs the phases of one showing against the display's clock. */

import { display, nextRefresh } from "./display.js";
import { loop } from "./loop.js";
import { playPair } from "./pair.js";
import { Clip, play } from "./player.js";

/** @import { Media, PhaseView, ShowingView } from "../protocol.js" */

/** A clip is cued no earlier than this before its turn, so that it is not stale when the turn comes. */
const CUE_MS = 3000;
/** The phase that plays each of a showing's pictures by itself. */
const ALONE = ["first", "second", "third"];

/** The clips now loaded: never more than one showing's. */
export class Shelf {
  /** @type {Map<string, Clip>} */
  #clips = new Map();
  #parent;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.#parent = parent;
  }

  /**
   * Loads these pictures and releases all others. Each side has its own clip, even of one file, so that
   * reference against reference behaves like any other pair.
   * @param {Media[]} media
   */
  hold(media) {
    const wanted = new Map(media.map((picture, side) => [`${side} ${picture.url}`, picture]));
    for (const [key, clip] of this.#clips) if (!wanted.has(key)) clip.release();
    this.#clips = new Map(
      [...wanted].map(([key, picture]) => [key, this.#clips.get(key) ?? new Clip(picture, this.#parent)]),
    );
    return [...this.#clips.values()];
  }

  place() {
    for (const clip of this.#clips.values()) clip.place();
  }
}

/**
 * Plays up to the closing grey. Throws, with the screen grey, if it cannot or if `signal` stops it.
 * @param {ShowingView} showing
 * @param {Clip[]} clips
 * @param {{began: (index: number) => void, side: () => number | null, decided: () => boolean, stopped: () => boolean}} stage
 * @param {AbortSignal} signal
 */
export async function runShowing({ phases, title }, clips, stage, signal) {
  /** @param {PhaseView | undefined} phase */
  const clipOf = (phase) => clips.find((_, side) => phase && phase.show === ALONE[side]);
  let now = 0;
  /** @param {number} time */
  const until = async (time) => {
    while (now + display.tick / 2 < time) now = await nextRefresh(signal);
  };

  const named = phases[0].label ? performance.now() + 1000 * title : 0;
  await Promise.all(clips.map((clip) => clip.cue(signal)));
  now = await nextRefresh(signal);
  await until(named);
  const pictures = [];
  for (const [index, phase] of phases.entries()) {
    const clip = clipOf(phase);
    if (clip && index > 0 && phases[index - 1].show !== "grey") {
      await clip.cue(signal);
      now = await nextRefresh(signal);
    }
    stage.began(index);
    if (clip || phase.show === "switch" || phase.show === "both") {
      let played;
      if (clip) played = await play(clip, phase.seconds, now, signal, stage.stopped);
      else if (phase.show === "both") played = await playPair(clips, phase.seconds, now, signal);
      else played = await loop(clips, stage, signal);
      pictures.push(played.measured);
      now = played.now;
    } else if (phase.show === "grey") {
      const end = now + 1000 * phase.seconds;
      await until(end - CUE_MS);
      await clipOf(phases[index + 1])?.cue(signal);
      now = await nextRefresh(signal);
      await until(end);
    }
  }
  return pictures;
}

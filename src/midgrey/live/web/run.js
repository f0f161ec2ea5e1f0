/** Plays a continuous run: each segment gives way to the next within one refresh, and two at most are loaded. */

import { nextRefresh } from "./display.js";
import { Clip } from "./player.js";

/** @import { Measured, Media } from "./protocol.js" */

/** How long before its turn a segment is loaded: soon enough to be ready, too late to go stale. */
const LEAD_MS = 5000;

/**
 * Throws, with the screen grey, if it cannot play or if `signal` stops it. If a segment is late, the last frame
 * of the one before is held, and logged as running slow.
 * @param {Media[]} segments
 * @param {HTMLElement} parent
 * @param {object} stage
 * @param {(segment: number, seconds: number, shown: number) => void} stage.frame
 * @param {(segment: number, picture: Measured) => void} stage.played
 * @param {AbortSignal} signal
 */
export async function playRun(segments, parent, stage, signal) {
  let clip = new Clip(segments[0], parent);
  /** @type {{clip: Clip, ready: boolean, error?: unknown} | null} */
  let next = null;
  /** @param {Media} media */
  const load = (media) => {
    /** @type {{clip: Clip, ready: boolean, error?: unknown}} */
    const coming = { clip: new Clip(media, parent), ready: false };
    coming.clip.cue(signal).then(
      () => (coming.ready = true),
      (error) => (coming.error = error),
    );
    return coming;
  };
  try {
    await clip.cue(signal);
    let now = await nextRefresh(signal);
    for (const [segment, { frames, rate }] of segments.entries()) {
      const following = segments[segment + 1];
      clip.place();
      clip.show(true);
      clip.start(now);
      do {
        const { index, time } = clip.presented;
        stage.frame(segment, index / rate, time);
        if (following && (1000 * (frames - index)) / rate <= LEAD_MS) next ??= load(following);
        now = await nextRefresh(signal);
      } while (!clip.isOver(now, frames / rate));
      if (following) next ??= load(following);
      while (next && !next.ready) {
        if (next.error) {
          stage.played(segment, clip.stop(now, frames / rate));
          throw next.error;
        }
        now = await nextRefresh(signal);
      }
      stage.played(segment, clip.stop(now, frames / rate));
      if (!next) break;
      clip.release();
      [clip, next] = [next.clip, null];
    }
  } finally {
    clip.release();
    next?.clip.release();
  }
}

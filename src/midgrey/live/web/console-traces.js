/** The panel that draws each seat's slider as it is stored. */

import { badge, row, section, table } from "./console-parts.js";
import { element, keyedList } from "./dom.js";

/** @import { ConsoleView, SeatTrace, Traces } from "./protocol.js" */

const CONCERNS = { silent: "No samples", still: "Not moved for a minute" };

export function tracesPanel() {
  /** @type {ConsoleView} */
  let view;
  /** @type {Traces} */
  let traces;
  const body = element("tbody");
  const show = keyedList(body, (/** @type {SeatTrace} */ { seat }) => seat, ({ seat }) => {
    const canvas = element("canvas", { width: "480", height: "56" });
    const state = badge();
    /** @param {SeatTrace} trace */
    function update({ marks, concern }) {
      const pen = canvas.getContext("2d");
      if (!pen || !view.slider) return;
      const { low, high } = view.slider;
      const step = canvas.width / traces.span;
      pen.fillStyle = "#141414";
      pen.fillRect(0, 0, canvas.width, canvas.height);
      pen.fillStyle = "#3a3a3a";
      for (const start of traces.starts) pen.fillRect(start * step, 0, 1, canvas.height);
      pen.fillStyle = "#4c9be8";
      marks.forEach((mark, i) => mark === null || pen.fillRect(i * step, ((high - mark) / (high - low)) * (canvas.height - 2), step, 2));
      state.set(concern ? CONCERNS[concern] : "", "warning");
    }
    return { node: row(String(seat), canvas, state.node), update };
  });
  const node = section("Sliders", table(["Seat", "The last two minutes", ""], body));
  return {
    node,
    /** @param {ConsoleView} latest */
    update(latest) {
      view = latest;
      node.hidden = !view.slider || view.state === "ready";
    },
    /** @param {Traces} latest */
    draw(latest) {
      traces = latest;
      if (view) show(traces.seats);
    },
  };
}

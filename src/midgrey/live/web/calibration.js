/** Sets the slider's travel to 10 cm: the observer matches a bar to a bank card or a ruler. */

import { byId, element, setText } from "./dom.js";
import { Kept } from "./socket.js";
import { phrase } from "./words.js";

const CARD_MM = 85.6;
const TRAVEL_MM = 100;

/** @param {import("./protocol.js").Words} words @returns {HTMLElement} a button that opens the dialog */
export function calibration(words) {
  const kept = new Kept("pixels a millimetre");
  const bar = element("div", { class: "card-bar" });
  const size = element("input", { type: "range", min: "3", max: "8", step: "0.01", "aria-label": phrase(words, "calibrate") });
  const done = element("button", { type: "button", class: "primary" }, phrase(words, "continue"));
  const dialog = element("dialog", {}, bar, element("div", {}, element("p", {}, phrase(words, "card")), size, done));
  const open = element("button", { type: "button" });
  const draw = () => (bar.style.height = `${CARD_MM * size.valueAsNumber}px`);
  const apply = () => {
    const travel = (kept.read() ?? 0) * TRAVEL_MM;
    if (travel) document.body.style.setProperty("--travel", `${travel}px`);
    const room = document.querySelector(".slider-rule")?.clientHeight ?? travel;
    setText(open, phrase(words, room < travel - 1 ? "too_short" : "calibrate"));
  };
  size.value = String(kept.read() ?? 6);
  size.addEventListener("input", draw);
  open.addEventListener("click", () => dialog.showModal());
  done.addEventListener("click", () => {
    kept.write(size.valueAsNumber);
    dialog.close();
    apply();
  });
  new ResizeObserver(apply).observe(byId("ballot"));
  document.body.append(dialog);
  draw();
  apply();
  return open;
}

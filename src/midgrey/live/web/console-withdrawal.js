/** The dialog in which an observer is withdrawn. */

import { button } from "./console-parts.js";
import { element } from "./dom.js";

/** @param {import("./console-parts.js").Send} send */
export function withdrawalDialog(send) {
  let place = "";
  const title = element("h3");
  const keep = button("Keep their data", () => node.close());
  const erase = button("Erase for good", () => {
    node.close();
    send({ type: "withdraw", place });
  });
  const warning = "Their votes in every session, their code and their eyesight are erased, from the backups too. This cannot be undone.";
  const node = element(
    "dialog",
    { "aria-label": "Withdraw an observer" },
    title,
    element("p", { class: "muted" }, warning),
    element("p", { class: "muted" }, "If they only have to leave, set their seat to Absent instead."),
    element("div", { class: "actions" }, keep, erase),
  );
  node.addEventListener("close", () => title.replaceChildren());

  /** @param {import("./protocol.js").ObserverRow} observer */
  function ask(observer) {
    place = observer.place;
    title.textContent = `Withdraw ${observer.code}?`;
    node.showModal();
  }
  return { node, ask };
}

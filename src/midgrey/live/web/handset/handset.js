/** The page on an observer's phone. */

import { calibration } from "./calibration.js";
import { Clock } from "../clock.js";
import { byId, element, keyedList, setText } from "../dom.js";
import { Form } from "../voting/form.js";
import { asThisPhone, handInLeftovers } from "./phone.js";
import { Rater } from "../voting/rater.js";
import { Scene } from "../voting/scene.js";
import { Link } from "../socket.js";
import { Voter } from "../voting/voter.js";
import { keepAwake } from "../wake.js";
import { phrase, positionPhrase, setLanguage } from "../voting/words.js";

/** @import { ObserverView } from "../protocol.js" */

/** @type {ObserverView | null} */
let view = null;
/** @type {HTMLElement | undefined} */
let calibrate;

const voter = new Voter(byId("ballot"), (vote) => link.send(vote), drawStatus);
const scene = new Scene(byId("scene"), (command) => link.send(command), drawStatus);
const form = new Form(byId("form"), (answer) => link.send(answer), () => view && draw(view));

/** @type {Link<ObserverView>} */
const link = new Link({
  onMessage(message) {
    if (message.type === "view") {
      view = message;
      voter.update(view);
      scene.update(view);
      rater.update(view);
      form.update(view);
      draw(view);
    } else if (message.type !== "refused") {
      voter.settle(message);
      scene.settle(message);
      form.settle(message);
    }
  },
  onStatus() {
    voter.flush();
    scene.flush();
    form.flush();
    drawStatus();
  },
}, asThisPhone(location.search));
handInLeftovers();

const rater = new Rater(byId("ballot"), link, new Clock(link), drawStatus);

const drawSides = keyedList(
  byId("sides"),
  (/** @type {{label: string, side: number, chosen: boolean}} */ { side }) => side,
  ({ label, side }) => {
    const node = element("button", { type: "button" }, label);
    node.addEventListener("click", () => link.send({ type: "switch", side }));
    return { node, update: ({ chosen }) => node.setAttribute("aria-pressed", String(chosen)) };
  },
);

byId("start").addEventListener("click", () => link.send({ type: "start" }));

/** @param {ObserverView} view */
function heading({ state, words, observer, ballot, slider, notice, form: due, scene: browsed }) {
  if (notice) return phrase(words, notice);
  if (form.open) return phrase(words, due?.consent ? "welcome" : "questions");
  if (observer === null) return phrase(words, "empty_seat");
  if (ballot || browsed || (slider && state === "running")) return words.question;
  return phrase(words, { ready: "welcome", running: "watch", hold: "hold", paused: "paused", finished: "finished" }[state]);
}

/** @param {ObserverView} view */
function draw(view) {
  const { words, state, ballot, side } = view;
  const reading = state === "ready" && view.observer !== null && !view.notice && !view.form;
  keepAwake(view.observer !== null && (state !== "finished" || Boolean(view.form)));
  if (view.slider) calibrate ??= byId("message").appendChild(calibration(words));
  if (calibrate) calibrate.hidden = !view.slider || state === "running";
  setLanguage(words.language);
  document.body.classList.toggle("voting", ballot !== null || view.scene !== undefined);
  document.body.classList.toggle("asking", form.open);
  document.body.classList.toggle("sliding", view.slider !== null);
  setText(byId("seat"), [phrase(words, "seat", { seat: view.seat }), view.seat_name, view.observer].filter(Boolean).join(" · "));
  setText(byId("position"), positionPhrase(words, view.position));
  // Observers change seats between sessions, and a handset votes for whoever the plan puts in its seat.
  byId("sitter").hidden = view.observer === null || ballot !== null || !(state === "ready" || state === "paused");
  setText(byId("seat-for"), phrase(words, "seat_for"));
  setText(byId("sitter-code"), view.observer ?? "");
  setText(byId("not-you"), phrase(words, "not_you"));
  setText(byId("label"), view.label);
  byId("label").hidden = ballot !== null || view.scene !== undefined || !view.label;
  setText(byId("heading"), heading(view));
  setText(byId("instructions"), reading ? words.instructions : "");
  setText(byId("note"), reading && !view.can_start ? phrase(words, "wait") : (view.phone ?? ""));
  setText(byId("start"), phrase(words, state === "ready" ? "start" : "continue"));
  byId("start").hidden = !view.can_start;
  byId("sides").hidden = side === null;
  byId("sides").ariaLabel = phrase(words, "switch");
  drawSides(side === null ? [] : words.marks.map((label, index) => ({ label, side: index, chosen: index === side })));
  // While the pictures still play, the scale of the one on the screen is picked out.
  for (const label of document.querySelectorAll(".scale-label")) {
    label.classList.toggle("on-screen", view.label !== "" && label.textContent === view.label);
  }
  drawStatus();
}

function drawStatus() {
  if (!view) return;
  const status = form.status ?? voter.status ?? scene.status ?? rater.status;
  let hint = scene.hint;
  if (!link.open) hint = "offline";
  else if (view.ballot && status === "saved") hint = "change";
  else if (view.ballot && status === null) hint = view.side === null ? "vote_now" : "switch";
  byId("status").dataset.status = status ?? "";
  setText(byId("status"), phrase(view.words, status ?? ""));
  setText(byId("hint"), phrase(view.words, hint, { labels: scene.unmarked }));
}

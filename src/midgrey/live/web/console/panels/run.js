/** The panel that runs the chosen session. */

import { advice, nextSession, obstacle, sliderWarnings, stillAnswering, testBegun, trialName } from "../advice.js";
import { button, confirmation, counted, newTabLink, section, textList } from "../parts.js";
import { element, setText } from "../../dom.js";

/** @import { ConsoleView } from "../../protocol.js" */

const GO = { ready: "Start", hold: "Begin the test", paused: "Resume", finished: "Resume", running: "Pause" };
const ENDING = "The votes so far are kept, and the session can be resumed later.";

/** @param {ConsoleView} view */
function progressText(view) {
  const session = view.sessions.find(({ name }) => name === view.session);
  if (!session) return "";
  const left = session.minutes * (1 - session.done / Math.max(1, session.trials));
  const time = left < 1 ? "under a minute left" : `about ${Math.round(left)} min left`;
  const practice = view.trials.some(({ kind }) => kind === "training") ? ", counting practice" : "";
  const done = `${session.done} of ${counted(session.trials, "trial")} done${practice}`;
  return left > 0 ? `${done} · ${time}` : done;
}

/**
 * Those worth showing again. Practice is, only until the test begins; a dummy's votes never count.
 * @param {ConsoleView} view
 */
function faultyTrials({ trials, state }) {
  return trials.filter(({ faulty, status, kind }) => faulty && status === "done" && (kind === "test" || (kind === "training" && state === "hold")));
}

/** @param {ConsoleView} view */
function warnings(view) {
  const faulty = new Set(faultyTrials(view).map(({ scene, index }) => scene ?? index)).size;
  return [
    view.state === "paused" && view.reason,
    view.backup_problem,
    view.seats.some(({ phones }) => phones.length > 1) && "A seat has more than one phone: see the Observers panel.",
    view.state !== "finished" && view.observers.some(({ untrained }) => untrained) && "Someone has had no practice: see the Observers panel.",
    view.phase === "vote" && view.trials[view.trial ?? -1]?.faulty && "This showing was faulty. The study's policy applies, or you can show the trial again now.",
    view.state !== "finished" && view.stage.connected && view.stage.screen?.warnings.length && "The stage has a warning: see the Stage panel.",
    faulty && `${counted(faulty, "trial")} had a faulty showing: see the Trials panel.`,
  ].filter((line) => typeof line === "string");
}

/** @type {import("../parts.js").Panel} */
export function runPanel(send) {
  /** @type {ConsoleView} */
  let view;
  const headline = element("h3");
  const detail = element("p", { class: "muted" });
  const notes = textList("warning");
  const bar = element("progress", { "aria-label": "Trials done" });
  const progress = element("p", { class: "muted" });
  const dialog = confirmation("End the session", [ENDING], ["Keep going", "End now"]);

  const stage = newTabLink("Open the stage");
  const next = button("", () => send({ type: "choose", session: nextSession(view)?.name ?? view.session }));
  // One button starts and pauses, so that the keyboard's focus stays on it.
  const go = button("", () => send({ type: view.state === "running" ? "pause" : "start" }));
  const skip = button("Go on without the missing votes", () => send({ type: "skip" }));
  const again = button("", () => view.trial !== null && send({ type: "repeat", trial: view.trial }));
  const mend = button("", () => send({ type: "repeat", trial: faultyTrials(view)[0].index }));
  const end = button("End session…", () => dialog.ask("End the session early?", () => send({ type: "end" })));
  end.classList.add("apart");

  const node = section(
    "Session",
    element("div", { class: "now", "aria-live": "polite" }, headline, detail),
    element("div", { class: "actions" }, stage, next, go, again, skip, mend, end),
    notes.node,
    element("div", { class: "progress" }, bar, progress),
    dialog.node,
  );
  node.id = "run";

  /**
   * @param {ConsoleView} latest
   * @param {import("../../protocol.js").Traces} traces
   */
  function update(latest, traces) {
    view = latest;
    const { state, actions, trials } = view;
    const current = view.trial === null || state === "ready" || state === "finished" ? null : trials[view.trial];
    const scene = view.phase === "first" ? undefined : current?.scene;
    const place = current ? ` · ${scene ?? trialName(view, current.index)}` : "";
    const [now, todo] = advice(view);
    setText(node.children[0], `Session ${view.session}${place}`);
    setText(headline, now);
    setText(detail, todo);
    notes.show([...warnings(view), ...sliderWarnings(view, traces)]);
    const session = view.sessions.find(({ name }) => name === view.session);
    bar.max = Math.max(1, session?.trials ?? 1);
    bar.value = session?.done ?? 0;
    setText(progress, progressText(view));

    const complete = state === "finished" && trials.every(({ status }) => status === "done");
    const following = state === "finished" ? nextSession(view) : undefined;
    stage.href = view.stage.link;
    stage.hidden = view.stage.connected || complete || Boolean(view.stage.player);
    setText(next, `Set up session ${following?.name ?? ""}`);
    next.hidden = !following;
    setText(go, state === "hold" && testBegun(view) ? "Go on with the test" : GO[state]);
    go.hidden = complete;
    go.disabled = !actions.includes(state === "running" ? "pause" : "start");
    setText(again, view.versions ? "Mark this source afresh" : "Show this trial again");
    again.hidden = !current || !(state === "running" || current.showings.length);
    const [faulty] = state === "running" ? [] : faultyTrials(view);
    mend.hidden = !faulty;
    if (faulty) setText(mend, `Show ${(faulty.scene ?? trialName(view, faulty.index)).toLowerCase()} again`);
    skip.hidden = !actions.includes("skip") || !(view.overdue || view.phase === "switch");
    end.hidden = !actions.includes("end");

    const idleStep = [stage, next].find(({ hidden }) => !hidden) ?? (!obstacle(view) && go);
    const suggested = state === "running" ? view.overdue && skip : !(state === "finished" && stillAnswering(view)) && idleStep;
    for (const control of [stage, next, go, skip]) control.classList.toggle("primary", control === suggested);
  }
  return { node, update };
}

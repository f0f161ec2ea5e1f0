/** The panel that logs each trial's showings and votes. */

import { trialName } from "../advice.js";
import { question } from "../fields.js";
import { badge, button, row, section, table, textList } from "../parts.js";
import { element, keyedList, setText } from "../../dom.js";

/** @import { ConsoleView, Measured, ShowingRow, TrialRow } from "../../protocol.js" */

const CLOCK = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

/**
 * Whether an external player showed it, which reports nothing.
 * @param {ShowingRow} showing
 */
function unmeasured({ pictures }) {
  return pictures.some(({ frames_expected }) => frames_expected === 0);
}

/** @param {ShowingRow} showing */
function describe(showing) {
  const { time, pictures, fault } = showing;
  if (unmeasured(showing)) return `${CLOCK.format(new Date(time))} · playout not measured`;
  /** @param {Exclude<keyof Measured, "counters">} key */
  const total = (key) => pictures.reduce((sum, picture) => sum + picture[key], 0);
  const frames = `${total("frames_presented")} of ${total("frames_expected")} frames`;
  const seconds = `${total("seconds_taken").toFixed(2)} s for ${total("seconds_expected").toFixed(2)} s`;
  return [CLOCK.format(new Date(time)), pictures.length && `${frames}, ${seconds}`, fault].filter(Boolean).join(" · ");
}

/**
 * @param {TrialRow} trial
 * @param {ConsoleView} view
 * @returns {[string, import("../parts.js").Tone]}
 */
function verdict({ index, name, status, faulty, showings }, { state, phase, trial }) {
  const browsing = name !== undefined && phase === "switch";
  if (index === trial && state === "running" && phase !== "vote" && !browsing) return ["Showing", "idle"];
  if (status === "again") return ["To be shown again", "warning"];
  if (faulty) return ["Faulty", "fault"];
  if (name !== undefined && !showings.length) return ["Not played", "idle"];
  if (status === "done" && showings.slice(-1).every(unmeasured)) return ["Not measured", "idle"];
  return status === "done" ? ["Kept time", "good"] : ["Current", "idle"];
}

/** @type {import("../parts.js").Panel} */
export function trialsPanel(send) {
  /** @type {ConsoleView} */
  let view;
  const body = element("tbody");
  const noting = question("Note", "It goes into the report. Do not name anyone.", "Save the note", 1000);

  /** @param {TrialRow} trial */
  function trialRow({ index, kind, source, condition, named }) {
    const name = element("div", {}, `${source} / ${condition} `, element("span", { class: "muted" }, kind === "dummy" && !named ? "(dummy)" : ""));
    const showings = textList("muted");
    const state = badge();
    const votes = element("span");
    const again = button("Show again", () => send({ type: "repeat", trial: index }));
    again.ariaLabel = `Show again: ${trialName(view, index)}`;
    const { session } = view;
    const notes = textList("notes");
    const note = button("Note…", () => noting.ask(`${trialName(view, index)} of session ${session}`, (text) => send({ type: "note", session, trial: index, text })));
    note.ariaLabel = `Note: ${trialName(view, index)}`;
    const node = row(trialName(view, index), element("div", {}, name, showings.node, notes.node), state.node, votes, element("div", {}, again, note));

    /** @param {TrialRow} trial */
    function update(trial) {
      showings.show(trial.showings.map(describe));
      notes.show(trial.notes.map((text) => `Note: ${text}`));
      state.set(...verdict(trial, view));
      setText(votes, named ? "–" : trial.missed ? `${trial.votes} (${trial.missed} missed)` : String(trial.votes));
      votes.classList.toggle("warning", trial.missed > 0);
      again.hidden = trial.status !== "done" || !view.actions.includes("repeat");
      node.classList.toggle("faulty", trial.faulty && trial.status !== "again");
    }
    return { node, update };
  }

  const show = keyedList(body, ({ index }) => `${view.session} ${index}`, trialRow);
  const log = table(["Trial", "Source / condition", "Playout", "Votes", ""], body);
  const empty = element("p", { class: "muted" }, "Each trial is listed here once it has been shown.");
  const node = section("Trials", log, empty, noting.node);
  node.id = "trials";
  return {
    node,
    update(latest) {
      view = latest;
      // Oldest first, so that no row moves from under the pointer when another is added.
      const shown = view.trials.filter(({ showings, status }) => showings.length || status === "done");
      show(shown);
      log.hidden = !shown.length;
      empty.hidden = shown.length > 0;
    },
  };
}
